"""Density evolution of an LDPC code in turns with a detector (section IV-B of Nouri et al.).

Densities are populations of LLRs, signed so that a positive one is right.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from ..core.arrays import Array, Rng, RngLike
from ..core.linear import CERTAIN
from ..core.public import public
from ..core.workers import checkpoint
from .ensemble import Ensemble, drawn, node_fractions

_ROUNDS, _ITERATIONS = 80, 8
# It stands still when so many rounds leave more than this share of the errors.
_PATIENCE, _STILL = 4, 0.995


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


def _degrees(fractions: Mapping[Any, float], size: int, rng: Rng) -> Array:
    return rng.permutation(drawn(fractions, size))


def _phi(sizes: Array) -> Array:
    return -np.log(np.tanh(np.clip(sizes, 1e-10, 30) / 2))


def _from_checks(to_checks: Array, degrees: Array, rng: Rng) -> Array:
    # One complex sum carries the sizes and the count of wrong signs together.
    both = _sums(_phi(np.abs(to_checks)) + 1j * (to_checks < 0), degrees - 1, rng)
    return _phi(both.real) * (1 - 2 * (both.imag % 2))


def _ended(errors: list[float], posterior: Array) -> bool:
    """Appends the round's error probability."""
    errors.append(float((1 - np.sign(posterior)).mean() / 2))
    recent, earlier = errors[-_PATIENCE:], errors[:-_PATIENCE]
    return not errors[-1] or (len(errors) > 2 * _PATIENCE and min(recent) > _STILL * min(earlier))


@public
def density_evolution(
    ensemble: Ensemble,
    detector: Detector,
    rng: RngLike,
    *,
    punctured: float = 0.0,
    told: bool = False,
    rounds: int = _ROUNDS,
) -> Array:
    """The bit error probability after each turbo round, until it is zero or stands still.

    Args:
        punctured: the share of variables that are not sent.
        told: whether the receiver knows those, as Frank does.
    """
    size = detector.size
    edges, checks = (_degrees(each, size, rng) for each in (ensemble.variables, ensemble.checks))
    nodes = _degrees(node_fractions(ensemble.variables), size, rng)
    to_variables: Array = np.zeros(size)
    unsent, errors = rng.random(size) < punctured, [0.5]
    for _ in range(rounds):
        checkpoint()
        # The message to the detector combines all of a variable's checks, not all but one.
        seen = rng.permutation(detector(_sums(to_variables, nodes, rng)))
        seen = np.where(unsent, CERTAIN if told else 0, seen)
        for _ in range(_ITERATIONS):
            to_checks = seen + _sums(to_variables, edges - 1, rng)
            to_variables = _from_checks(to_checks, checks, rng)
        if _ended(errors, seen + _sums(to_variables, nodes, rng)):
            break
    return np.array(errors[1:])


def layered_evolution(
    variables: Mapping[Any, float],
    checks: Sequence[Mapping[int, float]],
    detector: Detector,
    rng: Rng,
) -> Array:
    """The same for checks in layers. Shares are of nodes; a variable has a degree in each layer."""
    size, layers = detector.size, np.arange(len(checks))
    nodes = _degrees(variables, size, rng)
    # For each layer: the other edges of an edge's variable, and the degree of its check.
    others = [
        _degrees({kind: kind[own] * n for kind, n in variables.items()}, size, rng)[:, layers]
        - (layers == own)
        for own in layers
    ]
    degrees = [_degrees({d: d * n for d, n in layer.items()}, size, rng) for layer in checks]
    to_variables: list[Array] = [np.zeros(size) for _ in layers]
    errors = [0.5]

    def heard(counts: Array) -> Array:
        return np.sum([_sums(to_variables[own], counts[:, own], rng) for own in layers], axis=0)

    for _ in range(_ROUNDS):
        checkpoint()
        seen = rng.permutation(detector(heard(nodes)))
        for own in np.tile(layers, _ITERATIONS):
            to_variables[own] = _from_checks(seen + heard(others[own]), degrees[own], rng)
        if _ended(errors, seen + heard(nodes)):
            break
    return np.array(errors[1:])
