"""Estimates and their confidence limits."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special


@dataclass(frozen=True)
class Estimate:
    """A value and its standard error, which is zero when nothing was simulated."""

    value: float
    error: float = 0.0

    @classmethod
    def of_mean(cls, samples: ArrayLike) -> "Estimate":
        values = np.asarray(samples, dtype=float)
        return cls(float(values.mean()), float(values.std(ddof=1) / np.sqrt(values.size)))

    def __sub__(self, other: "Estimate") -> "Estimate":
        """The difference of two independent estimates."""
        return Estimate(self.value - other.value, float(np.hypot(self.error, other.error)))

    def upper_limit(self, risk: float) -> float:
        """A limit that the true value exceeds with probability `risk`, if the error is normal."""
        return self.value - float(special.ndtri(risk)) * self.error


def rate_upper_limit(events: int, trials: int, risk: float) -> float:
    """The exact (Clopper-Pearson) one-sided upper limit of a binomial probability."""
    if events >= trials:
        return 1.0
    return float(special.betaincinv(events + 1, trials - events, 1 - risk))


def binary_entropy(probability: float) -> float:
    nats = special.entr(probability) - special.xlog1py(1 - probability, -probability)
    return float(nats / np.log(2))


@dataclass(frozen=True)
class Rates:
    """Bob's and Eve's information rates, in bits per channel use."""

    bob: Estimate
    eve: Estimate

    @property
    def secrecy(self) -> Estimate:
        """Their difference. It is negative when Eve hears more than Bob."""
        return self.bob - self.eve

    def to_json(self) -> dict[str, Any]:
        return {name: dict(vars(getattr(self, name))) for name in ("bob", "eve", "secrecy")}

    def __str__(self) -> str:
        rows = [
            f"{name.capitalize():9}{rate['value']:8.4f} +/- {rate['error']:.4f}"
            for name, rate in self.to_json().items()
        ]
        return "\n".join(["Bits per channel use, with standard errors:", *rows])
