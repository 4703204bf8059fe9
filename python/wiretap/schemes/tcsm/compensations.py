"""Learning one of Bob's blocks while Eve's own gains change.

Through the block each antenna sends the turns of one number. Eve finds those numbers first, without
the trellis. Then she searches over the trellis for the subset and the turn of each.
"""

import itertools
import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ... import _kernels
from ...core.arrays import Array, Rng
from .echoes import background, echo
from .mapper import Mapper
from .signal_set import TcsmTrellis

_SOURCES = 64
_WITNESSES = 192
_SEARCHED_SLOTS_EACH = 8
_MOST_PATTERNS = 8192
_KEPT = 32
_CLIMBERS = 8
_MOVES = 128
_MOST_CLIMBS = 24
# The relative error that Eve allows her estimate of the strength of one of Bob's gains.
_ORDER_TOLERANCE = 0.1


def learn_gains(
    mapper: Mapper,
    samples: Array,
    starts: Array,
    heats: Array,
    variance: float,
    gains: Array | None = None,
    antenna: Array | None = None,
) -> tuple[Array, Array]:
    """The kernel of that name, for this mapper's trellis and alphabet."""
    alphabet = mapper.alphabet if mapper.trellis.qam else None
    return _kernels.learn_gains(
        mapper.label_kernel, samples, starts, heats, variance, gains, antenna, alphabet
    )


class Guesses(NamedTuple):
    """Each subset's antenna and first symbol, [candidates, subsets], and each row's log-prior."""

    antenna: Array
    sent: Array
    prior: Array

    def transfer(self, mapper: Mapper, samples: Array, gains: Array, variance: float) -> Array:
        """[candidates, states, states] log-probabilities of getting from state to state."""
        _, transfer = learn_gains(
            mapper, samples, self.sent, np.empty(0), variance, gains, self.antenna
        )
        return transfer + self.prior[:, None, None]


def symmetries(trellis: TcsmTrellis) -> list[tuple[Array, int]]:
    """The orders and signs of the subsets that explain the same samples by shifted data."""
    constant = trellis.label[trellis.next_state == np.arange(trellis.states)[:, None]]
    shifts = zip(*np.divmod(constant, trellis.psk), strict=True)
    subsets, half = np.arange(trellis.antennas), trellis.psk // 2
    return [(subsets ^ m, -1 if k else 1) for m, k in shifts if k % half == 0]


def _antenna_symbols(samples: Array, gains: Array, variance: float, psk: int) -> Array:
    """What each antenna sends, but for a turn: the sample-to-gain ratio that most others echo."""
    witness, source = (
        np.linspace(0, len(samples) - 1, min(count, len(samples))).astype(int)
        for count in (_WITNESSES, _SOURCES)
    )
    antennas, by_antenna = gains.shape[1], gains.T[:, :, None]
    density = echo(
        samples[witness],
        gains.T[:, None, witness],
        samples[source, None],
        by_antenna[:, source],
        variance,
        psk,
    ) / background(samples[witness], variance)
    # A sample always echoes itself.
    density = np.where(source[:, None] == witness, np.minimum(density, 1), density)
    explained, chosen = np.zeros((antennas, len(witness))), np.zeros(antennas, int)
    # The clearest antenna goes first. Samples that it explains no longer count for the others.
    waiting = list(range(antennas))
    while waiting:
        scores = np.log(1 + explained.sum(axis=0) + density[waiting]).sum(axis=2)
        row, best = divmod(int(scores.argmax()), len(source))
        antenna = waiting.pop(row)
        chosen[antenna], explained[antenna] = best, density[antenna, best]
    for antenna in 2 * list(range(antennas)):
        others = np.delete(explained, antenna, axis=0).sum(axis=0)
        chosen[antenna] = np.log(1 + others + density[antenna]).sum(axis=1).argmax()
        explained[antenna] = density[antenna, chosen[antenna]]
    gain = gains[source[chosen], np.arange(antennas)]
    return samples[source[chosen]] * gain.conj() / (np.abs(gain) ** 2 + 1e-12)


def _prior(mapper: Mapper, sent: Array) -> Array:
    """How well the gains that these symbols would undo keep to Alice's order of the antennas."""
    bases = np.abs(mapper.trellis.base_points)
    order, size = np.argsort(bases.round(5), kind="stable"), np.abs(sent) + 1e-12
    falls = -np.diff(np.log(bases / size)[:, order], axis=1)
    if mapper.compensation_limit and not mapper.silence:
        # A clipped symbol stands for any weaker gain.
        clipped = size > (1 - _ORDER_TOLERANCE) * mapper.compensation_limit**0.5
        falls[clipped[:, order[:-1]]] = 0
    return -np.log1p((falls.clip(0) / _ORDER_TOLERANCE) ** 2).sum(axis=1) * 2


@cache
def _every_pattern(antennas: int, psk: int) -> tuple[Array, Array]:
    orders = np.array(list(itertools.permutations(range(antennas))), np.int32)
    turns = np.array(list(itertools.product(range(psk), repeat=antennas)))
    return np.repeat(orders, len(turns), axis=0), np.tile(turns, (len(orders), 1))


