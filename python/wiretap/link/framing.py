"""Bytes to frames of secret bits, and back. See docs/formats.md.

Sequence numbers, lengths, checksums and repair frames all travel inside the secret bits.
"""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.errors import require
from .erasure import Groups, library, spare_blocks

OVERHEAD = 8
"""Bytes of each frame that are not payload."""

_FIRST, _LAST, _PADDED = 1 << 31, 1 << 30, 1 << 29
SEQUENCES = 1 << 29

STARTS = 1 << 13
"""A repair frame has room for its group's first sequence number modulo this."""

# The header has no bit to spare, so a frame's kind is added to its checksum.
_PLAIN, _PROTECTED, _SPARE = 0, int.from_bytes(b"data", "big"), int.from_bytes(b"mend", "big")


def payload_bytes(secret_bits: int) -> int:
    least = 8 * (OVERHEAD + 1)
    require(
        secret_bits >= least,
        f"a frame of {secret_bits} secret bits cannot carry bytes; that takes {least} or more",
    )
    return secret_bits // 8 - OVERHEAD


def frame_count(size: int, secret_bits: int, repair: float = 0) -> int:
    """Frames in a message of `size` bytes, with `repair` per cent of repair frames."""
    return Groups(repair).total(max(1, -(-size // payload_bytes(secret_bits))))


def raw_payload(frames: Array, repair: float = 0) -> bytes:
    """The payload bytes of [frames, secret_bits] bits, unchecked, as Eve would read them."""
    groups = Groups(repair)
    data = frames[np.arange(len(frames)) % groups.place(groups.size) < groups.size]
    return np.packbits(data, axis=1)[:, 4 : 4 + payload_bytes(frames.shape[1])].tobytes()


def padded(data: bytes, size: int) -> bytes:
    return (data + b"\x80").ljust(size, b"\0") if len(data) < size else data


def unpadded(data: bytes) -> bytes:
    return data.rstrip(b"\0")[:-1]


def _sealed(header: int, data: bytes, kind: int) -> bytes:
    body = header.to_bytes(4, "big") + data
    return body + (zlib.crc32(body) ^ kind).to_bytes(4, "big")


class Framer:
    """Cuts messages into numbered frames. Each message starts a new frame, and a new group."""

    def __init__(self, secret_bits: int, repair: float = 0) -> None:
        self.secret_bits, self.groups = secret_bits, Groups(repair)
        self.payload = payload_bytes(secret_bits)
        self._waiting = bytearray()
        self._sequence = 0
        self._first = True
        self._group: list[bytes] = []
        self._opening = 0
        if repair:
            library()

    def push(self, data: bytes, *, end: bool = False) -> Array:
        """The [frames, secret_bits] bits that are now complete.

        A full frame is held back until it is known whether it is the message's last.
        """
        self._waiting += data
        size, step, frames = len(self._waiting), self.payload, list[bytes]()
        held = max(0, size - 1) // step * step
        for at in range(0, held, step):
            frames += self._frames(bytes(self._waiting[at : at + step]), 0)
        del self._waiting[:held]
        if end:
            frames += self._frames(bytes(self._waiting), _LAST)
            self._waiting, self._first = bytearray(), True
        packed = np.frombuffer(b"".join(frames), np.uint8).reshape(len(frames), step + OVERHEAD)
        bits = np.zeros((len(frames), self.secret_bits), np.uint8)
        bits[:, : 8 * packed.shape[1]] = np.unpackbits(packed, axis=1)
        return bits

    def _frames(self, data: bytes, flags: int) -> Iterator[bytes]:
        """A data frame, and the repair frames of the group that it completes."""
        flags |= _FIRST * self._first | _PADDED * (len(data) < self.payload)
        data, header = padded(data, self.payload), flags | self._sequence
        self._sequence, self._first = (self._sequence + 1) % SEQUENCES, False
        yield _sealed(header, data, _PROTECTED if self.groups.percent else _PLAIN)
        if not self.groups.percent:
            return
        if not self._group:
            self._opening = header
        self._group.append(data)
        if flags & _LAST or len(self._group) == self.groups.size:
            count, first = len(self._group), self._opening & _FIRST
            spares = spare_blocks(self._group, self.groups.spares(count, only=bool(first)))
            header = first | flags | (self._opening % STARTS) << 16 | count << 8
            self._group = []
            # They count down, so a receiver knows how many are still to come.
            for number in reversed(range(len(spares))):
                yield _sealed(header | number, spares[number], _SPARE)


class Frame(NamedTuple):
    """A data frame. If it is `protected`, repair frames follow its group."""

    sequence: int
    first: bool
    last: bool
    data: bytes
    protected: bool = False


class Spare(NamedTuple):
    """A repair frame for `size` data frames. The flags are those of the group's two ends."""

    start: int
    size: int
    number: int
    first: bool
    last: bool
    padded: bool
    data: bytes


def parse_frame(bits: Array) -> Frame | Spare | None:
    """The frame in a vector of secret bits, or None if its checksum fails."""
    return next(parse_frames(bits[None]))


def parse_frames(bits: Array) -> Iterator[Frame | Spare | None]:
    """The same for each row of [frames, secret_bits] bits."""
    size = bits.shape[1] // 8
    packed = np.packbits(bits[:, : 8 * size], axis=1).tobytes()
    return (_unsealed(packed[at : at + size]) for at in range(0, len(packed), size))


def _unsealed(packed: bytes) -> Frame | Spare | None:
    kind = zlib.crc32(packed[:-4]) ^ int.from_bytes(packed[-4:], "big")
    header, data = int.from_bytes(packed[:4], "big"), packed[4:-4]
    first, last, short = bool(header & _FIRST), bool(header & _LAST), bool(header & _PADDED)
    if kind in (_PLAIN, _PROTECTED):
        return Frame(
            header % SEQUENCES, first, last, unpadded(data) if short else data, kind == _PROTECTED
        )
    count, number = packed[2:4]
    if kind == _SPARE and count and count + number < 256:
        return Spare((header >> 16) % STARTS, count, number, first, last, short, data)
    return None


class Chunk(NamedTuple):
    """Bytes that arrived, and where in the stream they belong."""

    offset: int
    frame: Frame


class Loss(NamedTuple):
    """Bytes `start` up to `end` did not arrive. A message's last frame may have held fewer."""

    start: int
    end: int
    frames: int


class Reassembler:
    """Places frames in the byte stream, and names the gaps."""

    def __init__(self, secret_bits: int) -> None:
        self.payload = payload_bytes(secret_bits)
        self._offset = 0
        self._expected = 0
        self._failed = 0

    def push(self, frame: Frame | None) -> Iterator[Chunk | Loss]:
        """Takes the next frame received; None is one that failed."""
        if frame is None:
            self._failed += 1
            yield self._loss(self._failed - 1, self._failed)
            return
        skipped = (frame.sequence - self._expected) % SEQUENCES
        if skipped > SEQUENCES // 2:
            # The numbers went back, so the sender has started afresh.
            skipped = frame.sequence
        if skipped > self._failed:
            yield self._loss(self._failed, skipped)
        offset = self._offset + skipped * self.payload
        self._offset = offset + len(frame.data)
        self._expected, self._failed = frame.sequence + 1, 0
        yield Chunk(offset, frame)

    def _loss(self, first: int, stop: int) -> Loss:
        start, end = (self._offset + count * self.payload for count in (first, stop))
        return Loss(start, end, stop - first)
