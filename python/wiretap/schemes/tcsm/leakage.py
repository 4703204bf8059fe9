"""An upper estimate of what Eve learns, for any pair of coherences.

Three steps make it computable, and each can only raise it.

1. For each of Bob's blocks Eve is given a list of channels that holds the one Alice uses.
2. A block that is long, or that frames share, has a list of one. What she hears outside a frame
   then tells her nothing more about it.
3. The stream is cut into windows that split no longer list. Given the labels the windows are
   independent, so their informations add up to at least that of the whole.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ...channels.fading import Fading, Rayleigh
from ...channels.noise import Noise
from ...core.arrays import Array, Rng
from ...core.errors import require
from ...core.statistics import RISK, Estimate
from ...core.workers import checkpoint, parallel_map, seeded_batches
from .mapper import Mapper
from .signal_set import TcsmTrellis

_MOST_CANDIDATES = 512
LONGEST_LISTED_BLOCK = 64
_UNLISTED_WINDOW = 128
_BLOCKS = 2048
_FEWEST_WINDOWS = 64
# Labels and branches visited, over all slots and candidates: about two seconds' worth.
_WORK = 1 << 27
_STEP_WORK = 1 << 17
# Floors that keep products clear of subnormal numbers, which are slow.
FLOOR, LOG_FLOOR = np.float32(1e-18), np.float32(-40)


class Information(NamedTuple):
    """In bits for each symbol that carries the message.

    Attributes:
        limit: what the rate stays below, but for a chance of RISK.
        candidates: the length of Eve's lists.
    """

    rate: Estimate
    limit: float
    candidates: int


def affordable(work: int) -> int:
    """How many runs an audit may make that each visit `work` labels and branches."""
    return _WORK // work


def require_activity(enough: bool, bob: Rayleigh) -> None:
    require(enough, f"with Bob at {bob}, this power limit would keep Alice silent nearly always")


def limited(rate: Estimate, runs: int, blocks: float, most: float, candidates: int) -> Information:
    """For a rate of at most `most`, from independent runs that drew `blocks` blocks in all."""
    # At a low SNR she gets most of her bits in the rare blocks where Alice undoes a deep fade. The
    # spread shows nothing of blocks too rare to have been drawn, so those count as read in full.
    unseen = -np.log(RISK) / blocks * most
    limit = rate.value - special.stdtrit(runs - 1, RISK) * rate.error + unseen
    capped = Estimate(min(rate.value, float(most)), rate.error)
    return Information(capped, float(np.clip(limit, 0, most)), candidates)


def _as_alice_knows(gains: Array, bob: Rayleigh, noise: Noise) -> Array:
    """The law of `bob.estimate(bob.sound(gains))`, without drawing each pilot."""
    pilots, variance = bob.pilots, bob.noise_variance
    if not pilots:
        return gains
    error = noise.gaussian(gains.size).reshape(gains.shape) * (variance / pilots) ** 0.5
    return (gains + error) * (pilots / (pilots + variance))


def likely_states(to_eve: Array, count: int, bob: Rayleigh, eve: Rayleigh, noise: Noise) -> Array:
    """[blocks, count, antennas] draws of Bob's gains as Alice knows them, given Eve's."""
    shape, near = (len(to_eve), count, to_eve.shape[1]), eve.correlation
    spread = noise.gaussian(int(np.prod(shape))).reshape(shape)
    gains = near * to_eve[:, None] + (1 - near**2) ** 0.5 * spread
    return _as_alice_knows(gains, bob, noise).astype(np.complex64)


class Posterior:
    """The forward recursion over the trellis and a list of channels, for many windows at once.

    A window starts in state 0. `density` is the information density so far, in nats.
    """

    def __init__(self, trellis: TcsmTrellis, windows: int) -> None:
        incoming = np.argsort(trellis.next_state.ravel(), kind="stable").reshape(trellis.states, -1)
        self._source, self._input = np.divmod(incoming, incoming.shape[1])
        self._label = trellis.label.ravel()[incoming]
        self._alpha: Array = np.zeros((trellis.states, windows, 1), np.float32)
        self._alpha[0] = 1
        self._told: Array = np.zeros((windows, 1))
        self._past: Array = np.zeros(windows)

    def begin_block(self, listed: Array) -> None:
        """`listed`, [windows, candidates], marks the channels that are on each new list."""
        prior = (listed / listed.sum(axis=1, keepdims=True)).astype(np.float32)
        self._past = self.density
        self._told = np.where(listed, np.log(prior.max(axis=1, keepdims=True)), -np.inf)
        self._alpha = self._alpha.sum(axis=2, keepdims=True) * prior

    def step(self, metrics: Array, labels: Array, in_tail: Array) -> None:
        """Takes [labels, windows, candidates] log-likelihoods, and the labels that were sent."""
        metrics = metrics - metrics.max(axis=(0, 2), keepdims=True)
        self._told = self._told + metrics[labels, np.arange(len(labels))]
        likelihoods = np.exp(np.maximum(metrics, LOG_FLOOR, out=metrics), out=metrics)
        branches = self._alpha[self._source] * likelihoods[self._label]
        if in_tail.any():
            branches[:, :, in_tail] *= (self._input == 0)[..., None, None]
        alpha = branches.sum(axis=1)
        total = alpha.sum(axis=(0, 2))
        self._alpha = alpha / total[:, None] + FLOOR
        self._past = self._past - np.log(total / np.where(in_tail, 1, self._input.shape[1]))

    @property
    def density(self) -> Array:
        return self._past + special.logsumexp(self._told, axis=1)


@dataclass(frozen=True)
class _Stream:
    """Frames of `length` sent one after another, seen through windows of `blocks` * `slots`."""

    mapper: Mapper
    length: int
    bob: Rayleigh
    eve: Rayleigh
    blocks: int
    slots: int
    candidates: int

    def _active_blocks(self, count: int, rng: Rng) -> tuple[Array, Array, Array]:
        """Their numbers among all blocks, Alice's state, and gains for an Eve who follows Bob."""
        bob, eve = (replace(each, coherence=1) for each in (self.bob, self.eve))
        process, noise = Fading(self.mapper.trellis.antennas, bob, eve, rng), Noise(rng)
        parts: list[tuple[Array, Array, Array]] = []
        found, step = 0, max(count, 1024)
        while found < count:
            require_activity((len(parts) - 16) * step < 1000 * found, self.bob)
            to_bob, to_eve = process.take(step)
            state = _as_alice_knows(to_bob, self.bob, noise)
            active = np.flatnonzero(self.mapper.pauses.active(state))
            parts.append((active + len(parts) * step, state[active], to_eve[active]))
            found += len(active)
        number, state, to_eve = (np.concatenate(each)[:count] for each in zip(*parts, strict=True))
        return number, state, to_eve

    def _eves_gains(self, times: Array, noise: Noise) -> Array:
        """[windows, slots, antennas], at these [windows, slots] times."""
        fresh = np.diff(times // self.eve.coherence, axis=1, prepend=-1) != 0
        table = noise.gaussian(int(fresh.sum()) * self.mapper.trellis.antennas)
        return table.reshape(fresh.sum(), -1)[fresh.cumsum().reshape(fresh.shape) - 1]

    def densities(self, windows: int, rng: Rng) -> Array:
        """The information density of each of some random windows, in bits a slot."""
        mapper, trellis, noise = self.mapper, self.mapper.trellis, Noise(rng)
        span, period, rows = self.blocks * self.slots, self.bob.coherence, np.arange(windows)
        # A window starts some way before its first sample, so that its first state is unknown.
        position: Array = rng.integers(1 << 40, size=(windows, 1)) * span + np.arange(
            -trellis.tail, span
        )
        in_tail: Array = position % self.length >= self.length - trellis.tail
        bits = rng.integers(2, size=(*position.shape, trellis.input_bits)) * ~in_tail[..., None]
        labels = trellis.labels(bits.reshape(windows, -1))
        posterior = Posterior(trellis, windows)
        unheard = np.zeros((len(trellis.points), windows, 1), np.float32)
        for t in range(trellis.tail):
            posterior.step(unheard, labels[:, t], in_tail[:, t])
        position, in_tail, labels = (a[:, trellis.tail :] for a in (position, in_tail, labels))

        block = position // period - position[:, :1] // period
        most = self.blocks if self.slots == period else -(-span // period) + 1
        number, state, to_eve = self._active_blocks(windows * most, rng)
        index = rows[:, None] * most + block
        # Eve's gains run on through Alice's silences.
        silent = number[index] - number[index[:, :1]] - block
        times = position + silent * period
        own = to_eve[index] if self.eve.correlation else self._eves_gains(times, noise)

        for t in range(span):
            if t % self.slots == 0:
                checkpoint()
                others = likely_states(own[:, t], self.candidates - 1, self.bob, self.eve, noise)
                states = np.hstack([state[index[:, t], None], others], dtype=np.complex64)
                listed = mapper.pauses.active(states.reshape(-1, trellis.antennas)).reshape(
                    windows, -1
                )
                listed[position[:, t] % self.length + period > self.length, 1:] = False
                posterior.begin_block(listed)
            begins = t % self.slots == 0 or (block[:, t] != block[:, t - 1]).any()
            if begins:
                states[:, 0] = state[index[:, t]]
                antenna, sent = (
                    each.T.reshape(-1, windows, self.candidates)
                    for each in mapper.subset_symbols(states.reshape(-1, trellis.antennas))
                )
            if begins or (own[:, t] != own[:, t - 1]).any():
                gains = own[:, t].ravel()[antenna + trellis.antennas * rows[:, None]] * sent
                points = (gains[:, None] * mapper.alphabet[:, None, None]).reshape(
                    -1, *sent.shape[1:]
                )
            error = points - self.eve.add_noise(points[labels[:, t], rows, 0], noise)[:, None]
            metrics = (error.real**2 + error.imag**2) * np.float32(-1 / self.eve.noise_variance)
            posterior.step(metrics, labels[:, t], in_tail[:, t])
        return posterior.density / np.log(2) / span


def eve_information(
    mapper: Mapper, length: int, bob: Rayleigh, eve: Rayleigh, seed: int | None
) -> Information:
    """For frames of `length` symbols, in a stream whose first frame begins one of Bob's blocks."""
    trellis = mapper.trellis
    Fading(trellis.antennas, bob, eve, 0)  # Refuses channels that cannot go together.
    listed = bob.coherence <= LONGEST_LISTED_BLOCK
    slots = bob.coherence if listed else _UNLISTED_WINDOW
    blocks = max(1, LONGEST_LISTED_BLOCK // slots)
    size = len(trellis.points) + trellis.label.size
    runs = affordable(blocks * slots * size)
    windows = max(_FEWEST_WINDOWS, min(_BLOCKS // blocks, runs))
    candidates = int(np.clip(runs // windows, 1, _MOST_CANDIDATES if listed else 1))

    stream = _Stream(mapper, length, bob, eve, blocks, slots, candidates)
    batches = seeded_batches(windows, int(np.clip(_STEP_WORK // (size * candidates), 1, 512)), seed)
    densities = np.concatenate(list(parallel_map(lambda each: stream.densities(*each), batches)))
    rate = Estimate.of_mean(densities * length / (length - trellis.tail))

    return limited(rate, windows, windows * blocks, trellis.input_bits, candidates)
