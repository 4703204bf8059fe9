"""The rate region of Proposition 1."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...channels import Memoryless
from ...channels.input_law import InputLaw
from ...core.arrays import Array
from ...secrecy.capacity import best_input

_BIASES = np.linspace(0.1, 0.9, 17)
_FLIPS = (0, 0.01, 0.03, 0.1)


class Corner(NamedTuple):
    """Equation (4): the most confidential bits a symbol, with the least local randomness."""

    private: float
    secret: float
    random: float


def corner(law: InputLaw, bobs: Sequence[Memoryless], eve: Memoryless) -> Corner:
    overheard = law.information_rate(eve)
    bare = InputLaw(float(law.joint(np.eye(2))[:, 1].sum())).information_rate(eve)
    heard = min(law.information_rate(bob) for bob in bobs)
    return Corner(overheard, heard - overheard, max(0.0, bare - overheard))


def boundary(bobs: Sequence[Memoryless], eve: Memoryless, private: Array) -> Array:
    """The highest confidential rate beside each private rate, given any amount of randomness.

    The union is over the best input and a grid of others. It is NaN beyond the region.
    """
    grid = (InputLaw(one, (up, 1 - down)) for one, up, down in product(_BIASES, _FLIPS, _FLIPS))
    overheard, secret, _ = np.array(
        [corner(law, bobs, eve) for law in (best_input(bobs, eve), *grid)]
    ).T
    best = np.minimum(secret, overheard + secret - private[:, None]).max(axis=1)
    return np.where(best > -1e-12, np.maximum(best, 0), np.nan)
