"""Successive cancellation in 8-bit integers, on as many frames at once as a vector has bytes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Array, as_frames, settle
from ..core.immutable import Immutable
from ..core.linear import Decoded
from .decoder import PolarDecoder, checked_llrs, checked_values

SCALE = 6.0
"""Steps in one unit of LLR. Coarser ones hurt codes of low rate, and finer ones saturate early."""

_SHORTEST = 512


@dataclass(frozen=True, eq=False)
class NarrowDecoder(Immutable):
    """As a `PolarDecoder` without a list, for batches: one frame costs as much as 32 or 64.

    It is not blind to scale, so floats must be true LLRs. An `int8` array is taken as it is:
    as LLRs times `SCALE`, rounded and held within 127.

    >>> NarrowDecoder([False, False, True, True]).decode([[3, -2, 0, 1]]).bits
    array([[0, 0, 1, 0]], dtype=uint8)
    """

    free: Array

    def __post_init__(self) -> None:
        settle(self, free=PolarDecoder(self.free).free)

    @cached_property
    def _padded(self) -> PolarDecoder:
        """A short code is the end of a longer one, whose other bits are frozen and not sent."""
        return PolarDecoder(self._lengthened(self.free))

    def _lengthened(self, array: Array) -> Array:
        more = _SHORTEST - len(self.free)
        return np.pad(array, [(0, 0)] * (array.ndim - 1) + [(more, 0)]) if more > 0 else array

    def _run(self, llrs: ArrayLike, values: ArrayLike | None, *, strict: bool) -> Decoded:
        length, kernel = len(self.free), self._padded.kernel
        array = np.asarray(llrs)
        whole = array.dtype == np.int8
        array = (
            as_frames(array, length, np.int8, "the LLRs") if whole else checked_llrs(array, length)
        )
        given = checked_values(values, *array.shape)
        array, given = self._lengthened(array), None if given is None else self._lengthened(given)
        u, ok = (
            kernel.decode_integers(array, given, strict)
            if whole
            else kernel.decode_rounded(array, given, strict, SCALE)
        )
        return Decoded(u[:, -length:], ok)

    def decode(self, llrs: ArrayLike, values: ArrayLike | None = None) -> Decoded:
        """All of u, [frames, n]. A frame is not ok if it rests on a guess."""
        return self._run(llrs, values, strict=False)

    def fill_in(self, llrs: ArrayLike, values: ArrayLike | None = None) -> Decoded:
        """For erasures: a frame is ok only if, as well, its codeword contradicts no LLR.

        The sizes of the LLRs then played no part, so the frame is what `PolarDecoder` would give.
        """
        return self._run(llrs, values, strict=True)
