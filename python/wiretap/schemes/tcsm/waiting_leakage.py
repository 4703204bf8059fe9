"""An upper estimate of what Eve learns when each symbol waits for its own antenna.

Eve hears every silence, and for each of Bob's blocks is given a list of channels that holds the one
Alice uses. The forward recursion then gives her information over a long stream. Frames are
independent, so that is at least the sum of what she learns of each.

A step is a symbol sent, or a silence: that lasts to the end of the block, and the symbol stays due.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ...channels.fading import Fading, Rayleigh
from ...channels.noise import Noise
from ...core.arrays import Array, Rng
from ...core.statistics import Estimate
from ...core.workers import checkpoint, parallel_map, seeded_batches
from . import leakage
from .signal_set import TcsmTrellis
from .waiting import WaitingMapper

_STEPS = 192
_FEWEST_STREAMS, _MOST_STREAMS = 32, 1024
_MOST_CANDIDATES = 256


class Silences(NamedTuple):
    """What Eve learns in all, and from the times of the silences alone; the share of slots used."""

    total: leakage.Information
    timing: leakage.Information
    active_share: float


class DuePosterior:
    """The forward recursion over the branch that is due and a list of channels, for many streams.

    Attributes:
        past: the information density, in nats, of the blocks that have ended.
    """

    def __init__(self, trellis: TcsmTrellis, candidates: int, in_tail: Array) -> None:
        self._trellis, self._label = trellis, trellis.label.ravel()
        self._into = np.eye(trellis.states, dtype=np.float32)[trellis.next_state.ravel()]
        shape = len(in_tail), candidates, trellis.states
        self._alpha = self._due(np.full(shape, 1 / np.prod(shape[1:]), np.float32), in_tail)
        self._told: Array = np.zeros(shape[:2])
        self.past: Array = np.zeros(len(in_tail))

    def _due(self, states: Array, in_tail: Array) -> Array:
        inputs = self._trellis.label.shape[1]
        prior = np.where(in_tail[:, None], np.arange(inputs) == 0, 1 / inputs).astype(np.float32)
        return np.repeat(states, inputs, axis=2) * np.tile(prior, self._trellis.states)[:, None]

    def end_blocks(self, ended: Array) -> None:
        candidates = self._told.shape[1]
        self.past[ended] += special.logsumexp(self._told[ended], axis=1) - np.log(candidates)
        self._told[ended] = 0
        self._alpha[ended] = self._alpha[ended].mean(axis=1, keepdims=True)

    def step(self, likelihoods: Array, labels: Array, sent: Array, next_in_tail: Array) -> None:
        """`likelihoods`, [streams, candidates, labels], are of what was heard, if each was due."""
        with np.errstate(divide="ignore"):
            self._told += np.log(likelihoods[np.arange(len(labels)), :, labels])
        alpha = (self._alpha + leakage.FLOOR) * likelihoods.take(self._label, axis=2)
        total = alpha.sum(axis=(1, 2))
        self.past -= np.log(total)
        alpha /= total[:, None, None]
        alpha[sent] = self._due(
            np.einsum("wcb,bs->wcs", alpha[sent], self._into), next_in_tail[sent]
        )
        self._alpha = alpha


def _streams(
    mapper: WaitingMapper,
    length: int,
    bob: Rayleigh,
    eve: Rayleigh,
    listed: int,
    count: int,
    rng: Rng,
) -> Array:
    """[streams, 5]: both densities in nats and their symbols; whole blocks' symbols and slots."""
    trellis, noise, period = mapper.trellis, Noise(rng), bob.coherence
    antennas, rows = trellis.antennas, np.arange(count)
    # A stream runs on to the end of a listed block: cut short, it would hide the list's best part.
    steps = _STEPS + period if listed > 1 else _STEPS
    position = rng.integers(length, size=(count, 1)) + np.arange(-trellis.tail, steps + 1)
    in_tail = position % length >= length - trellis.tail
    bits = rng.integers(2, size=(*position.shape, trellis.input_bits)) * ~in_tail[..., None]
    labels = trellis.labels(bits.reshape(count, -1))[:, trellis.tail :]
    in_tail = in_tail[:, trellis.tail :]

    ears = [DuePosterior(trellis, listed, in_tail[:, 0]) for _ in range(2)]
    start = rng.integers(1 << 30, size=count) * period
    time, due = start.copy(), np.zeros(count, int)
    drawn: Array = np.full(count, -1)
    own: Array = np.zeros((count, antennas), np.complex64)
    antenna, factor, allowed = (np.zeros((count, listed, antennas), t) for t in (int, "c8", bool))
    found, running = np.zeros((count, 5)), np.ones(count, bool)
    for step in range(1, steps + 1):
        checkpoint()
        moved, drawn = time // eve.coherence != drawn, time // eve.coherence
        own[moved] = noise.gaussian(int(moved.sum()) * antennas).reshape(-1, antennas)
        fresh = time % period == 0
        states = leakage.likely_states(own[fresh], listed, bob, eve, noise).reshape(-1, antennas)
        drawn_now = (*mapper.subset_symbols(states), mapper.allowed(states))
        for table, values in zip((antenna, factor, allowed), drawn_now, strict=True):
            table[fresh] = values.reshape(-1, listed, antennas)

        label = labels[rows, due]
        sent = allowed[rows, 0, label // trellis.psk]
        gains = (own[rows[:, None, None], antenna] * factor).reshape(count, listed, -1)
        samples = eve.add_noise(
            gains[rows, 0, label // trellis.psk] * mapper.alphabet[label % trellis.psk], noise
        )
        metrics = mapper.label_metrics(np.repeat(samples[:, None], listed, 1), gains, eve)
        fits = np.repeat(allowed == sent[:, None, None], trellis.psk, axis=2)
        metrics = np.where(fits, metrics * sent[:, None, None], -np.inf)
        metrics -= metrics.max(axis=(1, 2), keepdims=True)
        heard = np.exp(np.maximum(metrics, leakage.LOG_FLOOR)) * fits

        due += sent
        time += np.where(sent, 1, period - time % period)
        ended = (time % period == 0) | (step == steps)
        for ear, likelihoods in zip(ears, (heard, fits.astype(np.float32)), strict=True):
            ear.step(likelihoods, label, sent, in_tail[rows, due])
            ear.end_blocks(ended)
        if step >= _STEPS:
            rest = -time % period
            whole = due + rest * allowed[:, 0].all(axis=1), time + rest - start
            found[running] = np.column_stack([*(ear.past for ear in ears), due, *whole])[running]
            running &= ~ended
    return found


def silence_information(
    mapper: WaitingMapper, length: int, bob: Rayleigh, eve: Rayleigh, seed: int | None
) -> Silences:
    """In bits for each symbol that carries the message, in frames of `length` symbols."""
    trellis = mapper.trellis
    Fading(trellis.antennas, bob, eve, 0)  # Refuses channels that cannot go together.
    size = len(trellis.points) + trellis.label.size
    affordable = leakage.affordable(2 * _STEPS * size)
    most_listed = _MOST_CANDIDATES if bob.coherence <= leakage.LONGEST_LISTED_BLOCK else 1
    listed = int(np.clip(affordable // _FEWEST_STREAMS // bob.coherence, 1, most_listed))
    streams = int(np.clip(affordable // listed, _FEWEST_STREAMS, _MOST_STREAMS))
    batches = seeded_batches(streams, int(np.clip((1 << 18) // (size * listed), 1, 512)), seed)
    found = parallel_map(lambda each: _streams(mapper, length, bob, eve, listed, *each), batches)
    total, timing, sent, symbols, slots = np.concatenate(list(found)).T
    share = symbols.sum() / slots.sum()
    leakage.require_activity(share > 1e-3, bob)

    def information(nats: Array) -> leakage.Information:
        bits = nats / np.log(2) * length / (length - trellis.tail)
        ratio = bits.sum() / sent.sum()
        rate = Estimate.of_mean(ratio + (bits - ratio * sent) / sent.mean())
        blocks = sent.sum() / min(bob.coherence, _STEPS)
        return leakage.limited(rate, streams, blocks, trellis.input_bits, listed)

    return Silences(information(total), information(timing), float(share))
