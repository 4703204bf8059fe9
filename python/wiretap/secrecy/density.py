"""The law of Eve's information density i = log2 W(z|x)/Q(z) over one frame of uniform code bits."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..channels import Channel, Memoryless
from ..core.arrays import Array, Rng
from ..core.statistics import Estimate
from ..core.workers import parallel_map, seeded_batches
from ..trellis import Modulator, Superchannel
from .report import RISK

# Cutting a frame into this many sub-blocks leaves each a spread that the Chernoff slope for a
# distance near 1e-9 turns into weights of modest variance, whatever the frame's length.
_SUB_BLOCKS = 28
_SHORTEST_SUB_BLOCK = 64
_SAMPLES = 8192

# Slopes are tried in units of one over a sample's standard deviation, while at least this many
# samples still carry the mean: with fewer, its standard error is itself unreliable.
_SLOPES = np.geomspace(0.05, 3, 24)
_FEWEST_EFFECTIVE = 200


@dataclass(frozen=True)
class Density:
    """Upper bounds on the tail of i: P[i > thresholds[j]] <= exp(log_tails[j]).

    Attributes:
        mean: the mean of i, which bounds Eve's information on the code bits.
        simulated: whether the bounds are upper confidence limits rather than proved.
        method: how they were found, for the report.
    """

    thresholds: Array
    log_tails: Array
    mean: Estimate
    simulated: bool
    method: str


def frame_density(
    modulator: Modulator, eve: Channel, seed: int | None = None, *, risk: float = RISK
) -> Density:
    """Computed when each bit meets a memoryless channel alone, and otherwise simulated."""
    if isinstance(eve, Memoryless) and modulator.is_direct(eve):
        return memoryless_density(*eve.information_density(), modulator.bits)
    return _simulated_density(modulator, eve, seed, risk)


def memoryless_density(values: Array, probabilities: Array, uses: int) -> Density:
    """The sum of `uses` independent draws from a law of finitely many values."""
    values, probabilities = values[probabilities > 0], probabilities[probabilities > 0]
    mean = Estimate(uses * float(values @ probabilities))
    if len(values) <= 2:
        low, high = values.min(), values.max()
        counts = np.arange(uses + 1)
        tails = special.bdtrc(counts, uses, min(1.0, probabilities[values.argmax()]))
        log_tails = np.append(np.log(np.maximum(tails[:-1], 1e-300)), -np.inf)
        method = "The tail of Eve's information density is binomial, and computed exactly."
        return Density(uses * low + counts * (high - low), log_tails, mean, False, method)

    spread = np.sqrt(uses * (probabilities @ (values - mean.value / uses) ** 2)) + 1e-9
    slopes = np.geomspace(0.1, 300, 200) / spread
    log_moments = uses * np.array([special.logsumexp(s * values, b=probabilities) for s in slopes])
    thresholds, log_tails = _chernoff(slopes, log_moments, mean.value, spread)
    method = "The tail of Eve's information density has a proved Chernoff bound."
    thresholds, log_tails = (
        np.append(thresholds, uses * values.max()),
        np.append(log_tails, -np.inf),
    )
    return Density(thresholds, log_tails, mean, False, method)


def _chernoff(slopes: Array, log_moments: Array, mean: float, spread: float) -> tuple[Array, Array]:
    """P[i > t] <= E[exp(s i)] exp(-s t), at the best slope s for each of many thresholds t."""
    thresholds = mean + max(spread, 1.0) * np.linspace(0, 60, 12001)
    return thresholds, (log_moments - np.outer(thresholds, slopes)).min(axis=1, initial=0.0)


def _simulated_density(
    modulator: Modulator, eve: Channel, seed: int | None, risk: float
) -> Density:
    superchannel = Superchannel.of(modulator.code, eve)
    parts = int(np.clip(modulator.sections // _SHORTEST_SUB_BLOCK, 1, _SUB_BLOCKS))
    length = -(-modulator.sections // parts)
    frames = -(-_SAMPLES // parts)

    def sub_blocks(batch: tuple[int, Rng]) -> Array:
        count, rng = batch
        branches, samples = superchannel.simulate(count, parts * length, rng)
        cut = branches.reshape(count * parts, -1), samples.reshape(count * parts, -1)
        return superchannel.information_density(*cut, known_start=parts == 1).reshape(count, parts)

    batches = seeded_batches(frames, max(1, 2**19 // modulator.symbols), seed)
    densities = np.concatenate(list(parallel_map(sub_blocks, batches)))
    # Eve is handed the frame's last symbols. That covers their echo in the guard or the next frame.
    handed = eve.memory
    mean = Estimate.of_mean(densities.sum(axis=1) + handed)

    spread, top = max(float(densities.std()), 1e-3), densities.max()
    slopes, log_moments = [], []
    for slope in _SLOPES / spread:
        weights = np.exp(slope * (densities - top))
        if weights.sum() ** 2 >= _FEWEST_EFFECTIVE * (weights**2).sum():
            limit = Estimate.of_mean(weights.mean(axis=1)).upper_limit(risk / len(_SLOPES))
            slopes.append(slope)
            log_moments.append(parts * (np.log(limit) + slope * top) + slope * handed)
    tails = _chernoff(np.array(slopes), np.array(log_moments), mean.value, spread * np.sqrt(parts))

    method = f"Eve's information density was simulated over {frames:,} frames. "
    method += "Its tail is a Chernoff bound from an upper confidence limit of its moments"
    if parts > 1:
        method += f", which treats the {parts} sub-blocks of a frame as independent"
    return Density(*tails, mean, True, method + ".")
