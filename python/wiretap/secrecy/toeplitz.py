"""The public seed of the hashing layer, and its Toeplitz product."""

from dataclasses import dataclass

import numpy as np

from .. import _kernels
from ..core.arrays import Array, Rng, as_frames, frozen_bits, random_bits, settle
from ..core.errors import require
from ..core.immutable import Immutable


@dataclass(frozen=True, eq=False)
class ToeplitzHash(Immutable):
    """The affine map r -> T r + pad over GF(2), where T[i, j] = diagonals[i - j + inputs - 1].

    >>> ToeplitzHash(diagonals=[1, 0, 1, 1], pad=[0, 1])(np.array([[1, 0, 0]]))
    array([[1, 0]], dtype=uint8)
    """

    diagonals: Array
    pad: Array

    def __post_init__(self) -> None:
        pad = frozen_bits(self.pad, np.size(self.pad), "the pad")
        diagonals = frozen_bits(self.diagonals, np.size(self.diagonals), "the Toeplitz matrix")
        settle(self, pad=pad, diagonals=diagonals)
        require(self.outputs >= 1 and self.inputs >= 0, "the hash's matrix and pad do not match")

    @classmethod
    def draw(cls, outputs: int, inputs: int, rng: Rng | None = None) -> "ToeplitzHash":
        return cls(random_bits(1, outputs + inputs - 1, rng)[0], random_bits(1, outputs, rng)[0])

    @property
    def outputs(self) -> int:
        return len(self.pad)

    @property
    def inputs(self) -> int:
        return len(self.diagonals) - self.outputs + 1

    def __call__(self, bits: Array) -> Array:
        """[frames, inputs] to [frames, outputs]."""
        bits = as_frames(bits, self.inputs, np.uint8, "the hash's input")
        hashed: Array = _kernels.toeplitz_product(self.diagonals, bits)
        hashed ^= self.pad
        return hashed
