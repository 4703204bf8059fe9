"""The chain of Hassani and Urbanke: one polar code for either of two channels."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Array, as_bits, as_count, frozen, settle
from ..core.errors import require
from ..core.linear import Decoded, Evidence, LinearCode
from ..core.workers import checkpoint
from .decoder import PolarDecoder, as_block_length, polar_transform
from .places import Places

CRC_BITS = 32
MOST_BITS = 1 << 23


def _crc(message: Array) -> Array:
    """zlib's, less that of zeros, so that it is linear."""
    packed = np.packbits(message, axis=1)
    sums = np.array([zlib.crc32(row.tobytes()) for row in packed], np.uint32)
    sums ^= np.uint32(zlib.crc32(bytes(packed.shape[1])))
    return np.unpackbits(sums.astype(">u4")[:, None].view(np.uint8), axis=1)


@dataclass(frozen=True, eq=False)
class CompoundChain(LinearCode):
    """Definition 1 of Wei and Ulukus. `good`, [2, n], marks the bits that each channel decodes.

    What only the first decodes is repeated in the next block, where only the second does. So the
    first works forward and the second backward. The message ends with a CRC, which tells a
    receiver whether it chose the right way.
    """

    good: Array
    blocks: int

    def __post_init__(self) -> None:
        good = np.asarray(self.good)
        require(good.ndim == 2 and len(good) == 2, "a compound chain needs two sets of good bits")
        size = as_block_length(good.shape[1])
        blocks = as_count(self.blocks, 1, min(1024, MOST_BITS // size), "the number of blocks")
        settle(self, good=frozen(as_bits(good, size, "the good bits"), bool), blocks=blocks)
        require(np.ptp(self.good.sum(axis=1)) == 0, "the two sets of good bits must be of one size")
        require(self.dimension > 0, f"the chain has no room beside its {CRC_BITS} CRC bits")

    @cached_property
    def _only(self) -> list[Places]:
        """The bits that only the first channel decodes, and those that only the second does."""
        return [Places(own & ~other) for own, other in (self.good, self.good[::-1])]

    @cached_property
    def _information(self) -> Places:
        mask = np.tile(self.good[0], (self.blocks, 1))
        mask[-1] &= self.good[1]
        return Places(mask)

    @cached_property
    def _decoders(self) -> list[PolarDecoder]:
        """For each channel, and for the block where it ends, which has only the common bits."""
        return [PolarDecoder(free) for free in (*self.good, self.good[0] & self.good[1])]

    @property
    def link_bits(self) -> int:
        return self._only[0].count

    @property
    def dimension(self) -> int:
        """Equation 13 times the length, less the CRC."""
        return self._information.count - CRC_BITS

    @property
    def length(self) -> int:
        return self.blocks * self.good.shape[1]

    def encode(self, message: Array) -> Array:
        message = as_bits(message, self.dimension, "the message")
        u = self._information.spread(np.hstack([message, _crc(message)]))
        first, second = self._only
        for block in range(1, self.blocks):
            u[:, block] ^= second.spread(first.take(u[:, block - 1]))
        return polar_transform(u.reshape(-1, u.shape[2])).reshape(len(u), self.length)

    def walk(self, llrs: Array, channel: int) -> Decoded:
        """Decodes [frames, length] LLRs forward, for channel 0, or backward, for channel 1."""
        llrs = llrs.reshape(len(llrs), self.blocks, self.good.shape[1])
        u, ok = np.zeros(llrs.shape, np.uint8), np.ones(len(llrs), bool)
        order, known = range(self.blocks)[:: -1 if channel else 1], None
        for block in order:
            checkpoint()
            decoder = self._decoders[2 if block == order[-1] else channel]
            u[:, block], sure = decoder.decode(llrs[:, block], known)
            known = self._only[1 - channel].spread(self._only[channel].take(u[:, block]))
            ok &= sure
        message, check = np.hsplit(self._information.take(u), [self.dimension])
        return Decoded(message, ok & (check == _crc(message)).all(axis=1))

    def decode(self, evidence: Evidence) -> Decoded:
        llrs = evidence.all_llrs()
        bits, ok = self.walk(llrs, 0)
        if self.link_bits and len(rest := np.flatnonzero(~ok)):
            other, found = self.walk(llrs[rest], 1)
            bits[rest[found]], ok[rest] = other[found], found
        return Decoded(bits, ok)
