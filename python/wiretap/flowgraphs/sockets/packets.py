"""The messages of GNU Radio's ZMQ stream blocks, and the frames in them. See docs/processes.md."""

import struct
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pmt

from ...core.arrays import Array

FRAME_TAG = pmt.intern("wiretap_frame")

# GNU Radio writes these in the machine's own byte order, with no padding.
_HEADER, _TAG_OFFSET = struct.Struct("=HBQQ"), struct.Struct("=Q")
_MAGIC, _VERSION = 0x5FF0, 1
_SHORTEST_TAG = _TAG_OFFSET.size + 3


class Packet(NamedTuple):
    """One message.

    Attributes:
        offset: the place of its first item in the sender's stream; None if it was sent untagged.
        starts: the number of each frame that starts in it, by the index of the frame's first item.
    """

    items: Array
    offset: int | None
    starts: Mapping[int, int]


class Numbered(NamedTuple):
    number: int
    items: Array


def to_message(frame: Numbered, tags: bool) -> bytes:
    """A frame as one message. One without items marks the end of the stream."""
    if not tags:
        return frame.items.tobytes()
    offset = frame.number * len(frame.items) % 2**64
    parts = [_HEADER.pack(_MAGIC, _VERSION, offset, min(1, len(frame.items)))]
    if len(frame.items):
        fields = FRAME_TAG, pmt.from_uint64(frame.number % 2**64), pmt.PMT_F
        parts += [_TAG_OFFSET.pack(offset), *map(pmt.serialize_str, fields)]
    return b"".join([*parts, frame.items.tobytes()])


def from_message(message: bytes, dtype: Any) -> Packet:
    """Reads a message with or without tags. Raises ValueError if it is neither."""
    if len(message) >= _HEADER.size:
        magic, version, offset, count = _HEADER.unpack_from(message)
        # Samples can begin like a header, but hardly go on to so small a count.
        if (magic, version) == (_MAGIC, _VERSION) and count * _SHORTEST_TAG < len(message):
            starts, size = _read_tags(message, offset, count)
            items = np.frombuffer(memoryview(message)[size:], dtype)
            return Packet(items, offset, {i: n for i, n in starts.items() if 0 <= i < len(items)})
    return Packet(np.frombuffer(message, dtype), None, {})


def _read_tags(message: bytes, offset: int, count: int) -> tuple[dict[int, int], int]:
    starts, at = {}, _HEADER.size
    try:
        for _ in range(count):
            (place,) = _TAG_OFFSET.unpack_from(message, at)
            at += _TAG_OFFSET.size
            fields = []
            for _ in range(3):
                fields.append(pmt.deserialize_str(message[at:]))
                at += len(pmt.serialize_str(fields[-1]))
            if pmt.eq(fields[0], FRAME_TAG):
                starts[place - offset] = pmt.to_uint64(fields[1])
    except (struct.error, RuntimeError, TypeError, MemoryError) as error:
        raise ValueError("its tags are damaged") from error
    if at > len(message):
        raise ValueError("its tags are cut short")
    return starts, at


class Aligner:
    """Cuts packets into whole frames, and drops any frame that has lost items.

    Frames start at each frame tag and every `size` items from there; before any, from offset 0.
    """

    def __init__(self, dtype: Any, size: int) -> None:
        self._frame = np.empty(size, dtype)
        self._filled = self._position = 0
        self._origin = self._origin_number = 0

    def push(self, packet: Packet) -> Iterator[Numbered]:
        if packet.offset is not None and packet.offset != self._position:
            if packet.offset < self._position:
                self._origin = self._origin_number = 0
            self._filled, self._position = 0, packet.offset
        cuts = sorted({0, *packet.starts})
        for start, stop in zip(cuts, [*cuts[1:], len(packet.items)], strict=True):
            if start in packet.starts:
                self._filled = 0
                self._origin, self._origin_number = self._position, packet.starts[start]
            yield from self._take(packet.items[start:stop])

    def _take(self, items: Array) -> Iterator[Numbered]:
        size = len(self._frame)
        while len(items):
            frames, phase = divmod(self._position - self._origin, size)
            piece, items = items[: size - phase], items[size - phase :]
            self._position += len(piece)
            if phase == self._filled:
                self._frame[phase : phase + len(piece)] = piece
                self._filled += len(piece)
            if self._filled == size:
                self._filled = 0
                yield Numbered(self._origin_number + frames, self._frame.copy())
