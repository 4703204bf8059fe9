"""The guarantee of the hashing layer: privacy amplification for the wiretap channel.

With r private random bits, for every threshold t and every message, Eve's view is on average over
the seed within total variation P[i > t] + 2^((t - r) / 2) / 2 of one fixed law.
"""

import numpy as np

from ..core.arrays import Array
from ..core.errors import InputError, require
from ..core.statistics import binary_entropy
from ..modulation.density import Density

DEFAULT_TARGET = 1e-9

# Figures are never reported as zero because a float ran out of range.
_SMALLEST = 1e-300


def checked_target(target: float) -> float:
    require(1e-100 <= target < 1, f"the target distance must lie from 1e-100 to 1, not {target}")
    return float(target)


def distance(density: Density, random_bits: int) -> float:
    """The distance that `random_bits` private bits a frame guarantee."""
    log_hash = ((density.thresholds - random_bits) / 2 - 1) * np.log(2)
    best = np.logaddexp(density.log_tails, log_hash).min(initial=0.0)
    return max(float(np.exp(best)), _SMALLEST)


def random_bits_needed(density: Density, target: float) -> int:
    """The fewest private bits a frame that bring the distance down to `target`."""
    return max(0, int(np.ceil(bits_for(density, target))))


def bits_for(density: Density, target: float) -> float:
    """The same, not rounded."""
    room = checked_target(target) - np.exp(density.log_tails)
    usable = room > 0
    if not usable.any():
        raise InputError(f"the simulation cannot show a distance as small as {target:g}")
    needed = density.thresholds[usable] - 2 * np.log2(2 * room[usable])
    return float(needed.min())


def leakage_from_distance(distance: float, secret_bits: int) -> float:
    """The most that Eve learns, in bits, for any distribution of the message."""
    return min(float(secret_bits), distance * secret_bits + binary_entropy(min(distance, 0.5)))


def chernoff_bits(slopes: Array, log_moments: Array, target: float) -> Array:
    """The random bits for each row of ln E exp(s i), with the best slope and split of `target`."""
    share = 1 / (1 + 2 * slopes)
    tail = (log_moments - np.log(target * share)) / (slopes * np.log(2))
    return np.asarray((tail - 2 * np.log2(2 * target * (1 - share))).min(axis=-1))
