"""What a paper's module hands back: plots, tables and comparisons, not yet written anywhere."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self, TypeAlias, TypeVar

from ..core.arrays import Rng
from ..figures.panels import Panel

Size = TypeVar("Size")


class Effort(NamedTuple):
    """How long a step may simulate, and its random numbers."""

    quick: bool
    rng: Rng

    def pick(self, quick: Size, full: Size) -> Size:
        return quick if self.quick else full

    def seed(self) -> int:
        return int(self.rng.integers(2**63))


class Plot(NamedTuple):
    """`name` is the paper's, such as Figure 9. The panels stand side by side."""

    name: str
    title: str
    panels: Sequence[Panel]


class Table(NamedTuple):
    name: str
    rows: Sequence[dict[str, object]]


def _verdict(agrees: bool) -> str:
    return "agrees" if agrees else "differs"


@dataclass(frozen=True)
class Comparison:
    """A statement of the paper at `place`, beside our value of the same quantity."""

    place: str
    quantity: str
    paper: str
    ours: float
    verdict: str
    tolerance: float = 0.0

    @classmethod
    def near(cls, place: str, quantity: str, paper: float, ours: float, tolerance: float) -> Self:
        """`tolerance` allows for the paper's rounding and for our noise."""
        verdict = _verdict(abs(ours - paper) <= tolerance)
        return cls(place, quantity, f"{paper:g}", float(ours), verdict, tolerance)

    @classmethod
    def above(cls, place: str, quantity: str, paper: float, ours: float) -> Self:
        return cls(place, quantity, f"> {paper:g}", float(ours), _verdict(ours > paper))

    @classmethod
    def below(cls, place: str, quantity: str, paper: float, ours: float) -> Self:
        return cls(place, quantity, f"< {paper:g}", float(ours), _verdict(ours < paper))

    @classmethod
    def rare(cls, place: str, quantity: str, paper: float, ours: float) -> Self:
        """For an error rate too low for a run of this size to confirm."""
        verdict = "not contradicted" if ours < paper else "differs"
        return cls(place, quantity, f"< {paper:g}", float(ours), verdict)


Results: TypeAlias = Iterator[Plot | Table | Comparison]


@dataclass(frozen=True)
class Paper:
    """`omitted` gives the reason for each figure or table that no step regenerates."""

    authors: str
    title: str
    steps: Sequence[Callable[[Effort], Results]] = ()
    omitted: dict[str, str] = field(default_factory=dict)
    numerical: bool = True
