"""Eve's information density under a trellis code or over ISI, by simulation."""

import numpy as np

from ..channels import Channel
from ..core.arrays import Array, Rng
from ..core.statistics import Estimate
from ..core.workers import parallel_map, seeded_batches
from ..trellis import Superchannel, TrellisCode
from .density import Density, chernoff

# Cutting a frame into this many sub-blocks leaves each a spread that the Chernoff slope for a
# distance near 1e-9 turns into weights of modest variance, whatever the frame's length.
_SUB_BLOCKS = 28
_SHORTEST_SUB_BLOCK = 64
_SAMPLES = 8192

# Slopes are tried in units of one over a sample's standard deviation, while at least this many
# samples still carry the mean: with fewer, its standard error is itself unreliable.
_SLOPES = np.geomspace(0.05, 3, 24)
_FEWEST_EFFECTIVE = 200


def simulated_density(
    code: TrellisCode, sections: int, symbols: int, eve: Channel, seed: int | None, risk: float
) -> Density:
    """For a frame of `sections` sections, which takes `symbols` symbols with its guard."""
    superchannel = Superchannel.of(code, eve)
    parts = int(np.clip(sections // _SHORTEST_SUB_BLOCK, 1, _SUB_BLOCKS))
    length = -(-sections // parts)
    frames = -(-_SAMPLES // parts)

    def sub_blocks(batch: tuple[int, Rng]) -> Array:
        count, rng = batch
        branches, samples = superchannel.simulate(count, parts * length, rng)
        cut = branches.reshape(count * parts, -1), samples.reshape(count * parts, -1)
        return superchannel.information_density(*cut, known_start=parts == 1).reshape(count, parts)

    batches = seeded_batches(frames, max(1, 2**19 // symbols), seed)
    densities = np.concatenate(list(parallel_map(sub_blocks, batches)))
    # Eve is handed the frame's last symbols. That covers their echo in the guard or the next frame.
    handed = eve.memory * np.log2(max(2, len(code.alphabet)))
    mean = Estimate.of_mean(densities.sum(axis=1) + handed)

    spread, top = max(float(densities.std()), 1e-3), densities.max()
    slopes, log_moments = [], []
    for slope in _SLOPES / spread:
        weights = np.exp(slope * (densities - top))
        if weights.sum() ** 2 >= _FEWEST_EFFECTIVE * (weights**2).sum():
            limit = Estimate.of_mean(weights.mean(axis=1)).upper_limit(risk / len(_SLOPES))
            slopes.append(slope)
            log_moments.append(parts * (np.log(limit) + slope * top) + slope * handed)
    tails = chernoff(np.array(slopes), np.array(log_moments), mean.value, spread * np.sqrt(parts))

    method = f"Eve's information density was simulated over {frames:,} frames. "
    method += "Its tail is a Chernoff bound from an upper confidence limit of its moments"
    if parts > 1:
        method += f", which treats the {parts} sub-blocks of a frame as independent"
    return Density(*tails, mean, True, method + ".")
