"""Recordings of frames, one sample a symbol."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.errors import require
from ..core.files import Draft, open_input
from ..core.inputs import PathLike
from ..core.keys import Key
from ..schemes import WiretapCode
from .codefile import fingerprint
from .samples import (
    Samples,
    SampleWriter,
    is_archive_name,
    open_samples,
    recording_paths,
    recording_stem,
    type_advice,
)


def _side_path(path: PathLike, index: int) -> Path:
    return Path(f"{recording_stem(path)}.side{index + 1}")


def side_paths(path: PathLike, code: WiretapCode) -> list[Path]:
    """The file of each receiver's side messages, if the code has any."""
    return [_side_path(path, index) for index in range(len(code.side_bits))]


def gains_path(path: PathLike) -> Path:
    """The file of Bob's gains, for a code with several antennas."""
    return Path(f"{recording_stem(path)}.gains")


class Radiated(NamedTuple):
    """Whole frames as the antennas sent them, and Bob's gains: both [slots, antennas]."""

    frames: int
    streams: Array
    gains: Array
    sides: tuple[Array, ...] = ()


def write_recording(
    path: PathLike,
    code: WiretapCode,
    batches: Iterable[Radiated],
    key: Key | None = None,
) -> int:
    """Returns the number of frames."""
    fields = {
        "core:sample_rate": 1.0,
        "core:description": "Frames of a wiretap code, one sample a symbol",
        "wiretap:fingerprint": fingerprint(code),
        **({"wiretap:key": key.name} if key else {}),
    }
    several, frames = code.antennas > 1, 0
    paths = side_paths(path, code) + ([gains_path(path)] if several else [])
    with ExitStack() as stack:
        writer = stack.enter_context(SampleWriter(path, fields, channels=code.antennas))
        drafts = [stack.enter_context(Draft(each)) for each in paths]
        for batch in batches:
            beside = [np.packbits(side, axis=1) for side in batch.sides]
            if several:
                beside.append(batch.gains.astype("<c8"))
            writer.write(batch.streams)
            frames += batch.frames
            for draft, array in zip(drafts, beside, strict=True):
                draft.file.write(array.tobytes())
        for draft in drafts:
            draft.publish()
        writer.publish({"wiretap:frames": frames})
    return frames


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
    require(
        count >= needed,
        f"{samples.data_name} {fault}: it has {count:,} of {needed:,} samples{samples.type_hint}",
    )
    return claimed or count // symbols


@dataclass(frozen=True)
class Recording:
    """An open recording whose metadata and size have been checked. Close its `samples`."""

    samples: Samples
    code: WiretapCode
    frames: int

    @classmethod
    def open(
        cls,
        path: PathLike,
        match: Callable[[str, object], WiretapCode],
        datatype: str | None = None,
    ) -> "Recording":
        """`match` gives the code, from the recording's name and the fingerprint that it holds."""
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
            matched = match(samples.name, samples.fields.get("wiretap:fingerprint"))
            if samples.channels != matched.antennas:
                samples.require_one_channel()
            frames = _seek_frames(samples, matched.symbols)
            samples.warn_if_unfinished()
            stack.pop_all()
        return cls(samples, matched, frames)

    def _beside(self, name: Callable[[PathLike], Path]) -> Path:
        """A recording that was packed or converted may have left a file under its old stem."""
        path = self.samples.paths[0]
        packed = is_archive_name(path)
        stem = str(path)[: str(path).lower().rindex(".sigmf")] if packed else path.with_suffix("")
        own, old = name(path), name(stem)
        return old if os.path.exists(old) and not os.path.exists(own) else own

    @property
    def side_paths(self) -> list[Path]:
        numbers = range(len(self.code.side_bits))
        return [self._beside(partial(_side_path, index=index)) for index in numbers]

    @property
    def gains_path(self) -> Path:
        return self._beside(gains_path)

    @property
    def has_gains(self) -> bool:
        """Whether it is to be read by `slots`, and not by `batches`."""
        return self.samples.channels > 1 or (self.code.antennas > 1 and self.gains_path.exists())

    def counts(self) -> Iterator[int]:
        """The frames in each batch."""
        step = self.code.batch_frames
        return (min(step, self.frames - first) for first in range(0, self.frames, step))

    def sides(self, receiver: int) -> Iterator[Array | None]:
        """A receiver's side messages, in step with `batches`; None if the code has none."""
        if not self.code.side_bits:
            yield from (None for _ in self.counts())
            return
        bits = self.code.side_bits[receiver - 1]
        path, size = self.side_paths[receiver - 1], (bits + 7) // 8
        with open_input(path, "side messages") as file:
            for count in self.counts():
                packed = np.frombuffer(file.read(count * size), np.uint8)
                require(len(packed) == count * size, f"{path} is cut short")
                yield np.unpackbits(packed.reshape(count, size), axis=1, count=bits)

    def batches(self) -> Iterator[Array]:
        """The samples, [frames, symbols] at a time, once."""
        for count in self.counts():
            yield self.samples.read(count * self.code.symbols).reshape(count, self.code.symbols)

    def slots(self, count: int) -> Iterator[tuple[Array, Array]]:
        """Instead of `batches`: [count, channels] samples at a time, each with Bob's gains."""
        size = 8 * self.code.antennas
        with open_input(self.gains_path, "gains") as file:
            while len(samples := self.samples.read(count)):
                data = file.read(len(samples) * size)
                gains: Array = np.frombuffer(data[: len(data) // size * size], "<c8")
                if not gains.size:
                    return
                gains = gains.reshape(-1, self.code.antennas)
                yield samples[: len(gains)], gains

    def doubt(self) -> str | None:
        """What in the file itself could be the cause, if no frame decodes."""
        samples = self.samples
        if mistyped := type_advice(samples.excerpt, samples.type):
            return mistyped
        if offset := samples.fields.get("core:offset"):
            return f"its core:offset is {offset}, so it may be a later part of a split recording"
        if samples.first_capture:
            return "its first core:sample_start may not be where the frames start"
        if samples.gaps:
            return "its core:global_index shows lost samples"
        if samples.type.is_integer:
            return (
                f"no scale fits its {samples.type} samples; they may be clipped, wrapped or too "
                f"coarse, or of another code or channel{samples.type_hint}"
            )
        return None
