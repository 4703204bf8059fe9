"""The bits of a frame, in layout 2. docs/formats.md has them as tables, and the chances of error.

A frame is a header, a payload and a seal. There is no room for its message's name, so the name is
worked into the seal: a frame then passes only as a part of that one message.
"""

from collections.abc import Iterator
from enum import IntEnum
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.errors import require

OVERHEAD = 8
"""Bytes of each frame that are not payload."""

CHECK_BYTES = 8
"""Of the check that ends a message of several frames."""

NAMES = (1 << 32) - 5
"""A message's name is below this, the largest prime that a seal can hold."""

SEQUENCES = 1 << 27

SERIALS = 1 << 23
"""A message of one frame has room for its name modulo this."""

MOST_MISSED = 1 << 16
"""A name that is further ahead is taken for another sender's, and says nothing of what was lost."""

STARTS = 1 << 13
"""A repair frame has room for its group's start modulo this. Its seal covers the rest."""


class Kind(IntEnum):
    """What a data frame's payload holds."""

    ONLY = 0  # a whole message
    ONLY_PADDED = 1
    FIRST = 2
    MIDDLE = 3
    LAST_CHECKED = 4  # the last bytes, padding, and the check
    LAST = 5  # the last bytes and padding; the check did not fit
    CHECK = 6


class DataHeader(NamedTuple):
    """`number` is the frame's sequence number. A first frame needs none, and shows its name."""

    kind: int
    number: int
    protected: bool

    def pack(self) -> int:
        return self.protected << 30 | self.kind << 27 | self.number % SEQUENCES


class SpareHeader(NamedTuple):
    """Of repair frame `number` for `size` frames. `ending` is the kind of the last with data."""

    ending: int
    start: int
    size: int
    number: int

    def pack(self) -> int:
        ending = 1 << 2 | self.ending - Kind.MIDDLE
        return ending << 29 | self.start % STARTS << 16 | self.size << 8 | self.number


class OnlyNumber(NamedTuple):
    """The `number` of a message of one frame, whose repair frames are mere copies."""

    serial: int
    copy: bool
    to_come: int

    def pack(self) -> int:
        return self.serial % SERIALS << 4 | self.copy << 3 | self.to_come

    @classmethod
    def of(cls, number: int) -> "OnlyNumber":
        return cls(number >> 4, bool(number & 8), number & 7)


def header_of(packed: bytes) -> DataHeader | SpareHeader:
    word = int.from_bytes(packed[:4], "big")
    if word >> 31:
        return SpareHeader(Kind.MIDDLE + (word >> 29 & 3), (word >> 16) % STARTS, *packed[2:4])
    return DataHeader(word >> 27 & 7, word % SEQUENCES, bool(word >> 30))


def _line(body: bytes, start: int) -> tuple[int, int]:
    """The slope and the intercept that take a name to this body's seal, modulo NAMES.

    They must be unrelated between bodies. With a CRC or an XOR, the same wrong bits in two frames
    would give both the same wrong name.
    """
    if high := start % SEQUENCES // STARTS:
        body += high.to_bytes(2, "big")
    rest, intercept = divmod(int.from_bytes(blake2b(body, digest_size=16).digest(), "big"), NAMES)
    return 1 + rest % (NAMES - 1), intercept


def sealed(header: int, payload: bytes, name: int, start: int = 0) -> bytes:
    """`start` is that of a repair frame's group."""
    body = header.to_bytes(4, "big") + payload
    slope, intercept = _line(body, start)
    return body + ((slope * name + intercept) % NAMES).to_bytes(4, "big")


def name_of(packed: bytes, start: int = 0) -> int:
    """The name that a sound frame was sealed with. A damaged one gives a random number."""
    slope, intercept = _line(packed[:-4], start)
    return (int.from_bytes(packed[-4:], "big") - intercept) * pow(slope, -1, NAMES) % NAMES


def share_of_check(sequence: int, data: bytes) -> int:
    """A message's check is the sum of these, so its frames may be taken in any order."""
    digest = blake2b(sequence.to_bytes(8, "big") + data, digest_size=CHECK_BYTES).digest()
    return int.from_bytes(digest, "big")


def shares_of_run(sequence: int, data: bytes, payload: int) -> int:
    """The sum for the frames that `data` fills, from `sequence` on."""
    starts = enumerate(range(0, len(data) or 1, payload), sequence)
    return sum(share_of_check(number, data[at : at + payload]) for number, at in starts)


def sealed_run(sequence: int, data: bytes, payload: int, name: int) -> Iterator[bytes]:
    """Those frames, for the middle of a message without repair: most of all that are sent."""
    middle = DataHeader(Kind.MIDDLE, 0, False).pack()
    for number, at in enumerate(range(0, len(data), payload), sequence):
        yield sealed(middle | number % SEQUENCES, data[at : at + payload], name)


def check_of(shares: int) -> bytes:
    return (shares % 256**CHECK_BYTES).to_bytes(CHECK_BYTES, "big")


def check_frames(payload: int) -> int:
    """The frames that the check takes when it does not fit beside the last bytes."""
    return -(-CHECK_BYTES // payload)


def padded(data: bytes, size: int) -> bytes:
    return (data + b"\x80").ljust(size, b"\0") if len(data) < size else data


def unpadded(data: bytes) -> bytes:
    return data.rstrip(b"\0")[:-1]


def payload_bytes(secret_bits: int) -> int:
    least = 8 * (OVERHEAD + 1)
    require(
        secret_bits >= least,
        f"a frame of {secret_bits} secret bits cannot carry bytes; that takes {least} or more",
    )
    return secret_bits // 8 - OVERHEAD


def to_bits(frames: list[bytes], secret_bits: int) -> Array:
    """[frames, secret_bits] bits. Up to seven at the end of each are zeros."""
    packed = np.frombuffer(b"".join(frames), np.uint8).reshape(len(frames), secret_bits // 8)
    return np.unpackbits(packed, axis=1, count=secret_bits)


def from_bits(bits: Array) -> list[bytes]:
    size = bits.shape[1] // 8
    packed = np.packbits(bits[:, : 8 * size], axis=1).tobytes()
    return [packed[at : at + size] for at in range(0, len(packed), size)]
