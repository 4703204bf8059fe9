"""Degree distributions for the erasure channel, by linear programming."""

from collections.abc import Mapping

import numpy as np
from scipy import optimize

from ..core.arrays import Array
from ..core.errors import InputError
from ..core.public import public
from .ensemble import Ensemble

DEGREES = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 25, 31, 40, 50, 70, 100)


def concentrated(mean: float) -> dict[int, float]:
    """The fractions of nodes of the two whole degrees around `mean`."""
    low, rest = int(mean), float(mean % 1)
    return {low: 1 - rest, low + 1: rest} if rest else {low: 1.0}


def mean_degree(nodes: Mapping[int, float]) -> float:
    return sum(degree * share for degree, share in nodes.items()) / sum(nodes.values())


def check_erasure(nodes: Mapping[int, float], x: Array) -> Array:
    """1 - rho(1 - x), for check degrees given as fractions of nodes."""
    logs = np.log1p(-np.minimum(x, 1 - 1e-16))
    edges = sum(degree * share for degree, share in nodes.items())
    return -np.sum([d * w / edges * np.expm1((d - 1) * logs) for d, w in nodes.items()], axis=0)


@public
def optimize_for_erasures(
    threshold: float, largest_degree: int = 100, stability: float = 1.0
) -> Ensemble:
    """The ensemble of highest rate with this threshold, over concentrated check degrees.

    `stability` limits the growth factor of paths of erased degree-2 variables. Below 1 it costs
    rate and lowers the error floor.
    """
    degrees = np.array([degree for degree in DEGREES if degree <= largest_degree])
    x = threshold * np.concatenate([np.geomspace(1e-5, 0.02, 30), np.linspace(0.025, 1, 196)])
    found = []
    for mean in np.unique(np.round(4 * np.geomspace(1.3, 6, 40) / threshold) / 4):
        if not 2.5 <= mean <= 1000:
            continue
        checks = concentrated(mean)
        gains = threshold * check_erasure(checks, x)[:, None] ** (degrees - 1) / x[:, None]
        bounds = [(0, stability / gains[0, 0])] + [(0, 1)] * (len(degrees) - 1)
        ones = np.ones((1, len(degrees)))
        best = optimize.linprog(-1 / degrees, gains, np.ones(len(x)), ones, [1], bounds)
        if best.success:
            variables = {int(d): w for d, w in zip(degrees, best.x, strict=True) if w > 1e-7}
            found.append(Ensemble(variables, {d: d * share for d, share in checks.items()}))
    if not found:
        raise InputError(f"no LDPC ensemble was found for an erasure rate of {threshold:.3g}")
    return max(found, key=lambda ensemble: ensemble.rate)
