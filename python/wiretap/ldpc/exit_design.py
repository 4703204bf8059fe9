"""Degree distributions matched to a detector, on an EXIT model with Gaussian messages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize, special

from ..core.arrays import Array, Rng
from ..core.errors import InputError
from ..core.workers import checkpoint
from .ensemble import Ensemble, node_fractions
from .evolution import Detector

PRIORS = np.linspace(0, 1, 21)

# More variables of degree 2 gain a little rate, but close short cycles among the large checks.
MOST_TWOS = 0.1

_CHECK_DEGREES = np.array([2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 19, 24, 30, 38, 48, 60, 80])
_PROGRESS = np.concatenate([np.linspace(0, 0.1, 25, endpoint=False), np.linspace(0.1, 0.98, 60)])


@cache
def _j_table() -> tuple[Array, Array]:
    nodes, weights = special.roots_hermitenorm(80)
    spreads = np.linspace(0, 12, 2400)[:, None]
    doubt = np.logaddexp(0, -(spreads**2 / 2 + spreads * nodes)) @ weights / weights.sum()
    return spreads[:, 0], 1 - doubt / np.log(2)


def information(spread: Array) -> Array:
    """The information in a Gaussian LLR of this standard deviation (ten Brink's J)."""
    return np.interp(spread, *_j_table())


def spread(bits: Array) -> Array:
    return np.interp(bits, *_j_table()[::-1])


@dataclass(frozen=True, eq=False)
class ExitCurve:
    """A detector's output information at each of `PRIORS`, and its variance for one bit."""

    mean: Array
    variance: Array

    @classmethod
    def measure(cls, detector: Detector, rng: Rng) -> "ExitCurve":
        noise, points = rng.normal(size=detector.size), []
        for sigma in spread(PRIORS):
            checkpoint()
            bits = 1 - np.logaddexp(0, -detector(sigma**2 / 2 + sigma * noise)) / np.log(2)
            stretches = bits[: len(bits) // 512 * 512].reshape(-1, 512).mean(axis=1)
            points.append((bits.mean(), 512 * stretches.var()))
        return cls(*np.transpose(points))

    @property
    def area(self) -> float:
        """Close to the highest rate that a code can have."""
        return float((self.mean[1:] + self.mean[:-1]).mean() / 2)

    def unlucky(self, length: int, deviations: float) -> Array:
        """The curve of a frame of `length` bits that is this much worse than the average."""
        return np.maximum(self.mean - deviations * np.sqrt(self.variance / length), 0)


@dataclass(frozen=True, eq=False)
class Receiver:
    """One who must decode: his detector's curve, and whether he is `told` the punctured bits."""

    curve: Array
    punctured: float = 0.0
    told: bool = False


def to_checks(variables: Mapping[int, float], receiver: Receiver, from_checks: Array) -> Array:
    """The information that the variables and the detector together send to the checks."""
    degrees, sigma = np.array(list(variables)), spread(from_checks)[:, None]
    priors = information(sigma * np.sqrt(degrees)) @ list(node_fractions(variables).values())
    seen = spread(np.interp(priors, PRIORS, receiver.curve))[:, None]
    sent = information(np.sqrt((degrees - 1) * sigma**2 + seen**2))
    unsent = 1.0 if receiver.told else information(np.sqrt(degrees - 1) * sigma)
    return ((1 - receiver.punctured) * sent + receiver.punctured * unsent) @ list(
        variables.values()
    )


def from_checks(degrees: Array, incoming: Array) -> Array:
    """[points, degrees]: what a check of each degree sends back."""
    return 1 - information(np.sqrt(degrees - 1) * spread(1 - incoming)[:, None])


def needed(progress: Array, margin: float) -> Array:
    """What a round must bring the checks' information to, for a tunnel open by `margin`."""
    return progress + margin * (1 - progress) * (0.3 + progress)


def check_degrees(length: int) -> Array:
    """The degrees that a code of this length can have without many short cycles."""
    return _CHECK_DEGREES[max(8, np.sqrt(length) * 0.55) >= _CHECK_DEGREES]


def _best_checks(
    variables: Mapping[int, float], receivers: Sequence[Receiver], margin: float, degrees: Array
) -> Ensemble | None:
    """A linear program: the fewest checks that keep every receiver's tunnel open by `margin`."""
    gains = [from_checks(degrees, to_checks(variables, each, _PROGRESS)) for each in receivers]
    least = np.tile(needed(_PROGRESS, margin), len(receivers))
    best = optimize.linprog(1 / degrees, -np.vstack(gains), -least, np.ones((1, len(degrees))), [1])
    if not best.success:
        return None
    return Ensemble(
        variables, {int(d): w for d, w in zip(degrees, best.x, strict=True) if w > 1e-4}
    )


def optimize_degrees(
    receivers: Sequence[Receiver], margin: float, length: int, most_twos: float = MOST_TWOS
) -> Ensemble:
    """The ensemble of highest rate, over variable and check degrees, for a code of `length` bits.

    Args:
        margin: how far the tunnel stays open. A wider one takes fewer rounds, and costs rate.
        most_twos: the largest share of edges at variables of degree 2, which make error floors.
    """
    degrees = check_degrees(length)
    found = []
    for twos in (most_twos / 2, most_twos):
        for large, share in ((3, 0), (6, 0.15), (6, 0.3), (12, 0.15), (12, 0.3), (12, 0.45)):
            variables = {2: twos, large: share} | {3: 1 - twos - share}
            if variables[3] >= 0:
                shares = {degree: w for degree, w in sorted(variables.items()) if w > 0}
                found.append(_best_checks(shares, receivers, margin, degrees))
    best = max(filter(None, found), key=lambda ensemble: ensemble.rate, default=None)
    if best is None or best.rate <= receivers[0].punctured:
        raise InputError("no LDPC ensemble gets the turbo decoder going on this channel")
    return best
