"""Several copies of a channel, each with its own noise, as the one channel that they amount to."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Array, as_count
from ..core.errors import require
from .discrete import MAX_OUTPUTS, Bec, Discrete, Dmc

MAX_ANTENNAS = 1024


def _product(channel: Discrete, copies: int) -> Dmc:
    """Outputs with the same posterior are merged, which loses nothing."""
    table: Array = np.ones((2, 1))
    for _ in range(copies):
        table = (table[:, :, None] * channel.transitions[:, None]).reshape(2, -1)
        table = table[:, table.any(axis=0)]
        with np.errstate(divide="ignore"):
            ratios = np.log(table[1]) - np.log(table[0])
        merged = np.unique(ratios.round(10), return_inverse=True)[1]
        table = np.array([np.bincount(merged, row) for row in table])
        size = table.shape[1]
        require(size <= MAX_OUTPUTS, f"so many antennas give over {MAX_OUTPUTS:,} outputs")
    return Dmc(*(tuple(np.minimum(row, 1)) for row in table))


def combined(channel: Any, copies: int) -> Any:
    """For a discrete or a Gaussian channel, or an envelope."""
    if as_count(copies, 1, MAX_ANTENNAS, "antennas") == 1:
        return channel
    if isinstance(channel, Bec):
        return Bec(channel.erasure**copies)
    if isinstance(channel, Discrete):
        return _product(channel, copies)
    return replace(channel, snr=channel.snr + 10 * np.log10(copies))
