"""Eve's attacks. Each guesses, slot by slot, the gain with which every subset reaches her."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from ... import _kernels
from ...channels.fading import Rayleigh
from ...core.arrays import Array
from ...core.errors import require
from ...core.workers import checkpoint
from .block_edges import first_edge
from .compensations import Guesses, learnt_guesses, symmetries
from .mapper import Mapper

ATTACKS = ("naive", "search", "correlated", "blind")

_RESTARTS = 32
_ITERATIONS = 16
_MOST_PATTERNS = 4096
# More samples of one block add little to what Eve has learnt from these.
_LONGEST_LESSON = 512


def strongest(mapper: Mapper, bob: Rayleigh, eve: Rayleigh) -> str:
    """Learning needs a few samples for each unknown gain, and Bob's channel sets how many."""
    antennas = mapper.trellis.antennas
    if bob.coherence >= (2 * antennas if bob.coherence == eve.coherence else antennas + 1):
        return "blind"
    return "correlated" if eve.correlation else "naive"


def require_applicable(attack: str, mapper: Mapper) -> None:
    require(attack in ATTACKS, f"the attack must be one of {', '.join(ATTACKS)}, not {attack!r}")
    patterns = math.factorial(mapper.trellis.antennas) * mapper.trellis.psk
    require(
        attack != "search" or patterns <= _MOST_PATTERNS,
        f"the search attack tries at most {_MOST_PATTERNS:,} patterns, not {patterns:,}",
    )


def label_metrics(mapper: Mapper, samples: Array, gains: Array, noise_variance: float) -> Array:
    """[..., labels] log-likelihoods, from samples [...] and subset gains [..., antennas]."""
    points = (gains[..., None] * mapper.turns).reshape(*gains.shape[:-1], -1)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.abs(samples[..., None] - points) ** 2 * np.float32(-1 / noise_variance)


def _all_patterns(
    mapper: Mapper, samples: Array, gains: Array, eve: Rayleigh
) -> tuple[Array, Array]:
    """Every order of the antennas and turn of the symbols, with no compensation."""
    orders = np.array(list(itertools.permutations(range(len(gains)))))
    patterns = (gains[orders][:, None] * mapper.turns[:, None]).reshape(-1, len(gains))
    return _kernels.learn_gains(
        mapper.label_kernel, samples, patterns, np.empty(0), eve.noise_variance
    )


def _twins(mapper: Mapper, gains: Array) -> Array:
    """The gains that explain the same samples by data shifted by a constant input."""
    return np.array([gains[order] * sign for order, sign in symmetries(mapper.trellis)])


def _learnt(mapper: Mapper, samples: Array, gains: Array, eve: Rayleigh) -> tuple[Array, Array]:
    """Expectation-maximisation from random samples, with the noise variance annealed."""
    kernel, variance = mapper.label_kernel, eve.noise_variance
    rng = np.random.default_rng(0)
    shape = _RESTARTS, len(gains)
    starts = rng.choice(samples, shape) * rng.choice(mapper.turns, shape)
    starts[0] = mapper.trellis.base_points
    hottest = max(float(np.median(np.abs(samples) ** 2)) / 2, variance)
    schedule = np.geomspace(hottest, variance, _ITERATIONS)
    found, transfer = _kernels.learn_gains(kernel, samples, starts, schedule, variance)

    # A run often finds the right points but gives them to the wrong subsets, or turned. So the
    # best is tried again with two subsets exchanged and each turn of them.
    for _ in range(2):
        best = found[np.nan_to_num(transfer.max(axis=(1, 2)), nan=-np.inf).argmax()]
        starts = np.tile(best, (_RESTARTS, 1))
        for row in starts[1:]:
            pair = rng.integers(len(best), size=2)
            row[pair] = row[pair[::-1]] * rng.choice(mapper.turns, 2)
        found, transfer = _kernels.learn_gains(kernel, samples, starts, schedule[-6::2], variance)
    best = found[np.nan_to_num(transfer.max(axis=(1, 2)), nan=-np.inf).argmax()]
    candidates = np.vstack([_twins(mapper, best), found])
    return _kernels.learn_gains(kernel, samples, candidates, np.array([variance]), variance)


def _likeliest_chain(blocks: list[tuple[Array, Array]]) -> list[Array]:
    """One candidate for each block, on the likeliest path from state 0 to state 0."""
    states = blocks[0][1].shape[1]
    score, came_from = np.where(np.arange(states), -np.inf, 0.0), []
    for _, transfer in blocks:
        totals = (score[:, None] + np.nan_to_num(transfer, nan=-np.inf)).reshape(-1, states)
        came_from.append(totals.argmax(axis=0))
        score = totals.max(axis=0)
    state, chosen = 0, []
    for (candidates, _), choices in zip(blocks[::-1], came_from[::-1], strict=True):
        candidate, state = divmod(int(choices[state]), states)
        chosen.append(candidates[candidate])
    return chosen[::-1]


