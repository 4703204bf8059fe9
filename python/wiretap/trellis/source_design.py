"""The Markov source with the highest secrecy rate, by gradient ascent on BCJR branch posteriors.

With P the posterior of a branch or state and Q its prior, let T be the mean of (P/Q) log P for a
branch, less that for its state. Bob's rate less Eve's has the gradient of the mean of their T's
difference, with T held still. That is a Markov chain's mean reward, which policy ascent climbs.
"""

import numpy as np

from ..channels import Channel
from ..core.arrays import Array, Rng, RngLike, as_count
from ..core.errors import require
from ..core.public import public
from ..core.workers import checkpoint, seeded_map
from .alphabets import symbol_bits
from .machine import MAX_INPUT_BITS, MarkovSource
from .rates import information_rate
from .superchannel import Superchannel

# No branch's probability falls below this, or the ascent could never bring it back.
_LEAST = 1e-5
# A step multiplies each probability by exp(_STEP * its advantage), but by e at most.
_STEP = 2.5
# A gradient's simulated blocks, their sections, and those left out at each end, where BCJR is poor.
_BLOCKS, _SECTIONS, _EDGE = 32, 224, 16


def source_memory(alphabet: str) -> int:
    """The most symbols that a source's state remembers, unless it is told otherwise."""
    return -(-3 // symbol_bits(alphabet))


def _transitions(next_state: Array, probabilities: Array) -> Array:
    """[states, states]: the chance of going from each state to each."""
    states = len(next_state)
    matrix = np.zeros((states, states))
    np.add.at(matrix, (np.arange(states)[:, None], next_state), probabilities)
    return matrix


def stationary(next_state: Array, probabilities: Array) -> Array:
    """The long-run probability of each state."""
    states, matrix = len(next_state), _transitions(next_state, probabilities)
    return np.abs(np.linalg.solve(np.eye(states) - matrix.T + 1, np.ones(states)))


def _advantages(source: MarkovSource, channel: Channel, rng: Rng, effort: int) -> Array:
    """How much each branch of the source adds to the channel's T, over its state's average."""
    machine = Superchannel(source, channel)
    chances = source.probabilities[machine.code_state]
    weights = stationary(machine.next_state, chances)
    _, samples = machine.simulate(_BLOCKS * effort, _SECTIONS, rng)
    posterior = machine.branch_posteriors(samples)[:, _EDGE:-_EDGE].reshape(-1, *chances.shape)

    def mean_log(values: Array) -> Array:
        # Dividing by the posteriors' own sum, rather than by the prior, removes most of the noise.
        return (values * np.log(values + 1e-30)).sum(axis=0) / (values.sum(axis=0) + 1e-30)

    reward = mean_log(posterior) - mean_log(posterior.sum(axis=2))[:, None] - np.log(chances)
    matrix = _transitions(machine.next_state, chances)
    value = np.linalg.solve(
        np.eye(machine.states) - matrix + weights, (chances * reward).sum(axis=1)
    )
    gains = reward + value[machine.next_state]
    gains -= (chances * gains).sum(axis=1, keepdims=True)
    total, mass = np.zeros(source.probabilities.shape), np.full((source.states, 1), 1e-300)
    np.add.at(total, machine.code_state, weights[:, None] * gains)
    np.add.at(mass, machine.code_state, weights[:, None])
    return total / mass


def _within_limits(weights: Array, most: float) -> Array:
    """Each row scaled to sum to 1, with what would exceed `most` held there."""
    table = np.maximum(weights / weights.sum(axis=1, keepdims=True), _LEAST)
    for _ in range(table.shape[1]):
        held = table >= most
        free = np.where(held, 0, table)
        room = 1 - most * held.sum(axis=1, keepdims=True)
        table = np.where(
            held, most, free * room / np.maximum(free.sum(axis=1, keepdims=True), 1e-300)
        )
        if table.max() <= most:
            break
    table = np.maximum(table, _LEAST)
    return table / table.sum(axis=1, keepdims=True)


@public
def optimize_source(
    bob: Channel,
    eve: Channel,
    order: int = 4,
    input_bits: int = 0,
    *,
    memory: int | None = None,
    alphabet: str = "bpsk",
    bob_weight: float = 1.0,
    starts: int = 4,
    steps: int = 40,
    rng: RngLike = None,
) -> MarkovSource:
    """The source of `order`-symbol blocks that maximises `bob_weight` * Bob's rate - Eve's.

    Args:
        input_bits: m of equation 13, which holds every probability to 2^-m at most; 0 for no limit.
        memory: the symbols that a state remembers; by default as many as the channels do, up to
            3 of `bpsk` or 2 of `qpsk`.
    """
    bits = symbol_bits(alphabet)
    order = as_count(order, 1, MAX_INPUT_BITS // bits, "the order")
    most = 0.5 ** as_count(input_bits, 0, bits * order, "the input bits")
    if memory is None:
        memory = min(max(bob.memory, eve.memory, 1), source_memory(alphabet))
    shape = 2 ** (bits * as_count(memory, 0, 6 // bits, "the memory")), 2 ** (bits * order)
    plain = MarkovSource.of_blocks(np.full(shape, 1 / shape[1]), alphabet)
    largest = max(Superchannel(plain, channel).next_state.size for channel in (bob, eve))
    require(largest <= 2**13, f"these channels need {largest:,} branches; the limit is {2**13:,}")
    rng = np.random.default_rng(rng)

    def climb(table: Array, count: int, own: Rng, settle: bool) -> MarkovSource:
        source = MarkovSource.of_blocks(_within_limits(table, most), alphabet)
        for step in range(count):
            checkpoint()
            # Smaller steps on more samples at the end leave less noise in the result.
            effort = 3 if settle and step >= count // 2 else 1
            gain = bob_weight * _advantages(source, bob, own, effort) - _advantages(
                source, eve, own, effort
            )
            table = source.probabilities * np.exp(np.clip(_STEP / effort * gain, -1, 1))
            source = MarkovSource.of_blocks(_within_limits(table, most), alphabet)
        return source

    def attempt(_: int, own: Rng) -> tuple[float, MarkovSource]:
        source = climb(own.dirichlet([4] * shape[1], shape[0]), steps // 2, own, settle=False)
        at_bob, at_eve = (
            information_rate(c, source, symbols=2**19, seed=1).value for c in (bob, eve)
        )
        return bob_weight * at_bob - at_eve, source

    tries = seeded_map(attempt, range(starts), rng)
    return climb(max(tries, key=lambda found: found[0])[1].probabilities, steps, rng, settle=True)
