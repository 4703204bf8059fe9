"""Lemma 1 of Nouri et al., at finite length and with random bits revealed to Frank.

If Frank, given Eve's samples, the secret bits and g of the r random bits, misses the others with
probability e, then Eve learns at most I - (1 - e)(r - g) + 1 bits, where I is what her channel
tells her of the code bits.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.statistics import rate_upper_limit


class FanoBound(NamedTuple):
    bits: float
    revealed: int
    failures: int
    frames: int


def leakage_bound(information: float, hidden_bits: int, failure_rate: float) -> float:
    """`hidden_bits` is r - g."""
    return max(0.0, information - (1 - failure_rate) * hidden_bits + 1)


def best_leakage_bound(
    information: float,
    secret_bits: int,
    random_bits: int,
    frank_failures: Callable[[int, int], int],
    *,
    frames: int,
    risk: float,
) -> FanoBound | None:
    """The bound at the best g, or None when none is below the size of the message.

    `frank_failures(g, frames)` must draw fresh frames at every call: the frames that choose g are
    not the `frames` that measure it, because the best of many trials flatters.
    """
    pilot = max(16, frames // 128 * 16)
    tried: dict[int, float] = {}

    def pilot_rate(revealed: int) -> float:
        if revealed not in tried:
            tried[revealed] = frank_failures(revealed, pilot) / pilot
        return tried[revealed]

    # Beyond this g, even a Frank who never fails shows nothing.
    most = min(random_bits, int(secret_bits + random_bits - information - 1))
    if most < 0 or pilot_rate(most) == 1:
        return None
    low, high = (0, 0) if pilot_rate(0) == 0 else (0, most)
    while high - low > max(1, random_bits // 100):
        middle = (low + high) // 2
        low, high = (low, middle) if pilot_rate(middle) == 0 else (middle, high)
    for revealed in np.linspace(0, high, 9 if random_bits < 1000 else 0).astype(int):
        pilot_rate(int(revealed))

    revealed = min(tried, key=lambda g: leakage_bound(information, random_bits - g, tried[g]))
    failures = frank_failures(revealed, frames)
    rate = rate_upper_limit(failures, frames, risk)
    bits = leakage_bound(information, random_bits - revealed, rate)
    return FanoBound(bits, revealed, failures, frames) if bits < secret_bits else None
