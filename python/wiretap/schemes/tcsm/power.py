"""The transmit power that compensation needs over Rayleigh fading (section IV, equations 9 to 19).

The subset with the l-th least energy takes the antenna with the l-th least gain, and needs their
ratio as its power. Gains are independent with unit mean power, and subsets equally likely.
`limit` is the paper's beta, in units of the energy of one received symbol.
With QAM, a power here is a subset's mean over its symbols.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special, stats

from ...core.arrays import Array
from ...core.errors import require
from ...core.public import public
from .signal_set import TcsmTrellis


def _energies(trellis: TcsmTrellis) -> Array:
    return np.sort(np.abs(trellis.base_points) ** 2)


def _needed_gains(trellis: TcsmTrellis, power: ArrayLike) -> Array:
    """[..., antennas]: the squared gain at which each subset, weakest first, needs `power`."""
    array = np.asarray(power)
    require(array.dtype.kind in "iuf" and (array >= 0).all(), "a power must be a number from 0 up")
    with np.errstate(divide="ignore", over="ignore"):
        return np.minimum(_energies(trellis) / np.abs(array[..., None]), 1e100)


def _require_limit(limit: float) -> None:
    require(limit > 0, f"the power limit must be positive, not {limit}")


def _within(trellis: TcsmTrellis, power: float) -> float:
    """One minus the exceedance, without the cancellation."""
    rank = np.arange(trellis.antennas)
    above = np.exp(-_needed_gains(trellis, power))
    return float(special.betainc(trellis.antennas - rank, rank + 1, above).mean())


@public
def density(trellis: TcsmTrellis, power: ArrayLike) -> Array:
    """The probability density of the power without a limit (equations 9 to 13)."""
    gains = _needed_gains(trellis, power)
    rank = np.arange(trellis.antennas)
    antennas = trellis.antennas
    ordered = (-np.expm1(-gains)) ** rank * np.exp(-gains * (antennas - rank))
    ordered = ordered / special.beta(rank + 1, antennas - rank)
    return np.mean(ordered * gains**2 / _energies(trellis), axis=-1)


@public
def exceedance(trellis: TcsmTrellis, power: ArrayLike) -> Array:
    """The probability that a symbol needs more than `power` (equation 15).

    >>> exceedance(TcsmTrellis.paper(4), [5, 30]).round(2).tolist()
    [0.08, 0.01]
    """
    rank = np.arange(trellis.antennas)
    below = -np.expm1(-_needed_gains(trellis, power))
    return np.mean(special.betainc(rank + 1, trellis.antennas - rank, below), axis=-1)


def _partial_mean(trellis: TcsmTrellis, limit: float) -> float:
    """The integral of power times density up to `limit`, taken over the power's logarithm."""

    def integrand(logarithm: float) -> float:
        power = np.exp(logarithm)
        return float(power * density(trellis, power) * power)

    # Below this, the density is less than the smallest float.
    start, stop = np.log(_energies(trellis)[0] / 1000), np.log(limit)
    edges = np.linspace(min(start, stop), stop, 9)
    return float(integrate.quad(integrand, edges[0], stop, points=edges, epsabs=0, limit=200)[0])


@public
def clipped_mean(trellis: TcsmTrellis, limit: float) -> float:
    """The mean power when it is clipped at `limit` (equation 16). With no limit it is infinite."""
    _require_limit(limit)
    if limit == np.inf:
        return np.inf
    return _partial_mean(trellis, limit) + limit * float(exceedance(trellis, limit))


@public
def peak_to_average(trellis: TcsmTrellis, limit: float) -> float:
    """`limit` over the clipped mean, as a plain ratio (equation 17)."""
    return np.inf if limit == np.inf else limit / clipped_mean(trellis, limit)


@public
def silent_mean(trellis: TcsmTrellis, limit: float) -> float:
    """The mean power of the symbols sent, if none is that needs over `limit` (equation 18)."""
    _require_limit(limit)
    if limit == np.inf:
        return np.inf
    sent = _within(trellis, limit)
    require(sent > 1e-200, f"with a power limit of {limit} nothing is ever sent")
    return _partial_mean(trellis, limit) / sent


@public
def silent_rate(trellis: TcsmTrellis, limit: float) -> float:
    """Bits a channel use, when each symbol that needs over `limit` is skipped (equation 19)."""
    _require_limit(limit)
    return trellis.input_bits * _within(trellis, limit)


@public
def block_silence_rate(trellis: TcsmTrellis, limit: float) -> float:
    """The share of coherence blocks in which no subset needs more than `limit`.

    These are the blocks that are *used* when silence depends on the channel alone, not on the data.
    """
    _require_limit(limit)
    # weaker[n]: n gains lie below the present threshold, and no subset has failed so far. The
    # exponential law has no memory, so the others pass the next threshold independently.
    count = np.arange(trellis.antennas + 1)
    weaker = (count == 0).astype(float)
    for rank, step in enumerate(np.diff(_needed_gains(trellis, limit), prepend=0)):
        left = trellis.antennas - count[:, None]
        weaker = weaker @ stats.binom.pmf(count - count[:, None], left, -np.expm1(-step))
        weaker[rank + 1 :] = 0
    return float(weaker.sum())
