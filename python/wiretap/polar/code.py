"""A polar code with an optional CRC, as a linear code."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Array, as_bits, as_count, frozen_indices, settle
from ..core.errors import require
from ..core.linear import Decoded, Evidence, LinearCode
from ..core.public import public
from .decoder import PolarDecoder, as_block_length, as_list_size, polar_transform
from .places import Places

CRC_POLYNOMIALS = {0: 0x1, 8: 0x19B, 16: 0x11021, 24: 0x1864CFB, 32: 0x104C11DB7}
"""By degree. Stored codes name only the degree, so these are part of the file format."""


def _remainders(polynomial: int, count: int) -> Array:
    """x^(count - 1), ..., x, 1, each modulo the polynomial."""
    remainders, value = [], 1
    for _ in range(count):
        value = min(value, value ^ polynomial)
        remainders.append(value)
        value <<= 1
    return np.array(remainders[::-1], np.uint32)


@public
@dataclass(frozen=True, eq=False)
class PolarCode(LinearCode):
    """The message, then its CRC, fill the positions `information` of u; the rest of u is zero.

    The CRC starts from zero and is not inverted, so that the code is linear.

    >>> PolarCode(4, [2, 3]).encode([[1, 0]])
    array([[1, 0, 1, 0]], dtype=uint8)
    """

    size: int
    information: Array
    crc_bits: int = 0
    list_size: int = 1

    def __post_init__(self) -> None:
        size = as_block_length(self.size)
        settle(
            self,
            size=size,
            information=frozen_indices(self.information, size, "the information positions"),
            crc_bits=as_count(self.crc_bits, 0, max(CRC_POLYNOMIALS), "the number of CRC bits"),
            list_size=as_list_size(self.list_size, size),
        )
        require((np.diff(self.information) > 0).all(), "the information positions must be sorted")
        require(
            self.crc_bits in CRC_POLYNOMIALS,
            f"the number of CRC bits must be one of {list(CRC_POLYNOMIALS)}, not {self.crc_bits}",
        )
        require(
            self.dimension > 0,
            f"{len(self.information)} information positions leave no room for a message "
            f"beside {self.crc_bits} CRC bits",
        )

    @property
    def dimension(self) -> int:
        return len(self.information) - self.crc_bits

    @property
    def length(self) -> int:
        return self.size

    @cached_property
    def _crc_words(self) -> Array:
        """What each information bit adds to the remainder."""
        return _remainders(CRC_POLYNOMIALS[self.crc_bits], len(self.information))

    @cached_property
    def _free(self) -> Array:
        free = np.zeros(self.size, bool)
        free[self.information] = True
        return free

    @cached_property
    def _places(self) -> Places:
        return Places(self._free)

    @cached_property
    def _decoder(self) -> PolarDecoder:
        checks = np.zeros(self.size, np.uint32)
        checks[self.information] = self._crc_words
        return PolarDecoder(self._free, self.list_size, checks if self.crc_bits else None)

    def encode(self, message: Array) -> Array:
        bits = as_bits(message, self.dimension, "the message")
        if self.crc_bits:
            words, places = np.split(self._crc_words, [self.dimension])
            remainder = np.bitwise_xor.reduce(bits * words, axis=1, keepdims=True)
            bits = np.hstack([bits, (remainder & places) != 0])
        return polar_transform(self._places.spread(bits))

    def decode(self, evidence: Evidence) -> Decoded:
        u, ok = self._decoder.decode(evidence.all_llrs())
        return Decoded(np.ascontiguousarray(self._places.take(u)[:, : self.dimension]), ok)
