"""Where Bob's blocks begin, from Eve's samples alone."""

import numpy as np

from ...core.arrays import Array
from ...core.workers import checkpoint
from .echoes import background, echo

_LONGEST_LAG = 48
_ENOUGH_BLOCKS = 256


def first_edge(samples: Array, gains: Array, variance: float, psk: int, coherence: int) -> int:
    """The first slot that begins a block, from [slots] samples and [slots, antennas] gains.

    Samples of one block echo each other, so the edges are where the fewest echoes cross. Silence
    takes whole blocks, and so leaves the edges `coherence` apart.
    """
    slots = min(len(samples), _ENOUGH_BLOCKS * coherence)
    samples, gains = samples[:slots, None], gains[:slots]
    usual, crossing = background(samples[:, 0], variance), np.zeros(slots + 1)
    for lag in range(1, min(_LONGEST_LAG + 1, coherence, slots)):
        checkpoint()
        heard = echo(samples[lag:], gains[lag:], samples[:-lag], gains[:-lag], variance, psk)
        evidence = np.log1p(heard.max(axis=1) / usual[lag:] / gains.shape[1])
        # Pairs that straddle an edge of Eve's own echo differently, which must not pass for Bob's.
        steady = (gains[lag:] == gains[:-lag]).all(axis=1)
        for kind in (steady, ~steady):
            evidence[kind] -= evidence[kind].sum() / max(1, kind.sum())
        crossing[1 : slots - lag + 1] += evidence
        crossing[lag + 1 :] -= evidence
    return int(np.bincount(np.arange(slots) % coherence, crossing.cumsum()[:slots]).argmin())
