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
from .mapper import Mapper

ATTACKS = ("naive", "search", "correlated", "blind")

_RESTARTS = 32
_ITERATIONS = 16
_MOST_PATTERNS = 4096


def strongest(mapper: Mapper, eve: Rayleigh) -> str:
    """Learning needs a few samples for each unknown gain."""
    if eve.coherence >= 2 * mapper.trellis.antennas:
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
    trellis, subsets = mapper.trellis, np.arange(len(gains))
    constant = trellis.label[trellis.next_state == np.arange(trellis.states)[:, None]]
    shifts = zip(*np.divmod(constant, trellis.psk), strict=True)
    half = trellis.psk // 2
    return np.array([gains[subsets ^ m] * (-1 if k else 1) for m, k in shifts if k % half == 0])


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


def _block_by_block(
    guess: Callable[..., tuple[Array, Array]],
    mapper: Mapper,
    samples: Array,
    gains: Array,
    eve: Rayleigh,
) -> Array:
    """Eve sees where a coherence block ends by her own gains changing."""
    guessed = np.empty_like(gains)
    usable = np.where(np.abs(samples.view(np.float32)) < 1e6, samples.view(np.float32), 0)
    for frame, (heard, own) in enumerate(zip(usable.view(np.complex64), gains, strict=True)):
        checkpoint()
        edges = [0, *np.flatnonzero((own[1:] != own[:-1]).any(axis=1)) + 1, len(own)]
        blocks = [guess(mapper, heard[a:b], own[a], eve) for a, b in itertools.pairwise(edges)]
        guessed[frame] = np.repeat(_likeliest_chain(blocks), np.diff(edges), axis=0)
    return guessed


def guess_gains(attack: str, mapper: Mapper, samples: Array, gains: Array, eve: Rayleigh) -> Array:
    """[frames, slots, subsets], from Eve's [frames, slots] samples and her own gains."""
    if attack == "naive":
        return gains
    if attack == "correlated":
        flat = gains.reshape(-1, gains.shape[-1])
        return mapper.subset_gains(flat, flat).reshape(gains.shape)
    guess = _learnt if attack == "blind" else _all_patterns
    return _block_by_block(guess, mapper, samples, gains, eve)
