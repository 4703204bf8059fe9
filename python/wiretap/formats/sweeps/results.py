"""What a sweep has counted, and the confidence that the counts give."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...channels import Channel
from ...core.arrays import Array
from ...core.statistics import clustered_rate_interval, rate_interval
from ..counts import ErrorCount, Point

FORMAT = "gr-wiretap sweep"
COMPARISON_FORMAT = "gr-wiretap sweeps"
VERSION = 1
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Setting:
    """Each range's value at one point, and the channels there, with Eve's last."""

    values: dict[str, float]
    channels: tuple[Channel, ...]


def party_names(receivers: int) -> list[str]:
    bobs = ["bob"] if receivers == 1 else [f"bob{n}" for n in range(1, receivers + 1)]
    return [*bobs, "eve"]


@dataclass(frozen=True)
class Tally(ErrorCount):
    """Errors, with the sum of the square of each frame's bit errors, which measures bursts."""

    squared_errors: int = 0

    def plus(self, wrong: Array, width: int) -> "Tally":
        squares = self.squared_errors + int(np.square(wrong, dtype=np.int64).sum())
        return Tally(**vars(ErrorCount.of(wrong, width) + self), squared_errors=squares)

    def minus(self, wrong: Array, width: int) -> "Tally":
        less = vars(Tally().plus(wrong, width))
        return Tally(**{name: count - less[name] for name, count in vars(self).items()})

    def is_possible(self, width: int) -> bool:
        """Whether frames of `width` bits can give these counts."""
        lost, wrong, squares = self.frame_errors, self.bit_errors, self.squared_errors
        return (
            0 <= lost <= self.frames
            and self.bits == self.frames * width
            and lost <= wrong <= squares <= wrong * width
            and wrong**2 <= lost * squares
        )

    @property
    def fer_interval(self) -> tuple[float, float]:
        return rate_interval(self.frame_errors, self.frames, CONFIDENCE)

    @property
    def ber_interval(self) -> tuple[float, float]:
        width = self.bits // max(1, self.frames)
        return clustered_rate_interval(
            self.bit_errors, self.squared_errors, self.frames, width, CONFIDENCE
        )

    def to_json(self) -> dict[str, Any]:
        intervals = {"ber_interval": self.ber_interval, "fer_interval": self.fer_interval}
        return super().to_json() | intervals


@dataclass
class SweepPoint:
    """A setting, and a tally for each of its channels."""

    setting: Setting
    tallies: tuple[Tally, ...]
    symbols_per_second: float = 0.0

    @property
    def values(self) -> dict[str, float]:
        return self.setting.values

    @property
    def bob(self) -> Tally:
        """The worst receiver."""
        return max(self.tallies[:-1], key=lambda tally: (tally.fer, tally.ber))

    @property
    def eve(self) -> Tally:
        return self.tallies[-1]

    @property
    def frames(self) -> int:
        return self.eve.frames

    @property
    def parties(self) -> dict[str, Tally]:
        return dict(zip(party_names(len(self.tallies) - 1), self.tallies, strict=True))


@dataclass(frozen=True)
class Sweep:
    """The points of a sweep, and all that their numbers depend on."""

    code: str
    fingerprint: str
    secret_bits: int
    secret_rate: float
    seed: int
    max_frames: int
    max_errors: int | None
    points: tuple[SweepPoint, ...]

    def done(self, point: SweepPoint) -> bool:
        enough = self.max_errors is not None and point.bob.frame_errors >= self.max_errors
        return enough or point.frames >= self.max_frames

    def count(self, point: SweepPoint, wrong: Array) -> None:
        """Adds a point's next [parties, frames] wrong bits, up to the very frame that ends it.

        Frames after that one would void the confidence interval.
        """
        if self.max_errors is not None:
            before = np.array([[tally.frame_errors] for tally in point.tallies[:-1]])
            worst = (before + np.cumsum(wrong[:-1] > 0, axis=1)).max(axis=0)
            wrong = wrong[:, : np.searchsorted(worst, self.max_errors) + 1]
        rows = zip(point.tallies, wrong, strict=True)
        point.tallies = tuple(tally.plus(row, self.secret_bits) for tally, row in rows)

    def measurement(self, point: SweepPoint) -> Point:
        *receivers, (eve, at_eve) = zip(point.setting.channels, point.tallies, strict=True)
        return Point(tuple(receivers), eve, self.secret_rate, point.symbols_per_second, at_eve)

    def to_json(self) -> dict[str, Any]:
        names = ("code", "fingerprint", "seed", "max_frames", "max_errors")
        return {
            "format": FORMAT,
            "version": VERSION,
            **{name: getattr(self, name) for name in names},
            "confidence": CONFIDENCE,
            "points": [
                {"values": point.values, "done": self.done(point)}
                | self.measurement(point).to_json()
                for point in self.points
            ],
        }


def record_of(sweeps: Sequence[Sweep]) -> dict[str, Any]:
    """The JSON object for one code's sweep, or for a comparison of several."""
    records = [sweep.to_json() for sweep in sweeps]
    if len(records) == 1:
        return records[0]
    return {"format": COMPARISON_FORMAT, "version": VERSION, "sweeps": records}