class _Search:
    """Ranks and improves candidates against some samples."""

    def __init__(self, mapper: Mapper, samples: Array, gains: Array, variance: float) -> None:
        self._mapper, self._samples, self._gains, self._variance = mapper, samples, gains, variance

    def scored(
        self, antenna: Array, sent: Array, heats: tuple[float, ...] = ()
    ) -> tuple[Array, Array]:
        """The symbols after a step of learning at each multiple of the noise, and their scores."""
        schedule = self._variance * np.array(heats)
        sent, transfer = learn_gains(
            self._mapper, self._samples, sent, schedule, self._variance, self._gains, antenna
        )
        likelihood = np.nan_to_num(transfer.reshape(len(sent), -1).max(axis=1), nan=-np.inf)
        return sent, likelihood + _prior(self._mapper, sent)

    def best(
        self, antenna: Array, sent: Array, count: int, heats: tuple[float, ...] = ()
    ) -> tuple[Array, Array]:
        sent, scores = self.scored(antenna, sent, heats)
        kept = np.argsort(-scores, kind="stable")[:count]
        return antenna[kept], sent[kept]

    def _moved(self, antenna: Array, sent: Array, count: int, rng: Rng) -> tuple[Array, Array]:
        """For each candidate: itself, then `count` - 1 with two subsets exchanged and turned."""
        antenna, sent = np.repeat(antenna, count, axis=0), np.repeat(sent, count, axis=0)
        rows = np.flatnonzero(np.arange(len(sent)) % count)[:, None]
        pair = rng.integers(sent.shape[1], size=(len(rows), 2))
        antenna[rows, pair] = antenna[rows, pair[:, ::-1]]
        sent[rows, pair] = sent[rows, pair[:, ::-1]] * rng.choice(self._mapper.turns, pair.shape)
        return antenna, sent

    def patterns(self, symbols: Array, rng: Rng) -> tuple[Array, Array]:
        """Good orders and turns of the antennas' symbols: the best of all, or local peaks."""
        antennas, turns = len(symbols), self._mapper.inverses
        if math.factorial(antennas) * len(turns) ** antennas <= _MOST_PATTERNS:
            antenna, turn = _every_pattern(antennas, len(turns))
            return self.best(antenna, symbols[antenna] * turns[turn], _KEPT)
        antenna = rng.random((_MOVES * _CLIMBERS, antennas)).argsort(axis=1).astype(np.int32)
        antenna, sent = self.best(
            antenna, symbols[antenna] * rng.choice(turns, antenna.shape), _CLIMBERS
        )
        for _ in range(_MOST_CLIMBS):
            antenna, sent = self._moved(antenna, sent, _MOVES, rng)
            step = self.scored(antenna, sent)[1].reshape(-1, _MOVES).argmax(axis=1)
            rows = step + _MOVES * np.arange(len(step))
            antenna, sent = antenna[rows], sent[rows]
            if not step.any():
                break
        return antenna, sent

    def repaired(self, antenna: Array, sent: Array, rng: Rng) -> tuple[Array, Array]:
        """Tries the best candidate with subsets exchanged, and with one symbol drawn afresh."""
        tried, moved = self._moved(antenna[:1], sent[:1], 3 * _KEPT, rng)
        tried[_KEPT:], moved[_KEPT:] = antenna[0], sent[0]
        rows = np.arange(_KEPT, len(moved))
        subset = rng.integers(sent.shape[1], size=len(rows))
        slot = rng.integers(len(self._samples), size=len(rows))
        gain = self._gains[slot, tried[rows, subset]]
        fresh = self._samples[slot] * gain.conj() / (np.abs(gain) ** 2 + 1e-12)
        moved[rows, subset] = fresh * rng.choice(self._mapper.inverses, len(rows))
        return self.best(np.vstack([antenna, tried]), np.vstack([sent, moved]), _KEPT, (4, 2, 1))


def learnt_guesses(mapper: Mapper, samples: Array, gains: Array, variance: float) -> Guesses:
    """The likeliest mappings of one block, from [slots] samples and [slots, antennas] gains."""
    rng, start = np.random.default_rng(0), slice(_SEARCHED_SLOTS_EACH * gains.shape[1])
    whole = _Search(mapper, samples, gains, variance)
    # Symbols taken from single samples are as noisy again as the samples.
    quick = _Search(mapper, samples[start], gains[start], 2 * variance)
    symbols = _antenna_symbols(samples, gains, variance, len(mapper.turns))
    antenna, sent = whole.best(*quick.patterns(symbols, rng), _KEPT, (4, 2, 1, 1))
    for _ in range(2):
        antenna, sent = whole.repaired(antenna, sent, rng)
    # Better symbols may call for another pattern.
    again, moved = quick.patterns(sent[0, np.argsort(antenna[0])] * mapper.alphabet[0], rng)
    antenna, sent = whole.best(
        np.vstack([antenna, again]), np.vstack([sent, moved]), 2 * _KEPT, (1,)
    )
    twins = symmetries(mapper.trellis)
    antenna = np.vstack([antenna, *(antenna[0, order] for order, _ in twins)])
    sent = np.vstack([sent, *(sent[0, order] * sign for order, sign in twins)])
    return Guesses(antenna, sent, _prior(mapper, sent))
