"""A proved tail for multicarrier blocks, with every sample at their edges. See docs/proofs.md."""

from dataclasses import replace

import numpy as np

from ..channels.envelopes import Envelope
from ..core.arrays import Array
from ..core.statistics import Estimate
from . import constellation
from .density import Density, moment_density, slopes_for

# Each carrier's SNR is rounded up to one of so many, for QPSK.
_SNR_STEPS = 1024
# Rounding to 24 bits puts something on the empty carriers, 139 dB down. The proof ignores that.
_MOST_GAIN = 1e8
_EDGE_SLOPES = np.geomspace(1e-3, 100, 60)


def _carrier_moments(depths: Array, snrs: Array, slopes: Array) -> Array:
    total = np.zeros(len(slopes))
    for depth in map(int, np.unique(depths[depths > 0])):
        sizes = np.log1p(snrs[depths == depth])
        steps = np.linspace(sizes.min(), sizes.max(), _SNR_STEPS // depth)
        used, counts = np.unique(np.searchsorted(steps, sizes), return_counts=True)
        total += counts @ constellation.log_moments(depth, np.expm1(steps[used]), slopes)
    return total


def _edge_moments(samples: int, gain: float, powers: Array) -> Array:
    """For so many of a block's samples, each heard alone with this gain, under a Gaussian Q."""
    # No sample of the transform is sent more than twice.
    largest, slope = 2 * gain * powers.max(), _EDGE_SLOPES[:, None]
    variance = 1 + largest * (1 + slope) * np.geomspace(1e-6, 100, 300)
    strain = slope * (1 + slope) / ((1 + slope) * variance - slope) * largest
    noise = slope * np.log(variance) - np.log(1 + slope - slope / variance)
    signal = -powers.mean() / (2 * powers.max()) * np.log1p(-np.minimum(strain, 0.999))
    return np.asarray(samples * np.where(strain < 0.999, noise + signal, np.inf).min(axis=1))


def ofdm_density(depths: Array, powers: Array, prefix: int, blocks: int, eve: Envelope) -> Density:
    carriers, peak_gain = len(depths), eve.peak_gain()
    if peak_gain * powers.mean() > _MOST_GAIN:
        bits = 2.0 * blocks * depths.sum(dtype=int)
        method = (
            "At so high a gain Eve may hear how the samples are rounded, so she is given every bit."
        )
        return Density(np.array([bits]), np.array([-np.inf]), Estimate(bits), False, method)
    slopes = slopes_for(blocks * carriers)
    moments = blocks * _carrier_moments(depths, powers * eve.gains(carriers), slopes)
    method = (
        "The tail of Eve's information density, for whole symbols, has a proved Chernoff bound."
    )
    density = moment_density(slopes, moments, method)
    if not (samples := min(max(prefix, eve.memory) + eve.memory, carriers + prefix)):
        return density
    edge = moment_density(_EDGE_SLOPES, blocks * _edge_moments(samples, peak_gain, powers), "")
    # By Hölder's inequality, thresholds for the same tail add.
    return replace(
        density,
        thresholds=density.thresholds + edge.thresholds,
        mean=Estimate(density.mean.value + edge.mean.value),
        edges=f"Besides every carrier, Eve is given {samples} samples at the edges of each block, "
        "at her highest gain. That covers the prefix, and the echoes between blocks and frames.",
    )
