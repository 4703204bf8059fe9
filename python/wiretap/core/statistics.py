"""Estimates and their confidence limits."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

RISK = 1e-3
"""The chance that a simulated upper limit lies below the truth."""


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


def rate_interval(events: float, trials: float, confidence: float) -> tuple[float, float]:
    """The two-sided Clopper-Pearson interval.

    It also holds if the trials end at a set count of events, since it contains the exact interval
    of the negative binomial law.
    """
    tail, rest = (1 - confidence) / 2, trials - events
    low = special.betaincinv(events, rest + 1, tail) if events > 0 else 0
    high = special.betaincinv(events + 1, rest, 1 - tail) if rest > 0 else 1
    return float(low), float(high)


def clustered_rate_interval(
    events: int, squares: int, clusters: int, size: int, confidence: float
) -> tuple[float, float]:
    """An approximate interval for events that come in bursts, after Korn and Graubard (1998).

    Each cluster has `size` trials, and `squares` sums the square of each one's count of events.
    """
    trials = clusters * size
    rate, spread = events / max(1, trials), clusters * squares - events**2
    effective = float(clusters)
    if spread > 0:
        variance = spread / (clusters - 1) / trials**2
        level = (1 + confidence) / 2
        caution = (special.ndtri(level) / special.stdtrit(clusters - 1, level)) ** 2
        effective = float(np.clip(caution * rate * (1 - rate) / variance, clusters, trials))
    return rate_interval(rate * effective, effective, confidence)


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
