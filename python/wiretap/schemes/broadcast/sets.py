"""The index sets of a polarised source."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array, Rng, frozen, frozen_bits, settle
from ...core.errors import require
from ...core.immutable import Immutable
from ...polar.construction import checked_length
from ...polar.shaping import shape


@dataclass(frozen=True, eq=False)
class SourceSets(Immutable):
    """Masks over the transform of V, or of X given V.

    Attributes:
        uniform: H_V or H_X|V, (5) and (9): the bits that the encoder may choose.
        hidden: H_V|Z or H_X|VZ, (6) and (10): those of them that Eve learns nothing of.
        determined: L_V or L_X|V: the bits that take their likelier value.
    """

    uniform: Array
    hidden: Array
    determined: Array

    def __post_init__(self) -> None:
        length = checked_length(np.size(self.uniform))
        for name, mask in vars(self).copy().items():
            settle(self, **{name: frozen(frozen_bits(mask, length, f"the {name} set"), bool)})
        require(self.uniform[self.hidden].all(), "a hidden index must be uniform")
        require(not self.uniform[self.determined].any(), "a determined index cannot be uniform")

    @property
    def length(self) -> int:
        return len(self.uniform)

    @property
    def sampled(self) -> Array:
        return ~(self.uniform | self.determined)

    def complete(self, one: ArrayLike, words: Array, rng: Rng | None) -> Array:
        """Fills in all but the uniform bits of [words, n], for a source with P(1) = `one`."""
        if self.uniform.all():
            return words
        return shape(one, words, self.sampled, self.determined, rng)
