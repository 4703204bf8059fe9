"""The channel input with the highest secrecy rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..channels import ChannelLike, parse_channel
from ..channels.input_law import InputLaw
from ..core.statistics import Estimate, Rates
from ..secrecy.capacity import best_input
from .polar.code import memoryless


@dataclass(frozen=True)
class BestInput:
    input: InputLaw
    rates: Rates

    def to_json(self) -> dict[str, Any]:
        return self.rates.to_json() | {"input": self.input.to_json()}

    def __str__(self) -> str:
        return f"The best input found: {self.input}\n{self.rates}"


def optimize_input(bobs: Sequence[ChannelLike], eve: ChannelLike) -> BestInput:
    """For memoryless channels and one Bob, this reaches the secrecy capacity."""
    *heard, overheard = (memoryless(parse_channel(channel)) for channel in (*bobs, eve))
    law = best_input(heard, overheard)
    worst = min(map(law.information_rate, heard))
    return BestInput(law, Rates(Estimate(worst), Estimate(law.information_rate(overheard))))
