"""Union bounds, and a search for better generators and subset orders.

These codes are not geometrically uniform: distances depend on the path that was sent. So every
figure here follows pairs of states, the sender's and the decoder's, averaged over all data.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ...core.arrays import Array, Rng, as_count, as_power_of_two
from ...core.errors import InputError, require
from .signal_set import TcsmTrellis

MOST_STATES = 16
MOST_BRANCHES = 1024
TARGET_BER = 1e-4

# Craig's form: Q(x) is half the mean of exp(-x^2 / (2 sin^2 t)) over t in (0, pi/2).
_CRAIG = np.sin((np.arange(12) + 0.5) * np.pi / 24) ** 2
_ROUNDS, _STEPS = 8, 600
# Annealing at first takes a bound that is e times worse, and at last one that is 3% worse.
_HOTTEST, _COLDEST = 1.0, 0.03
# The share of its moves that swap two subsets. The others change taps.
_SWAPS = 0.3


class Pairs:
    """Every pair of branches. Node 0 stands for all equal states, where events begin and end.

    Swapping the two paths changes no distance, so a pair of states and its mirror share a node.
    """

    def __init__(self, trellis: TcsmTrellis) -> None:
        states, inputs = trellis.next_state.shape
        require(
            states <= 4 * MOST_STATES and states * inputs <= MOST_BRANCHES,
            f"{states} states with {inputs} inputs are too many for a distance analysis",
        )
        self.bits = trellis.input_bits
        self.nodes = states * (states - 1) // 2 + 1
        node = np.zeros((states, states), np.intp)
        node[np.triu_indices(states, 1)] = np.arange(1, self.nodes)
        node += node.T
        state, value = np.divmod(np.arange(states * inputs), inputs)
        self.first, self.second = np.triu_indices(states * inputs, 1)
        after = trellis.next_state.ravel()
        self.source = node[state[self.first], state[self.second]]
        self.target = node[after[self.first], after[self.second]]
        self.share = np.where(self.source == 0, 2 / states, 1) / inputs
        wrong = value[self.first] ^ value[self.second]
        self.errors = np.sum(wrong[:, None] >> np.arange(self.bits) & 1, axis=1)

    def distances(self, trellis: TcsmTrellis) -> Array:
        """The squared distance of each pair, in any code with the same row memories."""
        points = trellis.points[trellis.label.ravel()]
        return np.abs(points[self.first] - points[self.second]) ** 2

    def catastrophic(self, distances: Array) -> bool:
        free = distances == 0
        source, target = self.source[free], self.target[free]
        if not free.any() or (source == target).any():
            return bool(free.any())
        graph = sparse.csr_matrix((np.ones(len(source)), (source, target)), (self.nodes,) * 2)
        return bool(connected_components(graph, connection="strong")[0] < self.nodes)

    def transfer(self, distances: Array, exponent: float) -> float:
        """The sum over events of wrong bits times exp(-exponent * squared distance), a bit."""
        n = self.nodes
        gain = self.share * np.exp(-exponent * distances)
        step = np.bincount(self.source * n + self.target, gain, n * n).reshape(n, n)
        system = np.eye(n) - step
        system[0], system[:, 0], system[0, 0] = 0, 0, 1
        try:
            # Unlike LAPACK, this starts no threads, which cost far more than so small a solve.
            factors = splu(sparse.csc_matrix(system), permc_spec="NATURAL")
        except RuntimeError:
            return np.inf
        visits, ahead = factors.solve(np.ones(n)), factors.solve(step[:, 0])
        behind = factors.solve(step[0], "T")
        ahead[0] = behind[0] = 1
        # The series converges exactly if these are positive.
        if not (visits > 0).all():
            return np.inf
        through = behind[self.source] * ahead[self.target]
        return float(np.sum(through * gain * self.errors)) / self.bits

    def bound(self, distances: Array, snr: float) -> float:
        exponents = 10 ** (snr / 10) / (4 * _CRAIG)
        return float(np.mean([self.transfer(distances, each) for each in exponents])) / 2

    def required_snr(self, distances: Array, ber: float) -> float:
        low, high = -10.0, 70.0
        while high - low > 0.005:
            middle = (low + high) / 2
            low, high = (middle, high) if self.bound(distances, middle) > ber else (low, middle)
        return high


def is_catastrophic(trellis: TcsmTrellis) -> bool:
    """Whether two paths can differ without end, or from start to end, and send the same points."""
    pairs = Pairs(trellis)
    return pairs.catastrophic(pairs.distances(trellis))


def search_trellis(
    antennas: int,
    psk: int,
    states: int,
    input_bits: int | None = None,
    rng: Rng | None = None,
    progress: Callable[[str], None] = lambda _: None,
    qam: bool = False,
) -> TcsmTrellis:
    """The code found to need the least SNR for a union bound of `TARGET_BER`.

    The constellation and the default `input_bits` are the paper's where it has a code, and
    otherwise the general design's. Each round anneals the taps and the order of the subsets, for
    one division of the memory among the inputs. Without `rng` the result is always the same.
    """
    start = TcsmTrellis.general(antennas, psk, qam)
    if psk == 4 and antennas <= 8:
        start = TcsmTrellis.paper(antennas)
    states = as_power_of_two(states, MOST_STATES, "the number of states")
    outputs = start.generator.shape[1]
    bits = start.input_bits if input_bits is None else input_bits
    bits = as_count(bits, 1, outputs - 1, "the number of input bits")
    require(
        states << bits <= MOST_BRANCHES // 2,
        f"{states} states with {bits} input bits are too many to search",
    )
    rng = np.random.default_rng(0) if rng is None else rng
    memory = states.bit_length() - 1

    best, least = start, np.inf
    for attempt in range(_ROUNDS):
        coded = min(bits, memory) - attempt % min(bits, memory, 2)
        memories = np.bincount(np.arange(memory) % coded, minlength=bits)[::-1]
        trellis = _random_code(start, memories, rng)
        pairs = Pairs(trellis)
        snr = min(least, pairs.required_snr(pairs.distances(trellis), TARGET_BER))
        trellis = _anneal(trellis, pairs, snr, rng)
        snr = pairs.required_snr(pairs.distances(trellis), TARGET_BER)
        if snr < least:
            best, least = trellis, snr
        progress(f"round {attempt + 1} of {_ROUNDS}: BER {TARGET_BER:g} at {least:.2f} dB")
    return best


def _random_code(start: TcsmTrellis, memories: Array, rng: Rng) -> TcsmTrellis:
    outputs = start.generator.shape[1]
    for _ in range(1000):
        generator = rng.integers(2 << memories[:, None], size=(len(memories), outputs))
        if (generator.max(axis=1) >> memories).all():
            trellis = replace(start, generator=generator)
            if not is_catastrophic(trellis):
                return trellis
    raise InputError("found no generator of this size that is not catastrophic")


def _neighbour(trellis: TcsmTrellis, rng: Rng) -> TcsmTrellis:
    """The code with two subsets swapped, or with other taps at one delay of one input."""
    if rng.random() < _SWAPS:
        base_points = trellis.base_points.copy()
        swap = rng.choice(trellis.antennas, 2, replace=False)
        base_points[swap] = base_points[swap[::-1]]
        return replace(trellis, base_points=base_points)
    generator = trellis.generator.copy()
    row = generator[rng.integers(len(generator))]
    length = int(row.max()).bit_length()
    tap = rng.integers(length)
    row ^= rng.integers(2, size=len(row)) << tap
    return replace(trellis, generator=generator) if row.max() >> length - 1 else trellis


def _anneal(trellis: TcsmTrellis, pairs: Pairs, snr: float, rng: Rng) -> TcsmTrellis:
    """Lowers the Chernoff form of the bound, which takes one solve and ranks codes much alike."""

    def cost(code: TcsmTrellis) -> float:
        distances = pairs.distances(code)
        if pairs.catastrophic(distances):
            return np.inf
        return float(np.log(np.clip(pairs.transfer(distances, exponent), 1e-300, 1e300)))

    exponent = 10 ** ((snr + 0.5) / 10) / 4
    best = trellis
    least = current = cost(trellis)
    for temperature in np.geomspace(_HOTTEST, _COLDEST, _STEPS):
        candidate = _neighbour(trellis, rng)
        value = cost(candidate)
        if value <= current + temperature * rng.exponential():
            trellis, current = candidate, value
            if value < least:
                best, least = candidate, value
    return best
