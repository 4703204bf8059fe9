"""The channel input with the highest secrecy rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...channels import ChannelLike, Memoryless, parse_channel
from ...channels.text import as_isi
from ...core.errors import require
from ...core.statistics import Estimate, Rates
from ...secrecy.capacity import best_input
from ...trellis.rates import source_rates
from ...trellis.source_design import optimize_source


@dataclass(frozen=True)
class BestInput:
    """`input` is an InputLaw or a MarkovSource."""

    input: Any
    rates: Rates

    def to_json(self) -> dict[str, Any]:
        return self.rates.to_json() | {"input": self.input.to_json()}

    def __str__(self) -> str:
        return f"The best input found: {self.input}\n{self.rates}"


def optimize_input(
    bobs: Sequence[ChannelLike],
    eve: ChannelLike,
    order: int = 4,
    input_bits: int = 0,
    seed: int | None = None,
) -> BestInput:
    """For memoryless channels, capacity itself; with echoes, the best Markov source of `order`."""
    channels = [parse_channel(channel) for channel in (*bobs, eve)]
    memoryless = [each for each in channels if isinstance(each, Memoryless)]
    if len(memoryless) == len(channels):
        *heard, overheard = memoryless
        law = best_input(heard, overheard)
        worst = min(map(law.information_rate, heard))
        return BestInput(law, Rates(Estimate(worst), Estimate(law.information_rate(overheard))))
    require(len(bobs) == 1, "with echoes, the input is optimised for one Bob")
    rng, (bob, eve) = np.random.default_rng(seed), map(as_isi, channels)
    source = optimize_source(bob, eve, order, input_bits, steps=80, rng=rng)
    return BestInput(source, source_rates(bob, eve, source, int(rng.integers(2**63))))
