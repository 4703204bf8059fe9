"""The polar transform, and successive cancellation (SC) decoding with or without a list."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from ..core.arrays import (
    Array,
    as_bits,
    as_count,
    as_frames,
    as_power_of_two,
    frozen,
    frozen_bits,
    settle,
)
from ..core.errors import require
from ..core.immutable import Immutable
from ..core.linear import Decoded

LONGEST = 2**20
_LARGEST_LIST = 256
_MOST_LIST_BITS = 2**25


def as_block_length(value: object) -> int:
    """`value` as a power of two from 2 to `LONGEST`."""
    return as_power_of_two(value, LONGEST, "the length of a polar code")


def as_list_size(value: object, length: int) -> int:
    """`value` as a list size whose paths fit in about 200 MB."""
    return as_count(value, 1, min(_LARGEST_LIST, _MOST_LIST_BITS // length), "the list size")


def polar_transform(bits: ArrayLike) -> Array:
    """[frames, n] bits times the Kronecker power of [1 0; 1 1], in natural order. Its own inverse.

    >>> polar_transform([[0, 0, 1, 0]])
    array([[1, 0, 1, 0]], dtype=uint8)
    """
    array = np.asarray(bits)
    require(array.ndim == 2, f"the bits must have shape [frames, n], not {list(array.shape)}")
    return _kernels.polar_transform(as_bits(array, as_block_length(array.shape[1]), "the bits"))


def checked_llrs(llrs: ArrayLike, length: int) -> Array:
    array = np.asarray(llrs)
    require(array.dtype.kind != "c", "the LLRs must be real")
    return as_frames(array, length, np.float32, "the LLRs")


def checked_values(values: ArrayLike | None, frames: int, length: int) -> Array | None:
    """Frozen values, as [length] or [frames, length] bits."""
    if values is None:
        return None
    given = np.asarray(values)
    if given.ndim == 1:
        return frozen_bits(given, length, "the frozen values")
    given = as_bits(given, length, "the frozen values")
    require(
        len(given) == frames,
        f"there are {frames} frames of LLRs but {len(given)} of frozen values",
    )
    return given


@dataclass(frozen=True, eq=False)
class PolarDecoder(Immutable):
    """Finds u from the LLRs of `polar_transform(u)`, given u where `free`, [n], is False.

    `checks`, [n] 32-bit words, describes an outer code such as a CRC: the words of the free bits
    that are 1 must XOR to zero. With it, only frames that SC fails on go to the list decoder,
    which picks its best path that passes. Threads may share a decoder.

    >>> PolarDecoder([False, False, True, True]).decode([[3, -2, 0, 1]]).bits
    array([[0, 0, 1, 0]], dtype=uint8)
    """

    free: Array
    list_size: int = 1
    checks: Array | None = None

    def __post_init__(self) -> None:
        free = np.asarray(self.free)
        require(free.ndim == 1, f"free must have shape [n], not {list(free.shape)}")
        length = as_block_length(len(free))
        settle(
            self,
            free=frozen(frozen_bits(free, length, "free"), bool),
            list_size=as_list_size(self.list_size, length),
        )
        if self.checks is not None:
            checks = np.asarray(self.checks)
            require(
                checks.shape == (length,)
                and checks.dtype.kind in "iu"
                and 0 <= checks.min() <= checks.max() < 2**32,
                f"the checks must be {length} unsigned 32-bit words",
            )
            settle(self, checks=frozen(checks, np.uint32))

    def __reduce__(self) -> tuple[Any, ...]:
        # The kernel cannot be copied or sent to another process, and is quick to make again.
        return type(self), (self.free, self.list_size, self.checks)

    @property
    def length(self) -> int:
        return len(self.free)

    @cached_property
    def kernel(self) -> _kernels.PolarDecoder:
        checks = np.zeros(0, np.uint32) if self.checks is None else self.checks
        return _kernels.PolarDecoder(self.free, self.list_size, checks)

    def decode(self, llrs: ArrayLike, values: ArrayLike | None = None) -> Decoded:
        """All of u, [frames, n], from LLRs, [frames, n]. Positive means 1, and NaN an erasure.

        `values`, [n] or [frames, n], holds the frozen bits, zeros by default; its free positions
        are ignored. A frame is not ok if it fails the checks or rests on a guess: a tie on a free
        bit, or with a list, two best paths that tie or more tied best paths than the list holds.
        So on an erasure channel every frame that is ok is right.
        """
        array = checked_llrs(llrs, self.length)
        return Decoded(*self.kernel.decode(array, checked_values(values, *array.shape)))
