"""Removing wild samples. This comes before any filter, which would spread them."""

import numpy as np

from ..core.arrays import Array
from .quick import power

REACH = 6
"""Samples on each side that judge one. The two nearest do not, so a run of three is caught too."""

_JUDGES = np.array([-6, -5, -4, -3, 3, 4, 5, 6])

# Times the power of all eight judges. Gaussian noise exceeds it once in 40 million samples.
_WILD = np.float32(8)


def without_spikes(samples: Array) -> Array:
    """All but REACH samples at each end, with each wild one replaced by its neighbours' mean."""
    with np.errstate(over="ignore", invalid="ignore"):
        powers = power(samples)
        if not powers.max(initial=0) < 1e18:
            samples = np.where(powers < 1e18, samples, 0)
            powers = power(samples)
    pairs = powers[:-1] + powers[1:]
    fours = pairs[:-2] + pairs[2:]
    wild = np.flatnonzero(powers[REACH:-REACH] > _WILD * (fours[:-9] + fours[9:]))
    kept = samples[REACH:-REACH].copy()
    kept[wild] = samples[wild[:, None] + REACH + _JUDGES].mean(axis=1)
    return kept
