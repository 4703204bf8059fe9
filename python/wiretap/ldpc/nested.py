"""A punctured code in two layers of checks: Bob's, and one more check for each secret bit.

A secret bit is a variable of degree 1 that is not sent. Its check tells Bob nothing, and is whole
for Frank, who is told the bit. So each of them decodes on checks that suit his own channel.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..core.arrays import Array, Rng
from ..core.errors import require
from .code import LdpcCode
from .ensemble import Ensemble, apportion, drawn, fit_degrees, grow_matrix
from .evolution import Detector, layered_evolution
from .matrix import ParityChecks


class Nested(NamedTuple):
    """All numbers are for one sent bit.

    Attributes:
        variables: the sent variables with each pair of degrees, in Bob's layer and in the other.
        checks: for each layer, the checks that have each number of sent variables.
    """

    variables: Mapping[tuple[int, int], float]
    checks: tuple[Mapping[int, float], Mapping[int, float]]

    @property
    def carried(self) -> float:
        return 1 - sum(self.checks[0].values())

    @property
    def secret(self) -> float:
        return sum(self.checks[1].values())

    @property
    def random(self) -> float:
        return self.carried - self.secret

    @property
    def punctured(self) -> float:
        """The share of all variables that are not sent: q of equation 19 in Nouri et al."""
        return self.secret / (1 + self.secret)

    @property
    def ensemble(self) -> Ensemble:
        """The degrees of the whole matrix, with its layers mixed."""
        variables = [(1, self.secret), *((a + b, n) for (a, b), n in self.variables.items())]
        checks = [*self.checks[0].items(), *((d + 1, n) for d, n in self.checks[1].items())]
        return Ensemble(_by_edges(variables), _by_edges(checks))

    @property
    def bobs_view(self) -> tuple[Ensemble, float]:
        """The ensemble that Bob decodes, and the share of it that is punctured."""
        variables = [(a, nodes) for (a, _), nodes in self.variables.items()]
        return Ensemble(_by_edges(variables), _by_edges(self.checks[0].items())), 0.0

    def evolve(self, detector: Detector, rng: Rng, told: bool) -> Array:
        """As `density_evolution`. The second layer serves only one who is `told`."""
        return layered_evolution(
            self.variables, self.checks if told else self.checks[:1], detector, rng
        )

    def _layer(self, layer: int, degrees: Array, rng: Rng) -> Any:
        """Its checks' degrees bend to make the edges meet."""
        counts = self.checks[layer]
        wanted = drawn(counts, max(1, round(len(degrees) * sum(counts.values()))))
        ones, others = wanted[wanted == 1], wanted[wanted > 1]
        # Rounding may leave too few edges, or too many for checks of one.
        short = len(ones) + 2 * len(others) - int(degrees.sum())
        degrees = degrees.copy()
        if short > 0:
            degrees[np.argsort(degrees, kind="stable")] += apportion(np.ones(len(degrees)), short)
        if len(others):
            others = fit_degrees(others, int(degrees.sum()) - len(ones))
        else:
            ones += apportion(np.ones(len(ones)), int(degrees.sum()) - len(ones))
        return grow_matrix(degrees, np.concatenate([ones, others]), rng).to_sparse()

    def build(self, sent: int, rng: Rng) -> LdpcCode:
        pairs = drawn(self.variables, sent)
        bobs, secrets = (self._layer(layer, pairs[:, layer], rng) for layer in (0, 1))
        matrix = sparse.bmat([[bobs, None], [secrets, sparse.identity(secrets.shape[0])]], "csr")
        # A secret bit that is a sum of others is no message bit, and its check tells Frank nothing.
        hidden: Array = np.arange(sent, matrix.shape[1])
        checks = ParityChecks.of(matrix)
        free = checks.solver(np.arange(checks.width) < sent, hidden).free_columns
        shown, hidden = free[free < sent], free[free >= sent]
        require(len(hidden), "the code is too short to hold a secret bit")
        rows = np.concatenate([np.arange(bobs.shape[0]), hidden - sent + bobs.shape[0]])
        checks = ParityChecks.of(matrix[rows][:, np.concatenate([np.arange(sent), hidden])])
        # The first random bits are the ones that an audit may reveal, so they should tell most.
        shown = rng.permutation(shown)
        shown = shown[np.argsort(-checks.column_degrees[shown], kind="stable")]
        message = np.concatenate([sent + rng.permutation(len(hidden)), shown])
        return LdpcCode(checks, message, rng.permutation(sent))


def _by_edges(nodes: Iterable[tuple[int, float]]) -> dict[int, float]:
    edges: dict[int, float] = defaultdict(float)
    for degree, count in nodes:
        edges[degree] += degree * count
    return edges
