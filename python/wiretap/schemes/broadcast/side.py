"""One receiver's side message: what it can neither decode nor get from the chain."""

import binascii
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...polar.places import Places

OFFSET_BITS = 64
CHECK_BITS = 16


def _bits(numbers: Array, dtype: str) -> Array:
    return np.unpackbits(numbers.astype(dtype)[:, None].view(np.uint8), axis=1)


def checks(words: Array) -> Array:
    """The CRC of each of [..., n] words, as [..., CHECK_BITS]."""
    packed = np.packbits(words.reshape(-1, words.shape[-1]), axis=1)
    sums = np.array([binascii.crc_hqx(row.tobytes(), 0xFFFF) for row in packed])
    return _bits(sums, ">u2").reshape(*words.shape[:-1], CHECK_BITS)


def key_offsets(side: Array) -> Array:
    """Where in the key each frame's share lies. This part of a side message is not encrypted."""
    packed = np.ascontiguousarray(np.packbits(side[:, :OFFSET_BITS], axis=1))
    return packed.view(">u8")[:, 0]


class Told(NamedTuple):
    """[frames, blocks, n] bits, zero where nothing is told, and [frames, blocks, CHECK_BITS]."""

    words: Array
    checks: Array


class SideMessage:
    """`told`, [blocks, n], marks Upsilon and Phi of equations (29) to (31)."""

    def __init__(self, told: Array) -> None:
        self._places, self._blocks = Places(told), len(told)
        self.pad_bits = self._places.count + self._blocks * CHECK_BITS

    def seal(self, words: Array, sums: Array, offsets: Array, pad: Array) -> Array:
        """`sums` are the `checks` of `words`."""
        told = [self._places.take(words), sums.reshape(len(words), self._blocks * CHECK_BITS)]
        return np.hstack([_bits(offsets, ">u8"), np.hstack(told) ^ pad])

    def unseal(self, side: Array, pad: Array) -> Told:
        bits, sums = np.hsplit(side[:, OFFSET_BITS:] ^ pad, [self._places.count])
        return Told(self._places.spread(bits), sums.reshape(len(side), self._blocks, CHECK_BITS))
