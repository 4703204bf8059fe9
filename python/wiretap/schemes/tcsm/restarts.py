"""Learning blocks through which Eve's gains stand still, as Bob's do.

Each function takes [blocks, slots] samples and Eve's [blocks, antennas] gains.
"""

import itertools
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from .compensations import learn_gains, symmetries
from .mapper import Mapper

_RESTARTS = 32
_ITERATIONS = 16
_REPAIRS = 2


class Found(NamedTuple):
    """[blocks, candidates, ...]: each subset's gain, and log-likelihoods from state to state."""

    gains: Array
    transfer: Array

    @property
    def best(self) -> Array:
        """[blocks, subsets]"""
        scores = np.fmax(self.transfer.max(axis=(2, 3)), -np.inf)
        return self.gains[np.arange(len(scores)), scores.argmax(axis=1)]


class _Draws(NamedTuple):
    """The samples and factors that start the runs; the subsets that repairs exchange, and turns."""

    slots: Array
    factors: Array
    pairs: Array
    turns: Array


@lru_cache(maxsize=256)
def _draws(slots: int, subsets: int, symbols: int, turns: int) -> _Draws:
    """The same for every block. Seeded sweeps depend on the order in which these are drawn."""
    rng, shape = np.random.default_rng(0), (_RESTARTS, subsets)
    starts = rng.integers(slots, size=shape), rng.integers(symbols, size=shape)
    count = _REPAIRS * (_RESTARTS - 1)
    moves = np.array([[rng.integers(n, size=2) for n in (subsets, turns)] for _ in range(count)])
    return _Draws(*starts, *(moves[:, n].reshape(_REPAIRS, -1, 2) for n in range(2)))


def _learn(mapper: Mapper, samples: Array, starts: Array, heats: Array, variance: float) -> Found:
    each = zip(samples, starts, heats.astype(np.float32), strict=True)
    found = [learn_gains(mapper, *block, variance) for block in each]
    return Found(*map(np.array, zip(*found, strict=True)))


def all_patterns(mapper: Mapper, samples: Array, gains: Array, variance: float) -> Found:
    """Every order of the antennas and turn of the symbols, with no compensation."""
    blocks, antennas = gains.shape
    orders = np.array(list(itertools.permutations(range(antennas))))
    patterns = (gains[:, orders][:, :, None] * mapper.turns[:, None]).reshape(blocks, -1, antennas)
    return _learn(mapper, samples, patterns, np.empty((blocks, 0)), variance)


def learnt(mapper: Mapper, samples: Array, gains: Array, variance: float) -> Found:
    """Expectation-maximisation from random samples, with the noise variance annealed."""
    draws = _draws(samples.shape[1], gains.shape[1], len(mapper.inverses), len(mapper.turns))
    starts = samples[:, draws.slots] * mapper.inverses[draws.factors]
    starts[:, 0] = mapper.trellis.base_points
    hottest = np.maximum(np.median(np.abs(samples) ** 2, axis=1).astype(float) / 2, variance)
    heats = np.geomspace(hottest, variance, _ITERATIONS, axis=1)
    found = _learn(mapper, samples, starts, heats, variance)

    # A run often finds the right points but gives them to the wrong subsets, or turned. So the
    # best is tried again with two subsets exchanged and each turn of them.
    rows = np.arange(1, _RESTARTS)
    for pairs, turns in zip(draws.pairs, draws.turns, strict=True):
        best = found.best
        starts = np.repeat(best[:, None], _RESTARTS, axis=1)
        for side in range(2):
            starts[:, rows, pairs[:, side]] = (
                best[:, pairs[:, 1 - side]] * mapper.turns[turns[:, side]]
            )
        found = _learn(mapper, samples, starts, heats[:, -6::2], variance)
    # Twins explain the same samples by data shifted by a constant input.
    best = found.best
    twins = [best[:, None, order] * sign for order, sign in symmetries(mapper.trellis)]
    return _learn(mapper, samples, np.hstack([*twins, found.gains]), heats[:, -1:], variance)
