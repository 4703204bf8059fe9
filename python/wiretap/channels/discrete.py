"""Memoryless channels with finitely many outputs. A symbol with positive real part is bit 1."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from .. import _kernels
from ..core.arrays import Array, settle
from ..core.errors import naming, require
from ..core.inputs import PathLike
from ..core.linear import CERTAIN
from .base import Memoryless, number_text
from .noise import Noise
from .transition_file import read_transitions

MAX_OUTPUTS = 4096


def _probability(value: float, name: str) -> float:
    require(0 <= value <= 1, f"the {name} probability must lie from 0 to 1, not {value}")
    return float(value)


class Discrete(Memoryless):
    @property
    @abstractmethod
    def transitions(self) -> Array:
        """[2, outputs]: the probability of each output for bit 0 and for bit 1."""

    def output_table(self, upgraded: bool) -> Array:
        return self.transitions

    def output_llrs(self) -> Array:
        """The LLR of each output, limited to the size of a known bit's."""
        zero, one = np.log(np.maximum(self.transitions, 1e-300))
        return np.clip(one - zero, -CERTAIN, CERTAIN).astype(np.float32)

    def information_density(self) -> tuple[Array, Array]:
        table = self.transitions
        bits, outputs = np.nonzero(table)
        ratios = table[bits, outputs] / table.mean(axis=0)[outputs]
        values, merged = np.unique(np.log2(ratios), return_inverse=True)
        return values, np.bincount(merged, weights=table[bits, outputs] / 2)


@dataclass(frozen=True)
class Bec(Discrete):
    """The binary erasure channel. Its samples are -1, +1, and 0 for an erasure."""

    erasure: float

    def __post_init__(self) -> None:
        settle(self, erasure=_probability(self.erasure, "erasure"))

    def __str__(self) -> str:
        return f"bec:{number_text(self.erasure)}"

    @property
    def transitions(self) -> Array:
        kept = 1 - self.erasure
        return np.array([[kept, self.erasure, 0], [0, self.erasure, kept]])

    def corrupt(self, symbols: Array, noise: Noise) -> Array:
        return _kernels.erase_symbols(symbols, noise.chances(len(symbols), self.erasure))

    def llrs(self, samples: Array) -> Array:
        return _kernels.sign_llrs(samples, CERTAIN)


@dataclass(frozen=True)
class Bsc(Discrete):
    """The binary symmetric channel. Its samples are -1 and +1."""

    crossover: float

    def __post_init__(self) -> None:
        settle(self, crossover=_probability(self.crossover, "crossover"))

    def __str__(self) -> str:
        return f"bsc:{number_text(self.crossover)}"

    @property
    def transitions(self) -> Array:
        kept = 1 - self.crossover
        return np.array([[kept, self.crossover], [self.crossover, kept]])

    def corrupt(self, symbols: Array, noise: Noise) -> Array:
        flipped = noise.chances(len(symbols), self.crossover)
        return _kernels.antipodal_symbols(((symbols.real > 0) ^ flipped).view(np.uint8))

    def llrs(self, samples: Array) -> Array:
        return _kernels.sign_llrs(samples, self.output_llrs()[1])


@dataclass(frozen=True)
class Dmc(Discrete):
    """Any binary-input channel, by its output probabilities for bit 0 and for bit 1.

    A sample is the number of the output, counted from 0.
    """

    zero: tuple[float, ...]
    one: tuple[float, ...]

    def __post_init__(self) -> None:
        sizes = len(self.zero), len(self.one)
        require(sizes[0] == sizes[1], f"the rows for bit 0 and 1 differ in length: {sizes}")
        require(1 <= sizes[0] <= MAX_OUTPUTS, f"give 1 to {MAX_OUTPUTS} outputs, not {sizes[0]}")
        for bit, name in enumerate(("zero", "one")):
            row = tuple(_probability(value, "transition") for value in getattr(self, name))
            total = sum(row)
            require(abs(total - 1) <= 2e-3, f"the row for bit {bit} sums to {total:g}, not 1")
            settle(self, **{name: row})

    @classmethod
    def from_file(cls, path: PathLike) -> "Dmc":
        """Reads a table of two rows, for bit 0 and bit 1 unless their labels say otherwise."""
        rows = read_transitions(path)
        with naming(path):
            return cls(*rows)

    def __str__(self) -> str:
        zero, one = (",".join(map(number_text, row)) for row in (self.zero, self.one))
        return f"dmc:zero={zero}:one={one}"

    @property
    def transitions(self) -> Array:
        table = np.array([self.zero, self.one])
        return table / table.sum(axis=1, keepdims=True)

    def corrupt(self, symbols: Array, noise: Noise) -> Array:
        uniform = noise.uniform(len(symbols))
        limits = np.cumsum(self.transitions, axis=1)[:, :-1]
        zero, one = (np.searchsorted(row, uniform, side="right") for row in limits)
        return np.where(symbols.real > 0, one, zero).astype(np.complex64)

    def llrs(self, samples: Array) -> Array:
        outputs = np.rint(samples.real)
        valid = (outputs >= 0) & (outputs < len(self.zero))
        return self.output_llrs()[np.where(valid, outputs, 0).astype(np.intp)] * valid
