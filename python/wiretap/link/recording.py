"""SigMF recordings of frames, one sample a symbol."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import InputError, require
from ..core.files import Draft, PathLike, open_input, read_text
from ..core.keys import Key
from ..schemes import Sent, WiretapCode
from .codefile import CodeLike, bundled_names, fingerprint, load_code

VERSION = 1

_SAMPLE = np.dtype("<c8")
_SUFFIXES = (".sigmf-meta", ".sigmf-data")


def recording_paths(path: PathLike) -> tuple[Path, Path]:
    """The metadata file and the data file, from the name of either or their common stem."""
    stem = os.fspath(path)
    for suffix in _SUFFIXES:
        stem = stem.removesuffix(suffix)
    return Path(stem + _SUFFIXES[0]), Path(stem + _SUFFIXES[1])


def side_paths(path: PathLike, code: WiretapCode) -> list[Path]:
    """The file of each receiver's side messages, if the code has any."""
    meta_path, _ = recording_paths(path)
    stem = os.fspath(meta_path).removesuffix(_SUFFIXES[0])
    return [Path(f"{stem}.side{index + 1}") for index in range(len(code.side_bits))]


def metadata(fields: dict[str, Any], capture: dict[str, Any] | None = None) -> bytes:
    """Valid SigMF metadata for `cf32_le` samples, with these global fields."""
    try:
        from sigmf import SigMFFile
    except ImportError:
        raise InputError("writing a recording needs the Python package sigmf") from None
    recording = SigMFFile(
        global_info={
            "core:datatype": "cf32_le",
            "core:recorder": "gr-wiretap",
            "core:extensions": [{"name": "wiretap", "version": f"{VERSION}.0.0", "optional": True}],
            "wiretap:version": VERSION,
            **fields,
        }
    )
    recording.add_capture(0, capture)
    recording.validate()
    return f"{recording.dumps()}\n".encode()


def _frame_fields(code: WiretapCode, frames: int, key: Key | None) -> dict[str, Any]:
    return {
        "core:sample_rate": 1.0,
        "core:description": "Frames of a wiretap code, one sample a symbol",
        "wiretap:fingerprint": fingerprint(code),
        "wiretap:frames": frames,
        **({"wiretap:key": key.name} if key else {}),
    }


def write_recording(
    path: PathLike, code: WiretapCode, batches: Iterable[Array | Sent], key: Key | None = None
) -> int:
    """Writes batches of [frames, symbols] samples, or of all that was sent; returns the frames.

    The metadata has no checksum of the samples, so a user may put them through a channel in place.
    """
    frames = 0
    with ExitStack() as stack:
        paths = *recording_paths(path), *side_paths(path, code)
        meta, data, *sides = (stack.enter_context(Draft(each)) for each in paths)
        for batch in batches:
            sent = batch if isinstance(batch, Sent) else Sent(batch)
            data.file.write(sent.symbols.astype(_SAMPLE, copy=False).tobytes())
            for draft, side in zip(sides, sent.sides, strict=True):
                draft.file.write(np.packbits(side, axis=1).tobytes())
            frames += len(sent.symbols)
        meta.file.write(metadata(_frame_fields(code, frames, key)))
        for draft in (*sides, data, meta):
            draft.publish()
    return frames


def read_metadata(path: Path) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The global fields and the captures of a recording of one channel."""
    try:
        meta = json.loads(read_text(path, "recording", 64 << 20))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is cut short, or is not SigMF metadata: {error}") from None
    fields = meta.get("global") if isinstance(meta, dict) else None
    if not isinstance(fields, dict):
        raise InputError(f"{path} is not SigMF metadata: it has no global object")
    captures = meta.get("captures") if isinstance(meta.get("captures"), list) else []
    captures = [each for each in captures if isinstance(each, dict)]
    headed = any(each.get("core:header_bytes") for each in captures)
    require(not headed, f"{path} has header bytes among its samples, which is not supported")
    version = fields.get("wiretap:version", VERSION)
    require(not isinstance(version, str), f"{path} has its version in quotes; it must be a number")
    require(version == VERSION, f"{path} has version {version!r:.20}; it needs a newer gr-wiretap")
    require(fields.get("core:num_channels", 1) == 1, f"{path} has more than one channel")
    return fields, captures


def _matching_code(path: Path, made_with: object, code: CodeLike | None) -> WiretapCode:
    if code is None:
        require(made_with, f"{path} names no code, so it is not a gr-wiretap recording")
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


@dataclass(frozen=True)
class Recording:
    """A recording whose metadata and size have been checked."""

    data_path: Path
    code: WiretapCode
    frames: int
    key_name: object = None

    @classmethod
    def open(cls, path: PathLike, code: CodeLike | None = None) -> "Recording":
        """Without `code`, the bundled code with the recording's fingerprint is used."""
        meta_path, data_path = recording_paths(path)
        if not meta_path.exists() and os.path.isfile(path) and Path(path) != data_path:
            raise InputError(f"{path} is not a SigMF recording: there is no {meta_path.name}")
        fields, _ = read_metadata(meta_path)
        require(
            "wiretap:front_end" not in fields,
            f"{meta_path} holds a radio's samples, not symbols; read it with bob --replay",
        )
        matched = _matching_code(meta_path, fields.get("wiretap:fingerprint"), code)
        datatype = fields.get("core:datatype")
        require(datatype == "cf32_le", f"{meta_path} holds {datatype!r:.20} samples, not cf32_le")

        with open_input(data_path, "recording's samples") as file:
            samples = os.fstat(file.fileno()).st_size // _SAMPLE.itemsize
        # What a convolution adds after the last frame is no frame of its own.
        frames = fields.get("wiretap:frames", max(1, -(-(samples - 64) // matched.symbols)))
        frames = int(frames) if isinstance(frames, float) and frames.is_integer() else frames
        require(type(frames) is int and frames > 0, f"{meta_path} claims {frames!r:.20} frames")
        require(
            samples >= frames * matched.symbols,
            f"{data_path} is cut short: it has {samples:,} of {frames * matched.symbols:,} samples",
        )
        return cls(data_path, matched, frames, fields.get("wiretap:key"))

    def sides(self, receiver: int) -> Iterator[Array | None]:
        """A receiver's side messages, in step with `batches`; None if the code has none."""
        step = self.code.batch_frames
        counts = (min(step, self.frames - first) for first in range(0, self.frames, step))
        if not self.code.side_bits:
            yield from (None for _ in counts)
            return
        bits = self.code.side_bits[receiver - 1]
        path, size = side_paths(self.data_path, self.code)[receiver - 1], (bits + 7) // 8
        with open_input(path, "side messages") as file:
            for count in counts:
                packed = np.frombuffer(file.read(count * size), np.uint8)
                require(len(packed) == count * size, f"{path} is cut short")
                yield np.unpackbits(packed.reshape(count, size), axis=1, count=bits)

    def batches(self) -> Iterator[Array]:
        """The samples, [frames, symbols] at a time."""
        step, symbols = self.code.batch_frames, self.code.symbols
        with open_input(self.data_path, "recording's samples") as file:
            for first in range(0, self.frames, step):
                count = min(step, self.frames - first)
                data = file.read(count * symbols * _SAMPLE.itemsize)
                require(len(data) == count * symbols * _SAMPLE.itemsize, f"{file.name} has shrunk")
                yield np.frombuffer(data, _SAMPLE).reshape(count, symbols)