def _usable(values: Array) -> Array:
    parts = np.ascontiguousarray(values).view(np.float32)
    return np.where(np.abs(parts) < 1e6, parts, 0).view(np.complex64)


def _block_by_block(
    guess: Callable[..., tuple[Array, Array]],
    mapper: Mapper,
    samples: Array,
    gains: Array,
    eve: Rayleigh,
) -> Array:
    """With one coherence, Eve sees where a block ends by her own gains changing."""
    guessed = np.empty_like(gains)
    for frame, (heard, own) in enumerate(zip(samples, gains, strict=True)):
        checkpoint()
        edges = [0, *np.flatnonzero((own[1:] != own[:-1]).any(axis=1)) + 1, len(own)]
        blocks = [guess(mapper, heard[a:b], own[a], eve) for a, b in itertools.pairwise(edges)]
        guessed[frame] = np.repeat(_likeliest_chain(blocks), np.diff(edges), axis=0)
    return guessed


def _plain_guesses(mapper: Mapper, samples: Array, gains: Array, variance: float) -> Guesses:
    """As `_all_patterns`, for gains that change within the block."""
    orders = np.array(list(itertools.permutations(range(gains.shape[1]))), np.int32)
    turns = np.tile(mapper.turns, len(orders))[:, None]
    antenna = np.repeat(orders, len(mapper.turns), axis=0)
    return Guesses(antenna, turns * np.ones(antenna.shape, np.float32), np.zeros(len(turns)))


def _by_bobs_blocks(
    guess: Callable[[Mapper, Array, Array, float], Guesses],
    mapper: Mapper,
    samples: Array,
    gains: Array,
    variance: float,
    edges: list[int],
) -> Array:
    """Learns from each block whole, though frames share it; then links each frame's pieces."""
    length, heard, own = samples.shape[1], samples.ravel(), gains.reshape(samples.size, -1)
    guessed = np.empty_like(own)
    pieces: list[tuple[slice, Guesses, Array]] = []
    for begin, end in itertools.pairwise(edges):
        checkpoint()
        guesses = guess(mapper, heard[begin:end], own[begin:end], variance)
        cuts = [begin, *range(begin // length * length + length, end, length), end]
        for part in itertools.starmap(slice, itertools.pairwise(cuts)):
            transfer = guesses.transfer(mapper, heard[part], own[part], variance)
            pieces.append((part, guesses, transfer))
            if part.stop % length == 0:
                chain = _likeliest_chain([(np.arange(len(each)), each) for *_, each in pieces])
                for (slots, found, _), best in zip(pieces, chain, strict=True):
                    guessed[slots] = own[slots][:, found.antenna[best]] * found.sent[best]
                pieces = []
    return guessed.reshape(gains.shape)


def _lesson_edges(first: int, coherence: int, slots: int) -> list[int]:
    """The edges of Bob's blocks, with long blocks cut into equal parts."""
    edges = [0]
    for end in [*range(first or coherence, slots, coherence), slots]:
        parts = -(-(end - edges[-1]) // _LONGEST_LESSON)
        edges += map(int, np.linspace(edges[-1], end, parts + 1).round()[1:])
    return edges


def guess_gains(
    attack: str,
    mapper: Mapper,
    samples: Array,
    gains: Array,
    bob: Rayleigh,
    eve: Rayleigh,
    edge: int | None = None,
) -> Array:
    """[frames, slots, subsets], from Eve's [frames, slots] samples and her own gains.

    The frames follow one another. `edge` is the first slot that begins one of Bob's blocks; without
    it Eve finds that from her samples.
    """
    if attack == "naive":
        return gains
    if attack == "correlated":
        flat = gains.reshape(-1, gains.shape[-1])
        return mapper.subset_gains(flat, flat).reshape(gains.shape)
    samples, blind = _usable(samples), attack == "blind"
    if bob.coherence == eve.coherence or not samples.size:
        return _block_by_block(_learnt if blind else _all_patterns, mapper, samples, gains, eve)
    gains, variance = _usable(gains), eve.noise_variance
    if edge is None:
        own = gains.reshape(samples.size, -1)
        edge = first_edge(samples.ravel(), own, variance, mapper.trellis.psk, bob.coherence)
    edges = _lesson_edges(edge, bob.coherence, samples.size)
    guess = learnt_guesses if blind else _plain_guesses
    return _by_bobs_blocks(guess, mapper, samples, gains, variance, edges)
