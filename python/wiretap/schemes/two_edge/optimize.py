"""The repeated linear program of section III, which finds the second edge type."""

from collections.abc import Mapping
from itertools import islice

import numpy as np
from scipy import optimize

from ...core.arrays import Array
from ...core.errors import InputError, require
from ...core.public import public
from ...core.workers import checkpoint
from ...ldpc import Ensemble
from ...ldpc.ensemble import node_fractions
from ...ldpc.erasure_design import check_erasure, concentrated
from .ensemble import DECODED, TwoEdgeEnsemble

_ROUNDS = 12

# Each point of the path must be passed by this share, so that the points between are passed too.
_MARGIN = 2e-4


def _path(ensemble: TwoEdgeEnsemble, erasure: float) -> Array | None:
    """[2, points] along the way that density evolution takes, or None if it stops short."""
    steps = []
    for x in islice(ensemble.evolve(np.array([erasure])), 20_000):
        steps.append(x[:, 0])
        if x.max() < DECODED or (len(steps) > 1 and (steps[-2] - steps[-1]).max() < 1e-13):
            break
    if steps[-1].max() > 1e-3:
        return None
    logs = np.log(np.maximum(steps[::-1], 1e-100))
    first = erasure * np.concatenate([np.geomspace(1e-4, 0.02, 30), np.linspace(0.025, 1, 150)])
    first = first[first >= steps[-1][0]]
    return np.array([first, np.exp(np.interp(np.log(first), logs[:, 0], logs[:, 1]))])


def _improve(
    ensemble: TwoEdgeEnsemble,
    pairs: Array,
    totals: Mapping[int, float],
    path: Array,
    erasure: float,
) -> TwoEdgeEnsemble | None:
    """The fewest type 2 edges with which the recursion still moves on at every point of `path`."""
    checks = ensemble.fine_checks, ensemble.secret_checks
    y = np.array([check_erasure(*each) for each in zip(checks, path, strict=True)])
    erased = erasure * np.exp(np.log(y).T @ pairs.T)
    # The paper weights both constraints by the type 1 degree; the second needs the type 2 degree.
    rows = [
        pairs[:, kind] * (erased / (y[kind] * path[kind])[:, None] - 1 + _MARGIN) for kind in (0, 1)
    ]
    limits = np.minimum(np.vstack(rows), 1e7)
    sums = np.array([pairs[:, 0] == degree for degree in totals])
    best = optimize.linprog(pairs[:, 1], limits, np.zeros(len(limits)), sums, list(totals.values()))
    if not best.success:
        return None
    variables = {(int(i), int(j)): w for (i, j), w in zip(pairs, best.x, strict=True) if w > 1e-9}
    return TwoEdgeEnsemble(variables, *checks)


def _for_checks(fine: Ensemble, mean: float, erasure: float) -> TwoEdgeEnsemble | None:
    totals, checks = node_fractions(fine.variables), node_fractions(fine.checks)
    pairs = np.array([(i, j) for i in totals for j in range(min(2 * i + 4, 40))])
    # Start with the fewest type 2 edges, in proportion to type 1, that decode at all.
    for ratio in np.geomspace(0.05, 20, 40):
        start = {
            (i, j): share * part
            for i, share in totals.items()
            for j, part in concentrated(min(ratio * i, 1000)).items()
        }
        current = TwoEdgeEnsemble(start, checks, concentrated(mean))
        if (path := _path(current, erasure)) is not None:
            break
    else:
        return None
    for _ in range(_ROUNDS):
        checkpoint()
        better = _improve(current, pairs, totals, path, erasure)
        if better is None or (path := _path(better, erasure)) is None:
            break
        current, gain = better, current.secret_rate - better.secret_rate
        if gain < 1e-5:
            break
    return current


@public
def optimize_two_edge(
    fine: Ensemble, erasure: float, check_degree: float | None = None
) -> TwoEdgeEnsemble:
    """Adds to `fine` the fewest type 2 checks that let the coarse code decode Eve's `erasure`.

    The nearer the coarse code then is to her capacity, the less of the message she learns. The mean
    degree of the type 2 checks is searched for, unless it is given.
    """
    require(
        1 - fine.rate < erasure < 1,
        f"Eve's erasure rate must lie between {1 - fine.rate:.3g} and 1, not {erasure:.3g}",
    )
    found: dict[float, TwoEdgeEnsemble | None] = {}

    def cost(mean: float) -> float:
        if mean not in found:
            found[mean] = _for_checks(fine, mean, erasure)
        ensemble = found[mean]
        return ensemble.secret_rate if ensemble else np.inf

    if check_degree is None:
        rough = min(np.round(np.array([2.9, 3.6, 4.4, 5.4]) / erasure), key=cost)
        check_degree = min(rough + np.array([-0.5, -0.25, 0, 0.25, 0.5]), key=cost)
    cost(check_degree)
    best = found[check_degree]
    if best is None:
        raise InputError(f"no two-edge ensemble was found for an erasure rate of {erasure:.3g}")
    return best
