"""Recordings of frames, one sample a symbol."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.arrays import Array
from ..core.errors import InputError, require
from ..core.files import Draft, PathLike, open_input
from ..core.keys import Key
from ..formats.samples import (
    Samples,
    SampleWriter,
    is_archive_name,
    open_samples,
    recording_paths,
    recording_stem,
)
from ..schemes import Sent, WiretapCode
from .codefile import CodeLike, bundled_names, fingerprint, load_code


def side_paths(path: PathLike, code: WiretapCode) -> list[Path]:
    """The file of each receiver's side messages, if the code has any."""
    stem = recording_stem(path)
    return [Path(f"{stem}.side{index + 1}") for index in range(len(code.side_bits))]


def write_recording(
    path: PathLike, code: WiretapCode, batches: Iterable[Array | Sent], key: Key | None = None
) -> int:
    """Writes batches of [frames, symbols] samples, or of all that was sent; returns the frames."""
    fields = {
        "core:sample_rate": 1.0,
        "core:description": "Frames of a wiretap code, one sample a symbol",
        "wiretap:fingerprint": fingerprint(code),
        **({"wiretap:key": key.name} if key else {}),
    }
    frames = 0
    with ExitStack() as stack:
        writer = stack.enter_context(SampleWriter(path, fields))
        sides = [stack.enter_context(Draft(each)) for each in side_paths(path, code)]
        for batch in batches:
            sent = batch if isinstance(batch, Sent) else Sent(batch)
            writer.write(sent.symbols.ravel())
            for draft, side in zip(sides, sent.sides, strict=True):
                draft.file.write(np.packbits(side, axis=1).tobytes())
            frames += len(sent.symbols)
        for draft in sides:
            draft.publish()
        writer.publish({"wiretap:frames": frames})
    return frames


def _matching_code(path: str, made_with: object, code: CodeLike | None) -> WiretapCode:
    if code is None:
        require(
            made_with,
            f"{path} names no code, so it is not a gr-wiretap recording; "
            "if it holds a code's symbols, give that as --code",
        )
        for name in bundled_names():
            if fingerprint(load_code(name)) == made_with:
                return load_code(name)
        raise InputError(f"{path} was not made with a bundled code; give its code file")
    given = load_code(code)
    require(
        made_with in (None, fingerprint(given)),
        f"{path} was made with another code: its fingerprint is {made_with!s:.32}, "
        f"and this code's is {fingerprint(given)}",
    )
    return given


def _claimed_frames(samples: Samples) -> int | None:
    if "wiretap:frames" not in samples.fields:
        return None
    frames = samples.fields["wiretap:frames"]
    frames = int(frames) if isinstance(frames, float) and frames.is_integer() else frames
    require(
        type(frames) is int and 0 < frames < 2**63, f"{samples.name} claims {frames!r:.20} frames"
    )
    return int(frames)


def _seek_frames(samples: Samples, symbols: int) -> int:
    """Goes to the first frame, with lost samples marked as such; returns the number of frames."""
    claimed = _claimed_frames(samples)
    needed = (claimed or 1) * symbols
    # Frames start with the first capture, unless they would not fit after it.
    lost = sum(max(jump, 0) for _, jump in samples.gaps)
    start = samples.first_capture if samples.count + lost - samples.first_capture >= needed else 0
    # A pause between frames costs no symbols, and filling it would shift the later ones.
    between_frames = all((before - start) % symbols == 0 for before, _ in samples.gaps)
    none_missing = samples.count - start >= needed if claimed else lost % symbols != 0
    if not (between_frames and none_missing):
        samples.fill_gaps(np.nan)
    samples.skip(start)
    count, offset = samples.count - start, samples.fields.get("core:offset")
    fault = f"starts at core:offset {offset}" if offset else "is cut short"
    require(count >= needed, f"{samples.data_name} {fault}: it has {count:,} of {needed:,} samples")
    return claimed or count // symbols


@dataclass(frozen=True)
class Recording:
    """An open recording whose metadata and size have been checked. Close its `samples`."""

    samples: Samples
    code: WiretapCode
    frames: int

    @classmethod
    def open(
        cls, path: PathLike, code: CodeLike | None = None, datatype: str | None = None
    ) -> "Recording":
        """Without `code`, the bundled code with the recording's fingerprint is used."""
        # After `encode F --out F`, the name F means the pair, not the file that was encoded.
        meta_path = recording_paths(path)[0]
        if datatype is None and not is_archive_name(path) and os.path.exists(meta_path):
            path = meta_path
        with ExitStack() as stack:
            samples = stack.enter_context(open_samples(path, datatype))
            require(
                "wiretap:front_end" not in samples.fields,
                f"{samples.name} holds a radio's samples, not symbols; read it with bob --replay",
            )
            samples.require_one_channel()
            matched = _matching_code(samples.name, samples.fields.get("wiretap:fingerprint"), code)
            frames = _seek_frames(samples, matched.symbols)
            stack.pop_all()
        return cls(samples, matched, frames)

    @property
    def side_paths(self) -> list[Path]:
        """A recording that was packed or converted may have left them under its old stem."""
        path = self.samples.paths[0]
        packed = is_archive_name(path)
        stem = str(path)[: str(path).lower().rindex(".sigmf")] if packed else path.with_suffix("")
        pairs = zip(side_paths(path, self.code), side_paths(stem, self.code), strict=True)
        return [
            old if os.path.exists(old) and not os.path.exists(own) else own for own, old in pairs
        ]

    def _counts(self) -> Iterator[int]:
        step = self.code.batch_frames
        return (min(step, self.frames - first) for first in range(0, self.frames, step))

    def sides(self, receiver: int) -> Iterator[Array | None]:
        """A receiver's side messages, in step with `batches`; None if the code has none."""
        if not self.code.side_bits:
            yield from (None for _ in self._counts())
            return
        bits = self.code.side_bits[receiver - 1]
        path, size = self.side_paths[receiver - 1], (bits + 7) // 8
        with open_input(path, "side messages") as file:
            for count in self._counts():
                packed = np.frombuffer(file.read(count * size), np.uint8)
                require(len(packed) == count * size, f"{path} is cut short")
                yield np.unpackbits(packed.reshape(count, size), axis=1, count=bits)

    def batches(self) -> Iterator[Array]:
        """The samples, [frames, symbols] at a time, once."""
        for count in self._counts():
            yield self.samples.read(count * self.code.symbols).reshape(count, self.code.symbols)

    def doubt(self) -> str | None:
        """What in the file itself could be the cause, if no frame decodes."""
        samples = self.samples
        if offset := samples.fields.get("core:offset"):
            return f"its core:offset is {offset}, so it may be a later part of a split recording"
        if samples.first_capture:
            return "its first core:sample_start may not be where the frames start"
        if samples.gaps:
            return "its core:global_index shows lost samples"
        if samples.type.is_integer:
            return (
                f"no scale fits its {samples.type} samples; they may be clipped, wrapped or too "
                "coarse, or of another code or channel"
            )
        return None
