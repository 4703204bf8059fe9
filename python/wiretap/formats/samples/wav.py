"""WAV files whose two channels are I and Q.

SciPy cannot stream 24-bit samples, and the standard library knows neither floats nor RF64.
"""

import re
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
# What programs leave for the size when they write to a pipe.
_UNKNOWN_SIZES = (0x7FFFF000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF)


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


def _samples_end_at(data: Stored, byte: int, order: str) -> bool:
    """Whether what follows is the file's end, a chunk or an ID3 tag, and so no more samples."""
    after = data.read(byte + byte % 2, 8)
    if len(after) < 8:
        return byte <= data.size
    kind, size = struct.unpack(f"{order}4sI", after)
    is_chunk = re.fullmatch(rb"[\w ]{4}", kind) and byte + 8 + size <= data.size
    return bool(is_chunk) or kind.startswith((b"ID3", b"TAG"))


def _data_size(data: Stored, byte: int, claimed: int, order: str) -> tuple[int, str | None]:
    """Of the samples from `byte` on, and the header's fault if a killed recorder left it wrong."""
    room = data.size - byte
    # Some programs write on past 4 GB, and let the size wrap.
    size = claimed + (max(room - claimed, 0) >> 32 << 32)
    if _samples_end_at(data, byte + size, order):
        return size, None
    if claimed in _UNKNOWN_SIZES:
        return room, None
    return room, f"has {room:,} bytes of samples, where its header says {claimed:,}"


def open_wav(data: Stored, frequency: float | None) -> Samples:
    name, head = data.name, data.read(0, 12)
    order = ">" if head.startswith(b"RIFX") else "<"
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
            claimed = long_size if long_size is not None and size == 0xFFFFFFFF else size
            size, fault = _data_size(data, byte, claimed, order)
            place = byte, size, fault
        byte += size + size % 2
    if not form or not place:
        missing = "data" if form else "fmt"
        raise InputError(f"the WAV file {name} is damaged or cut short: it has no {missing} chunk")
    (stored, rate), (byte, size, fault) = form, place
    layout = Layout.plain(byte, size, stored.size)
    samples = Samples(data, stored, layout, Metadata.plain(name, rate, frequency))
    samples.fault = fault or samples.fault
    samples.require_samples()
    return samples
