"""WAV files whose two channels are I and Q.

SciPy cannot stream 24-bit samples, and the standard library knows neither floats nor RF64.
"""

import struct

from ...core.errors import InputError, require
from .layout import Layout
from .metadata import Metadata
from .sample_types import SampleType
from .stored import Stored
from .stream import Samples

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_GUID_END = bytes.fromhex("800000aa00389b71")
_MOST_CHUNKS = 10_000
# What programs leave for the size when they write to a pipe, or are stopped early.
_UNKNOWN_SIZES = (0, 0x7FFFF000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF)


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def _format(chunk: bytes, order: str, name: str) -> tuple[SampleType, int]:
    require(len(chunk) >= 16, f"the WAV file {name} has a fmt chunk that is cut short")
    tag, channels, rate, _, block, bits = struct.unpack_from(f"{order}HHIIHH", chunk)
    if tag == _EXTENSIBLE and chunk[32:40] == _GUID_END:
        (tag,) = struct.unpack_from(f"{order}I", chunk, 24)
    held = "is mono" if channels == 1 else f"has {channels} channels"
    require(channels == 2, f"the WAV file {name} {held}; it needs two channels, I and Q")
    require(
        tag in (_PCM, _FLOAT),
        f"the WAV file {name} has format {tag:#x}; only PCM and floating point are read",
    )
    width = (bits + 7) // 8
    require(
        width in ((1, 2, 3, 4) if tag == _PCM else (4, 8)) and block == 2 * width,
        f"the WAV file {name} has {bits}-bit values in blocks of {block} bytes, which are not read",
    )
    if width == 1:
        return SampleType("u", 1, zero=128), rate
    return SampleType("i" if tag == _PCM else "f", width, order), rate


def _data_size(claimed: int, long_size: int | None, room: int, finished: bool) -> int | None:
    """None if the header does not know."""
    if long_size is not None and claimed == 0xFFFFFFFF:
        return long_size or None
    if claimed in _UNKNOWN_SIZES and (claimed > room or not finished):
        return None
    # Some programs write on past 4 GB, and let the size wrap.
    return claimed + (max(room - claimed, 0) >> 32 << 32)


def open_wav(data: Stored) -> Samples:
    name, head = data.name, data.read(0, 12)
    order = ">" if head.startswith(b"RIFX") else "<"
    finished = struct.unpack_from(f"{order}I", head, 4)[0] + 8 == data.size
    byte, form, place, long_size = 12, None, None, None
    for _ in range(_MOST_CHUNKS):
        if (form and place) or len(header := data.read(byte, 8)) < 8:
            break
        kind, size = struct.unpack(f"{order}4sI", header)
        byte += 8
        if kind == b"fmt ":
            form = _format(data.read(byte, min(size, 40)), order, name)
        elif kind == b"ds64":
            long_size = int.from_bytes(data.read(byte + 8, 8), "little")
        elif kind == b"data":
            room = data.size - byte
            known = _data_size(size, long_size, room, finished)
            size = room if known is None else known
            require(size <= room, f"the WAV file {name} is cut short: {room:,} of {size:,} bytes")
            place = byte, size, known is not None
        byte += size + size % 2
    if not form or not place:
        missing = "data" if form else "fmt"
        raise InputError(f"the WAV file {name} is damaged or cut short: it has no {missing} chunk")
    (stored, rate), (byte, size, exact) = form, place
    layout = Layout.plain(byte, size if exact else size - size % stored.size, stored.size)
    meta = Metadata(name, {"core:sample_rate": rate} if rate else {}, [])
    samples = Samples(data, stored, layout, meta)
    samples.require_whole_samples()
    return samples
