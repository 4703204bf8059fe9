"""Bytes to frames of secret bits, and back. See docs/formats.md.

Sequence numbers, lengths and checksums all travel inside the secret bits.
"""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.errors import require

OVERHEAD = 8
"""Bytes of each frame that are not payload."""

_FIRST, _LAST, _PADDED = 1 << 31, 1 << 30, 1 << 29
_SEQUENCES = 1 << 29


def payload_bytes(secret_bits: int) -> int:
    least = 8 * (OVERHEAD + 1)
    require(
        secret_bits >= least,
        f"a frame of {secret_bits} secret bits cannot carry bytes; that takes {least} or more",
    )
    return secret_bits // 8 - OVERHEAD


def frame_count(size: int, secret_bits: int) -> int:
    """Frames in a message of `size` bytes."""
    return max(1, -(-size // payload_bytes(secret_bits)))


def raw_payload(frames: Array) -> bytes:
    """The payload bytes of [frames, secret_bits] bits, unchecked, as Eve would read them."""
    return np.packbits(frames, axis=1)[:, 4 : 4 + payload_bytes(frames.shape[1])].tobytes()


class Framer:
    """Cuts messages into numbered frames. Each message starts a new frame."""

    def __init__(self, secret_bits: int) -> None:
        self.secret_bits = secret_bits
        self.payload = payload_bytes(secret_bits)
        self._waiting = bytearray()
        self._sequence = 0
        self._first = True

    def push(self, data: bytes, *, end: bool = False) -> Array:
        """The [frames, secret_bits] bits that are now complete.

        A full frame is held back until it is known whether it is the message's last.
        """
        self._waiting += data
        size, step = len(self._waiting), self.payload
        held = max(0, size - 1) // step * step
        frames = [self._frame(self._waiting[at : at + step], 0) for at in range(0, held, step)]
        del self._waiting[:held]
        if end:
            frames.append(self._frame(self._waiting, _LAST))
            self._waiting, self._first = bytearray(), True
        packed = np.frombuffer(b"".join(frames), np.uint8).reshape(len(frames), step + OVERHEAD)
        bits = np.zeros((len(frames), self.secret_bits), np.uint8)
        bits[:, : 8 * packed.shape[1]] = np.unpackbits(packed, axis=1)
        return bits

    def _frame(self, data: bytearray, flags: int) -> bytes:
        if len(data) < self.payload:
            data, flags = (data + b"\x80").ljust(self.payload, b"\0"), flags | _PADDED
        body = (flags | _FIRST * self._first | self._sequence).to_bytes(4, "big") + data
        self._sequence, self._first = (self._sequence + 1) % _SEQUENCES, False
        return body + zlib.crc32(body).to_bytes(4, "big")


class Frame(NamedTuple):
    sequence: int
    first: bool
    last: bool
    data: bytes


def parse_frame(bits: Array) -> Frame | None:
    """The frame in a vector of secret bits, or None if its checksum fails."""
    packed = np.packbits(bits[: len(bits) // 8 * 8]).tobytes()
    if zlib.crc32(packed[:-4]).to_bytes(4, "big") != packed[-4:]:
        return None
    header, data = int.from_bytes(packed[:4], "big"), packed[4:-4]
    if header & _PADDED:
        data = data.rstrip(b"\0")[:-1]
    return Frame(header % _SEQUENCES, bool(header & _FIRST), bool(header & _LAST), data)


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
        skipped = (frame.sequence - self._expected) % _SEQUENCES
        if skipped > _SEQUENCES // 2:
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
