"""Degree distributions, and finite matrices drawn from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from .. import _kernels
from ..core.arrays import Array, Rng, RngLike, as_count, settle
from ..core.errors import InputError, require
from ..core.immutable import Immutable
from ..core.public import public
from .matrix import MAX_COLUMNS, MAX_ENTRIES, ParityChecks


def apportion(weights: Array, total: int) -> Array:
    """Whole numbers in proportion to `weights` that sum to `total`, by largest remainders."""
    shares = weights / weights.sum() * total
    counts = np.floor(shares).astype(int)
    counts[np.argsort(counts - shares, kind="stable")[: total - counts.sum()]] += 1
    return counts


def drawn(shares: Mapping[Any, float], total: int) -> Array:
    """`total` of the keys, in order, each in proportion to its share."""
    return np.repeat(list(shares), apportion(np.array(list(shares.values())), total), axis=0)


def fit_degrees(degrees: Array, edges: int) -> Array:
    """Check degrees changed to sum to `edges`. The large ones give way: they matter least."""
    require(edges >= 2 * len(degrees), "there are too few edges for two at every check")
    room = np.maximum(degrees - 2.0, 0.1)
    if edges >= degrees.sum():
        return degrees + apportion(room**2, edges - int(degrees.sum()))
    degrees = degrees.copy()
    while (excess := int(degrees.sum()) - edges) > 0:
        degrees -= np.minimum(apportion((degrees - 2.0) ** 2, excess), degrees - 2)
    return degrees


def grow_matrix(variable_degrees: Array, check_degrees: Array, rng: Rng) -> ParityChecks:
    """A graph with these degrees, free of short cycles where possible."""
    require(variable_degrees.sum() <= MAX_ENTRIES, f"a matrix has at most {MAX_ENTRIES:,} ones")
    # Variables of low degree are served first: they gain most from long cycles.
    order = np.argsort(variable_degrees, kind="stable")
    by_class, classes = _deal_edges(variable_degrees[order], check_degrees, rng)
    try:
        edges = _kernels.grow_edges(by_class, check_degrees, classes, int(rng.integers(2**63)))
    except ValueError as error:
        raise InputError(f"the code is too short for its degrees: {error}") from None
    shape = len(check_degrees), len(variable_degrees)
    return ParityChecks.of_edges(edges[:, 0], order[edges[:, 1]], shape)


def _deal_edges(variable_degrees: Array, check_degrees: Array, rng: Rng) -> tuple[Array, Array]:
    """Sorts checks into classes of like degree, and deals each variable's edges to them at random.

    Left to itself, edge growth shuns large checks, which are near everything, until only the last
    variables remain to fill them. Such a graph is not of the ensemble, and decodes far worse.
    """
    classes = np.unique(np.log2(check_degrees).astype(int), return_inverse=True)[1]
    owners = np.repeat(np.arange(len(variable_degrees)), variable_degrees)
    by_class = np.zeros((len(variable_degrees), classes.max() + 1), int)
    np.add.at(by_class, (owners, rng.permutation(np.repeat(classes, check_degrees))), 1)
    if (by_class > np.bincount(classes)).any():
        return variable_degrees[:, None], np.zeros_like(classes)
    return by_class, classes


def _normalised(fractions: Mapping[int, float], side: str) -> Mapping[int, float]:
    for degree, fraction in fractions.items():
        as_count(degree, 1, 1024, f"a {side} degree")
        require(0 <= fraction < np.inf, f"{side} degree {degree} has the fraction {fraction}")
    total = sum(fractions.values())
    require(total > 0, f"the {side} degree distribution is empty")
    shares = {int(degree): share / total for degree, share in sorted(fractions.items()) if share}
    return MappingProxyType(shares)


def _node_weights(fractions: Mapping[int, float]) -> Array:
    return np.array([fraction / degree for degree, fraction in fractions.items()])


def node_fractions(fractions: Mapping[int, float]) -> dict[int, float]:
    """Fractions of nodes of each degree, from fractions of edges."""
    weights = _node_weights(fractions)
    return dict(zip(fractions, (weights / weights.sum()).tolist(), strict=True))


def _node_degrees(fractions: Mapping[int, float], nodes: int) -> Array:
    return np.repeat(list(fractions), apportion(_node_weights(fractions), nodes))


@public
@dataclass(frozen=True, eq=False)
class Ensemble(Immutable):
    """The fractions of edges at variables (lambda) and at checks (rho) of each degree.

    >>> Ensemble({3: 1}, {6: 1}).rate
    0.5
    """

    variables: Mapping[int, float]
    checks: Mapping[int, float]

    def __post_init__(self) -> None:
        variables = _normalised(self.variables, "variable")
        settle(self, variables=variables, checks=_normalised(self.checks, "check"))

    @property
    def rate(self) -> float:
        return float(1 - _node_weights(self.checks).sum() / _node_weights(self.variables).sum())

    def sample(self, length: int, checks: int, rng: RngLike) -> ParityChecks:
        """A `checks` by `length` matrix. The check degrees bend to make the sizes meet."""
        length = as_count(length, 2, MAX_COLUMNS, "the code's length")
        checks = as_count(checks, 1, length - 1, "the number of checks")
        variable_degrees = _node_degrees(self.variables, length)
        check_degrees = _node_degrees(self.checks, checks)
        check_degrees = fit_degrees(check_degrees, int(variable_degrees.sum()))
        return grow_matrix(variable_degrees, check_degrees, rng)
