"""Eve's information rate, for a given coherence length."""

import numpy as np
from scipy import special

from ... import _kernels
from ...channels.fading import Rayleigh
from ...channels.noise import Noise
from ...core.arrays import Rng
from ...core.statistics import Estimate
from ...core.workers import parallel_map, seeded_batches
from .mapper import Mapper

CANDIDATES = 512

_LONGEST_BLOCK = 256
_RUN_SYMBOLS = 64
_RUNS = 256
_MOST_BLOCKS = 2048


def _run(mapper: Mapper, eve: Rayleigh, rng: Rng) -> float:
    """The information density of a run of coherence blocks from state 0, in bits a symbol."""
    trellis, noise = mapper.trellis, Noise(rng)
    slots = min(eve.coherence, _LONGEST_BLOCK)
    blocks, antennas = -(-_RUN_SYMBOLS // slots), trellis.antennas
    bits = rng.integers(2, size=(1, blocks * slots * trellis.input_bits))
    alpha, own = np.where(np.arange(trellis.states), -np.inf, 0.0), 0.0
    for labels in trellis.labels(bits).reshape(blocks, slots):
        active = np.zeros(1, bool)
        while not active[0]:
            gains, *spread = noise.gaussian((CANDIDATES + 1) * antennas).reshape(-1, antennas)
            states = eve.correlation * gains + np.sqrt(1 - eve.correlation**2) * np.array(spread)
            active = mapper.active(states)
        # The first candidate is Bob's true channel.
        states = states[active].astype(np.complex64)
        candidates = mapper.subset_gains(states, np.broadcast_to(gains, states.shape))
        subset, point = np.divmod(labels, trellis.psk)
        clean = candidates[:, subset] * mapper.turns[point]
        samples, variance = eve.add_noise(clean[0], noise), eve.noise_variance
        own += special.logsumexp(-(np.abs(samples - clean) ** 2).sum(axis=1) / variance)
        _, transfer = _kernels.learn_gains(
            mapper.label_kernel, samples, candidates, np.empty(0), variance
        )
        alpha = special.logsumexp(alpha[:, None] + transfer, axis=(0, 1))
    return float(
        trellis.input_bits + (own - special.logsumexp(alpha)) / np.log(2) / (blocks * slots)
    )


def eve_information_rate(mapper: Mapper, eve: Rayleigh, seed: int | None) -> Estimate:
    """Bits a symbol for an Eve who is told, for each block, a list that holds Bob's true channel.

    The list can only help her. With long blocks she would find the mapping without it, and with
    short ones its many wrong entries leave it nearly worthless, so the estimate is close.
    """
    runs = seeded_batches(min(_RUNS, _MOST_BLOCKS * eve.coherence // _RUN_SYMBOLS), 1, seed)
    return Estimate.of_mean(list(parallel_map(lambda run: _run(mapper, eve, run[1]), runs)))
