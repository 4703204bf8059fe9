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
from . import restarts
from .block_edges import first_edge
from .compensations import Guesses, learnt_guesses
from .mapper import Mapper

ATTACKS = ("naive", "search", "correlated", "blind")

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
    patterns = math.factorial(mapper.trellis.antennas) * len(mapper.turns)
    require(
        attack != "search" or patterns <= _MOST_PATTERNS,
        f"the search attack tries at most {_MOST_PATTERNS:,} patterns, not {patterns:,}",
    )


def _likeliest_chain(blocks: list[tuple[Array, Array]]) -> list[Array]:
    """One candidate for each block, on the likeliest path from state 0 to state 0."""
    states = blocks[0][1].shape[1]
    score, came_from = np.where(np.arange(states), -np.inf, 0.0), []
    for _, transfer in blocks:
        totals = (score[:, None] + np.fmax(transfer, -np.inf)).reshape(-1, states)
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
    guess: Callable[[Mapper, Array, Array, float], restarts.Found],
    mapper: Mapper,
    samples: Array,
    gains: Array,
    variance: float,
) -> Array:
    """With one coherence, Eve sees where a block ends by her own gains changing."""
    guessed = np.empty_like(gains)
    for frame, (heard, own) in enumerate(zip(samples, gains, strict=True)):
        checkpoint()
        first = _kernels.number_runs(own)[0]
        sizes = np.diff(first, append=len(own))
        blocks: dict[int, tuple[Array, Array]] = {}
        for size in set(sizes):
            starts = first[sizes == size]
            found = guess(mapper, heard[starts[:, None] + np.arange(size)], own[starts], variance)
            blocks.update(zip(starts, zip(*found, strict=True), strict=True))
        chain = _likeliest_chain([blocks[start] for start in first])
        guessed[frame] = np.repeat(chain, sizes, axis=0)
    return guessed


def _plain_guesses(mapper: Mapper, samples: Array, gains: Array, variance: float) -> Guesses:
    """As `restarts.all_patterns`, for gains that change within the block."""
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
        whole = restarts.learnt if blind else restarts.all_patterns
        return _block_by_block(whole, mapper, samples, gains, eve.noise_variance)
    gains, variance = _usable(gains), eve.noise_variance
    if edge is None:
        own = gains.reshape(samples.size, -1)
        edge = first_edge(samples.ravel(), own, variance, len(mapper.turns), bob.coherence)
    edges = _lesson_edges(edge, bob.coherence, samples.size)
    guess = learnt_guesses if blind else _plain_guesses
    return _by_bobs_blocks(guess, mapper, samples, gains, variance, edges)
