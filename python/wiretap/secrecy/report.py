"""What can be said of one frame of one code against one Eve."""

import math
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, ROUND_UP, Context
from typing import Any

from ..channels import Channel
from ..channels.sets import Eves
from ..channels.text import shortened
from ..core.errors import require
from ..core.public import public

KINDS = ("exact", "bound", "estimate")
GRADES = ("strong", "weak", "missed", "unproved", "lost")
"""From the kindest verdict to the harshest."""

_MOST_NAMED = 3
# A secret rate misleads without the key that it costs.
_COSTS = ("key_bits", "net_rate")

EVE_MODEL = (
    "Eve knows the code, every public value and her own channel, and has unlimited computing "
    "power. She only listens.",
    "Alice's random bits are uniform, private and never reused.",
)


def eve_assumptions(eve: Channel) -> tuple[str, ...]:
    """What every report assumes."""
    return (f"Eve's channel is {eve}, or a degraded form of it.", *EVE_MODEL)


def pinsker(bits: float) -> float:
    """The total variation that a divergence allows."""
    return min(1.0, math.sqrt(bits * math.log(2) / 2))


@public
@dataclass(frozen=True)
class Figure:
    """A secrecy figure.

    Attributes:
        kind: `exact`, `bound` (a proved upper bound) or `estimate` (simulated).
        confidence: for an estimate, the probability that the truth is at most `value`, or lies
            within `interval` when there is one.
    """

    value: float
    kind: str
    confidence: float | None = None
    interval: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        require(self.kind in KINDS, f"a figure's kind is one of {KINDS}, not {self.kind!r}")
        require(0 <= self.value < float("inf"), f"a secrecy figure cannot be {self.value}")
        estimate = self.kind == "estimate"
        require(estimate == (self.confidence is not None), "estimates alone have a confidence")
        require(0 <= (self.confidence or 0) <= 1, f"a confidence cannot be {self.confidence}")
        if self.interval is not None:
            fits = len(self.interval) == 2 and all(map(math.isfinite, self.interval))
            require(fits, f"an interval has two finite ends, not {self.interval!r:.60}")

    @property
    def upper(self) -> float:
        """The most that the truth may be."""
        return self.interval[1] if self.interval else self.value

    def __str__(self) -> str:
        # A figure that is read as "at most" must not be rounded down.
        limit = self.kind != "exact" and not self.interval
        digits = Context(max(3, len(str(int(self.value)))), ROUND_UP if limit else ROUND_HALF_EVEN)
        rounded = float(digits.create_decimal(f"{self.value:.12g}"))
        value = f"{rounded:,.0f}" if rounded >= 1000 else f"{rounded:.3g}"
        if self.confidence is None:
            return f"{value} (exact)" if self.kind == "exact" else f"at most {value} (proved bound)"
        confidence = f"{100 * self.confidence:g}% confidence"
        if self.interval:
            low, high = self.interval
            return f"{value} (estimate; {low:.4g} to {high:.4g} with {confidence})"
        return f"at most {value} (estimate, {confidence})"

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class Extra:
    """A number that only some schemes have: `name` is its JSON key, and `label` its words."""

    name: str
    label: str
    value: float

    def __post_init__(self) -> None:
        require(abs(self.value) < float("inf"), f"{self.name} cannot be {self.value}")

    def __str__(self) -> str:
        return f"{self.label}: {self.value:{',' if isinstance(self.value, int) else '.4g'}}"


@dataclass(frozen=True)
class Margin:
    """How much better Eve's channel may be before the target is missed; negative if it is missed.

    `parameter` is `snr`, in dB, or a probability that may fall by `value`.
    """

    parameter: str
    value: float

    def __post_init__(self) -> None:
        require(abs(self.value) < float("inf"), f"a margin cannot be {self.value}")

    def __str__(self) -> str:
        size, spare = abs(self.value), self.value >= 0
        if self.parameter == "snr":
            change = f"may be {size:.2f} dB stronger" if spare else f"must be {size:.2f} dB weaker"
            return f"Margin: {self.value:.2f} dB; Eve {change} for the target to hold"
        change = f"may be {size:g} lower" if spare else f"must be {size:g} higher"
        return f"Margin: Eve's {self.parameter} probability {change} for the target to hold"


