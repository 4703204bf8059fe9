"""Information rates for channels with more taps than any trellis can hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...channels import Channel
from ...channels.envelopes import envelope
from ...channels.text import as_isi
from ...core.errors import require
from ...core.statistics import Rates
from ...secrecy.water_filling import best_powers, gaussian_rates
from ...trellis.machine import MAX_STATES


def outgrow_trellises(channels: Sequence[Channel]) -> bool:
    """Whether all are Gaussian, and even plain BPSK has too many states over one of them."""
    return all(map(envelope, channels)) and any(2**each.memory > MAX_STATES for each in channels)


@dataclass(frozen=True)
class GaussianInput:
    """The rates of a complex Gaussian input, whose `spectrum` is `white` or `best`."""

    spectrum: str
    rates: Rates

    @classmethod
    def over(cls, bobs: Sequence[Channel], eve: Channel, best: bool) -> "GaussianInput":
        """Bob's rate is the worst receiver's."""
        heard, overheard = list(map(as_isi, bobs)), as_isi(eve)
        require(len(bobs) == 1 or not best, "with echoes, the input is optimised for one Bob")
        powers = best_powers(heard[0], overheard) if best else 1.0
        each = (gaussian_rates(bob, overheard, powers) for bob in heard)
        return cls("best" if best else "white", min(each, key=lambda rates: rates.bob.value))

    def to_json(self) -> dict[str, Any]:
        return self.rates.to_json() | {"input": {"gaussian": self.spectrum}}

    def __str__(self) -> str:
        spectrum = "the best" if self.spectrum == "best" else "a white"
        return (
            f"The input is complex Gaussian with {spectrum} spectrum: BPSK over so many taps "
            f"cannot be worked out.\n{self.rates}"
        )
