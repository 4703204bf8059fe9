"""Erasure channels that can stand in for any memoryless one. See docs/two-edge.md."""

import numpy as np
from scipy import optimize

from ..channels import Memoryless


def less_noisy_erasures(channel: Memoryless) -> float:
    """The largest e for which `bec:e` is less noisy than `channel`, and so tells at least as much.

    It is 1 less the channel's contraction coefficient (Polyanskiy and Wu), which for a binary input
    is the largest Le Cam divergence of its two rows, over the input's bias.

    >>> from gnuradio.wiretap.channels import Bsc
    >>> round(less_noisy_erasures(Bsc(0.3)), 6)
    0.84
    """
    table = channel.output_table(upgraded=True)
    zero, one = table[:, table.any(axis=0)]

    def divergence(bias: float) -> float:
        return float(
            bias * (1 - bias) * ((one - zero) ** 2 / (bias * one + (1 - bias) * zero)).sum()
        )

    # The divergence is concave in the bias, and its slope is at most 1 in size.
    tolerance = 1e-8
    best = optimize.minimize_scalar(
        lambda bias: -divergence(bias),
        bounds=(0, 1),
        method="bounded",
        options={"xatol": tolerance},
    )
    degraded = min(1.0, float(np.minimum(zero, one).sum()))
    return max(degraded, 1 + float(best.fun) - 10 * tolerance)