@public
@dataclass(frozen=True, kw_only=True)
class SecrecyReport:
    """Every size and figure is for one frame.

    Attributes:
        leakage_bits: the mutual information between the secret bits and all that Eve sees.
        distance: how far, in total variation, Eve's view is from one that is independent of the
            message. None when the scheme has no such guarantee.
        meets_target: whether the code's own secrecy target holds against this Eve. None when the
            code has no target, unless secrecy is lost.
        grade, verdict: the conclusion, as one of `GRADES` and in plain words. A good verdict
            names its tightest assumption.
        warning: what a user must see before sending: a bad verdict, or that a good one rests on a
            kind default. Otherwise None.
        eves: the set that the figures hold for, if `eve` is only its worst member.
        proved: a bound on the distance, where `distance` is only an estimate.
        margin: None without a target, or if Eve's channel has no one measure of quality.
        subject: a digest of what the figures depend on, so that a changed code drops its report.
        extras: what else the scheme has to declare, such as the key that it spends.
    """

    eve: Channel
    secret_bits: int
    random_bits: int
    symbols: int
    leakage_bits: Figure
    distance: Figure | None = None
    meets_target: bool | None = None
    grade: str = ""
    verdict: str = ""
    warning: str | None = None
    assumptions: tuple[str, ...]
    extras: tuple[Extra, ...] = ()
    eves: Eves | None = None
    proved: Figure | None = None
    margin: Margin | None = None
    subject: str = ""

    def __post_init__(self) -> None:
        sizes = self.secret_bits, self.random_bits, self.symbols
        fits = min(sizes) >= 0 and self.symbols > 0
        require(fits, f"a frame's secret bits, random bits and symbols cannot be {sizes}")
        require(self.grade in ("", *GRADES), f"a grade is one of {GRADES}, not {self.grade!r:.20}")

    def extra(self, name: str) -> float | None:
        return next((extra.value for extra in self.extras if extra.name == name), None)

    @property
    def eve_set(self) -> Eves:
        return self.eves or Eves.of(self.eve)

    @property
    def secret_rate(self) -> float:
        return self.secret_bits / self.symbols

    @property
    def proved_distance(self) -> Figure | None:
        return self.distance if self.distance and self.distance.kind != "estimate" else self.proved

    @property
    def margin_db(self) -> float | None:
        return self.margin.value if self.margin and self.margin.parameter == "snr" else None

    def over(self, frames: int) -> tuple[Figure, Figure | None]:
        """The leakage in bits and the distance of `frames` frames together.

        Leakages add, and so do distances. The total leakage bounds the distance too, often better.
        """

        def scaled(figure: Figure, limit: float) -> Figure:
            interval = figure.interval and tuple(frames * end for end in figure.interval)
            value = min(frames * figure.value, limit)
            return Figure(value, figure.kind, figure.confidence, interval)

        leakage = scaled(self.leakage_bits, frames * self.secret_bits)
        return leakage, self.distance and scaled(self.distance, pinsker(leakage.upper))

    def to_json(self) -> dict[str, Any]:
        return {
            **{extra.name: extra.value for extra in self.extras},
            "eve": str(self.eve),
            "eves": str(self.eve_set),
            "secret_bits": self.secret_bits,
            "random_bits": self.random_bits,
            "symbols": self.symbols,
            "secret_rate": self.secret_rate,
            "leakage_bits": self.leakage_bits.to_json(),
            "distance": self.distance and self.distance.to_json(),
            "proved_distance": self.proved_distance and self.proved_distance.to_json(),
            "margin_db": self.margin_db,
            "margin": self.margin and dict(vars(self.margin)),
            "meets_target": self.meets_target,
            "grade": self.grade,
            "verdict": self.verdict,
            "warning": self.warning,
            "assumptions": list(self.assumptions),
        }

    def describe(self, details: bool = False) -> str:
        """The verdict and the main figures; with `details`, every figure and assumption."""
        distance, leakage = self.distance, self.leakage_bits
        lines = [
            self.verdict,
            f"Secret rate: {self.secret_rate:.4f} bits a symbol, or {self.secret_bits:,} bits in a "
            f"frame of {self.symbols:,} symbols",
            "" if details else ". ".join(str(e) for e in self.extras if e.name in _COSTS),
            f"Distance from perfect secrecy, a frame: {distance or 'no guarantee'}",
        ]
        if self.proved:
            lines.append(f"Distance that is proved, a frame: {self.proved}")
        if details or not distance or distance.upper > leakage.upper:
            lines.append(f"Leakage, bits a frame: {leakage}")
        if self.margin:
            lines.append(str(self.margin))
        if details:
            lines += [f"Random bits, a frame: {self.random_bits:,}", *map(str, self.extras)]
            lines += ["This assumes:", *(f"  - {each}" for each in self.assumptions)]
        else:
            lines.append(f"This assumes an Eve no better than {_first_few(self.eve_set)}")
        return shortened("\n".join(filter(None, lines)))

    def __str__(self) -> str:
        return self.describe()


def _first_few(eves: Eves) -> str:
    members = str(eves).split(" | ")
    if len(members) <= _MOST_NAMED:
        return " or ".join(members)
    return f"{members[0]} or one of {len(members) - 1} others"
