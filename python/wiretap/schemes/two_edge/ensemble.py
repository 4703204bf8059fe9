"""Two-edge-type ensembles and their density evolution on the erasure channel."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from ...core.arrays import Array, RngLike, as_count, settle
from ...core.errors import require
from ...core.immutable import Immutable
from ...core.public import public
from ...core.tables import read_table
from ...ldpc import Ensemble, ParityChecks
from ...ldpc.ensemble import drawn, fit_degrees, grow_matrix, node_fractions
from ...ldpc.erasure_design import mean_degree
from ...ldpc.matrix import MAX_COLUMNS

DECODED = 1e-6
"""An erasure probability that counts as zero."""

_ITERATIONS = 30_000


def _normalised(fractions: Mapping[Any, float], name: str) -> Mapping[Any, float]:
    total = sum(fractions.values())
    require(min(fractions.values(), default=0) >= 0 and 0 < total < np.inf, f"bad {name} fractions")
    return MappingProxyType(
        {key: share / total for key, share in sorted(fractions.items()) if share}
    )


@public
@dataclass(frozen=True, eq=False)
class TwoEdgeEnsemble(Immutable):
    """Fractions of nodes. Type 1 edges make the fine code, which Bob decodes; both, the coarse one.

    Attributes:
        variables: by (type 1 degree, type 2 degree); the paper's Omega.
        fine_checks, secret_checks: of type 1 and of type 2, by degree.

    >>> round(TwoEdgeEnsemble({(3, 1): 1}, {6: 1}, {4: 1}).fine_threshold(), 3)
    0.429
    """

    variables: Mapping[tuple[int, int], float]
    fine_checks: Mapping[int, float]
    secret_checks: Mapping[int, float]

    def __post_init__(self) -> None:
        settle(self, **{name: _normalised(shares, name) for name, shares in vars(self).items()})
        for degree in (*self.fine_checks, *self.secret_checks):
            as_count(degree, 2, 1024, "a check degree")
        for degree in np.ravel(list(self.variables)):
            as_count(degree, 0, 1024, "a variable degree")
        require(self._edges().all(), "the ensemble needs edges of both types")

    @classmethod
    def from_paper(cls, eve_erasure: float) -> Self:
        """Table II for 0.6, or Table III for 0.75. Their fine code has an error floor."""
        checks = {0.6: {6: 1.0}, 0.75: {4: 0.25, 5: 0.75}}
        require(eve_erasure in checks, f"the paper has tables for 0.6 and 0.75, not {eve_erasure}")
        rows = [cells for _, cells in read_table(Path(__file__).with_name("degrees.csv"), "table")]
        variables = {
            (int(i), int(j)): float(w) for e, i, j, w in rows[1:] if float(e) == eve_erasure
        }
        return cls(variables, {9: 0.25, 10: 0.75}, checks[eve_erasure])

    @classmethod
    def split(cls, ensemble: Ensemble) -> Self:
        """Theorem II.1: halves each variable's edges, and keeps the rate and threshold."""
        variables: Counter[tuple[int, int]] = Counter()
        for degree, share in node_fractions(ensemble.variables).items():
            low, high = degree // 2, degree - degree // 2
            variables.update({(low, high): share / 2})
            variables.update({(high, low): share / 2})
        if min(ensemble.variables) < 4:
            warnings.warn(
                "this split leaves variables with one type 1 edge, so Bob's threshold is zero",
                stacklevel=2,
            )
        checks = node_fractions(ensemble.checks)
        return cls(variables, checks, checks)

    def _table(self) -> tuple[Array, Array]:
        """[kinds, 2] degrees, and their fractions."""
        return np.array(list(self.variables)), np.array(list(self.variables.values()))

    def _edges(self) -> Array:
        """Edges of each type for each variable."""
        degrees, shares = self._table()
        return shares @ degrees

    @property
    def fine_rate(self) -> float:
        return float(1 - self._edges()[0] / mean_degree(self.fine_checks))

    @property
    def secret_rate(self) -> float:
        return float(self._edges()[1] / mean_degree(self.secret_checks))

    @property
    def coarse_rate(self) -> float:
        return self.fine_rate - self.secret_rate

    def evolve(self, erasure: Array, *, coarse: bool = True) -> Iterator[Array]:
        """Equations 6 and 7: [2, channels] erasure probabilities at each iteration, without end.

        Without `coarse`, the type 2 checks are silent, as they are for Bob.
        """
        degrees, shares = self._table()
        weights = (shares[:, None] * degrees / self._edges()).T
        x = np.array([erasure, erasure], dtype=float)
        # `check_erasure` for both types at once: a search takes many thousands of these steps.
        checks = self.fine_checks, self.secret_checks
        sizes = np.array(sorted({*checks[0], *checks[1]}))
        edges = np.array([[size * each.get(size, 0) for size in sizes] for each in checks])
        parts, others = -(edges / edges.sum(axis=1, keepdims=True))[:, None], sizes[:, None] - 1.0
        while True:
            yield x
            logs = np.log1p(-np.minimum(x, 1 - 1e-16))
            y = np.maximum((parts @ np.expm1(others * logs[:, None]))[:, 0], 1e-100)
            if not coarse:
                y[1] = 1
            x = erasure * (weights @ np.exp(degrees @ np.log(y))) / y

    def _threshold(self, coarse: bool) -> float:
        degrees, _ = self._table()
        if (degrees.sum(axis=1) if coarse else degrees[:, 0]).min() < 2:
            return 0.0
        low, width = 0.0, 1.0
        for _ in range(3):
            width /= 25
            erasures, previous = low + width * np.arange(1, 26), np.full(25, 2.0)
            for step, x in enumerate(self.evolve(erasures, coarse=coarse)):
                worst = x.max(axis=0) if coarse else x[0]
                if step == _ITERATIONS or ((worst < DECODED) | (previous - worst < 1e-12)).all():
                    break
                previous = worst
            low += width * int((worst < DECODED).sum())
        return min(low, 1.0)

    def fine_threshold(self) -> float:
        """The largest erasure rate at which peeling decodes the fine code."""
        return self._threshold(coarse=False)

    def coarse_threshold(self) -> float:
        return self._threshold(coarse=True)

    def sample(self, length: int, rng: RngLike) -> tuple[ParityChecks, ParityChecks]:
        """H1 and H2. Each is grown alone: only the cycles of H1 matter to Bob."""
        length = as_count(length, 16, MAX_COLUMNS, "the code's length")
        variables = rng.permutation(drawn(self.variables, length))
        matrices = []
        for own, checks in zip(variables.T, (self.fine_checks, self.secret_checks), strict=True):
            count = max(1, round(own.sum() / mean_degree(checks)))
            degrees = fit_degrees(drawn(checks, count), int(own.sum()))
            matrices.append(grow_matrix(own, degrees, rng))
        return matrices[0], matrices[1]
