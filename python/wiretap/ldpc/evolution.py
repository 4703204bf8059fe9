"""Density evolution of an LDPC code in turns with a detector (section IV-B of Nouri et al.).

Densities are populations of LLRs, signed so that a positive one is right.
"""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from ..core.arrays import Array, Rng, RngLike
from ..core.linear import CERTAIN
from ..core.public import public
from ..core.workers import checkpoint
from .ensemble import Ensemble, apportion, node_fractions

_ITERATIONS = 8
_PATIENCE = 4


class Detector(Protocol):
    size: int

    def __call__(self, priors: Array) -> Array: ...


def _sums(population: Array, terms: Array, rng: Rng) -> Array:
    """Sum i adds `terms[i]` random members, as a stretch of one shuffled running total."""
    shuffled = rng.permutation(population)
    totals = np.cumsum(
        np.concatenate([[0], shuffled, shuffled[: terms.max()]]), dtype=population.dtype
    )
    return totals[np.arange(len(terms)) + terms] - totals[: len(terms)]


def _degrees(fractions: Mapping[int, float], size: int, rng: Rng) -> Array:
    return rng.permutation(
        np.repeat(list(fractions), apportion(np.array(list(fractions.values())), size))
    )


def _phi(sizes: Array) -> Array:
    return -np.log(np.tanh(np.clip(sizes, 1e-10, 30) / 2))


@public
def density_evolution(
    ensemble: Ensemble,
    detector: Detector,
    rng: RngLike,
    *,
    punctured: float = 0.0,
    told: bool = False,
    rounds: int = 80,
) -> Array:
    """The bit error probability after each turbo round, until it is zero or stands still.

    Args:
        punctured: the share of variables that are not sent.
        told: whether the receiver knows those, as Frank does.
    """
    size = detector.size
    edges, checks = (_degrees(each, size, rng) for each in (ensemble.variables, ensemble.checks))
    nodes = _degrees(node_fractions(ensemble.variables), size, rng)
    unsent, to_variables, errors = rng.random(size) < punctured, np.zeros(size), [0.5]
    for _ in range(rounds):
        checkpoint()
        # The message to the detector combines all of a variable's checks, not all but one.
        seen = rng.permutation(detector(_sums(to_variables, nodes, rng)))
        seen = np.where(unsent, CERTAIN * told, seen)
        for _ in range(_ITERATIONS):
            to_checks = seen + _sums(to_variables, edges - 1, rng)
            # One complex sum carries the sizes and the count of wrong signs together.
            both = _sums(_phi(np.abs(to_checks)) + 1j * (to_checks < 0), checks - 1, rng)
            to_variables = _phi(both.real) * (1 - 2 * (both.imag % 2))
        posterior = seen + _sums(to_variables, nodes, rng)
        errors.append(float((1 - np.sign(posterior)).mean() / 2))
        stalled = len(errors) > 2 * _PATIENCE and min(errors[-_PATIENCE:]) > 0.995 * min(
            errors[:-_PATIENCE]
        )
        if not errors[-1] or stalled:
            break
    return np.array(errors[1:])
