"""State machines that emit symbols of size 1: trellis codes and Markov sources."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from .. import _kernels
from ..core.arrays import Array, RngLike, as_bits, frozen, settle
from ..core.errors import require
from ..core.immutable import Immutable
from ..core.public import public
from .alphabets import alphabet_points, symbol_bits

MAX_STATES = 1 << 14
MAX_BRANCHES = 1 << 17
MAX_INPUT_BITS = 8
MAX_SECTION_SYMBOLS = 16
MAX_POINTS = 16


def section_inputs(bits: Array, input_bits: int) -> Array:
    """[frames, sections] numbers from [frames, sections * input_bits] bits, the first lowest."""
    inputs = bits[:, ::input_bits].astype(np.int32)
    for place in range(1, input_bits):
        inputs |= bits[:, place::input_bits].astype(np.int32) << place
    return inputs


@public
@dataclass(frozen=True, eq=False)
class TrellisCode(Immutable):
    """A code of rate m/n that starts in state 0 (Definition 5 of Nouri et al.).

    Attributes:
        next_state: [states, 2^m]. Bit b of the input is the b-th bit of its section.
        symbols: [states, 2^m, n], in time order: +1 or -1, or up to 16 points of the unit circle.

    >>> code = TrellisCode(next_state=[[0, 1], [1, 0]], symbols=[[[-1], [1]], [[1], [-1]]])
    >>> code.encode([[1, 0, 0, 1]])
    array([[ 1,  1,  1, -1]], dtype=int8)
    """

    next_state: Array
    symbols: Array

    def __post_init__(self) -> None:
        table, symbols = np.asarray(self.next_state), np.asarray(self.symbols)
        require(table.ndim == 2 and table.size, "next_state must be [states, inputs]")
        states, inputs = table.shape
        require(
            states <= MAX_STATES and table.size <= MAX_BRANCHES,
            f"a trellis has at most {MAX_STATES:,} states and {MAX_BRANCHES:,} branches",
        )
        require(
            inputs in [2**m for m in range(1, MAX_INPUT_BITS + 1)],
            f"a state needs 2, 4, ... or {2**MAX_INPUT_BITS} branches, not {inputs}",
        )
        require(
            table.dtype.kind in "iu" and table.min() >= 0 and table.max() < states,
            f"next_state must hold states from 0 to {states - 1}",
        )
        require(
            symbols.ndim == 3 and symbols.shape[:2] == table.shape,
            f"symbols must be [{states}, {inputs}, n], not {list(symbols.shape)}",
        )
        require(
            1 <= symbols.shape[2] <= MAX_SECTION_SYMBOLS,
            f"a branch carries 1 to {MAX_SECTION_SYMBOLS} symbols, not {symbols.shape[2]}",
        )
        require(symbols.dtype.kind in "iufc", f"symbols must be numbers, not {symbols.dtype}")
        if np.isin(symbols, (-1, 1)).all():
            symbols = frozen(symbols.real, np.int8)
        else:
            on_circle = np.allclose(np.abs(symbols), 1, rtol=0, atol=1e-9)
            require(on_circle, "symbols must be +1 or -1, or complex numbers of size 1")
            # Adding zero turns -0 into 0, so that equal codes have one fingerprint.
            symbols = frozen(symbols + 0j, np.complex128)
        settle(self, next_state=frozen(table, np.int32), symbols=symbols)
        count = len(self.alphabet)
        require(count <= MAX_POINTS, f"a trellis has at most {MAX_POINTS} symbols, not {count}")

    @property
    def alphabet(self) -> Array:
        """-1, which is the symbol of a guard, and then the other symbols in ascending order."""
        others = np.unique(self.symbols[self.symbols != -1])
        return np.concatenate([np.array([-1], others.dtype), others])

    @property
    def states(self) -> int:
        return int(self.next_state.shape[0])

    @property
    def input_bits(self) -> int:
        return int(self.next_state.shape[1]).bit_length() - 1

    @property
    def section_symbols(self) -> int:
        return int(self.symbols.shape[2])

    @property
    def is_uncoded(self) -> bool:
        """Whether this is plain, uniform BPSK."""
        plain = self.symbols.shape == (1, 2, 1) and self.symbols.ravel().tolist() == [-1, 1]
        return plain and self.input_probabilities()[0, 0] == 0.5

    def encode(self, bits: Array) -> Array:
        """[frames, sections * m] bits to [frames, sections * n] symbols."""
        m = self.input_bits
        sections = np.shape(bits)[-1] // m
        bits = as_bits(bits, sections * m, "the trellis input")
        return self.emit(_kernels.walk(self.next_state, section_inputs(bits, m)))

    def emit(self, branches: Array) -> Array:
        """The symbols on [frames, sections] branches, each numbered state * 2^m + input."""
        n = self.section_symbols
        symbols = np.take(self.symbols.reshape(-1, n), branches, axis=0)
        return symbols.reshape(len(branches), branches.shape[1] * n)

    def input_probabilities(self) -> Array:
        """[states, 2^m]: how likely each branch is, given its state."""
        return np.full(self.next_state.shape, 1 / self.next_state.shape[1])

    def random_inputs(self, frames: int, sections: int, rng: RngLike) -> Array:
        return rng.integers(self.next_state.shape[1], size=(frames, sections), dtype=np.int32)


@public
@dataclass(frozen=True, eq=False)
class MarkovSource(TrellisCode):
    """A trellis whose branches are taken with `probabilities`, [states, 2^m], given the state."""

    probabilities: Array

    def __post_init__(self) -> None:
        super().__post_init__()
        table = np.asarray(self.probabilities, dtype=float)
        require(table.shape == self.next_state.shape, "give one probability for each branch")
        require(
            (table >= 0).all() and np.allclose(table.sum(axis=1), 1),
            "each state's probabilities must be at least 0 and sum to 1",
        )
        settle(self, probabilities=frozen(table, float))

    @classmethod
    def of_blocks(cls, probabilities: Array, alphabet: str = "bpsk") -> "MarkovSource":
        """The source that picks each block of n symbols given the last v symbols.

        `probabilities` is [2^v, 2^n]. Rows and columns are numbered by the symbols as binary
        digits, oldest first, with + as 1. A `qpsk` symbol is two digits: -1, -j, +j, +1.
        """
        states, blocks = np.shape(probabilities)
        points, bits = alphabet_points(alphabet), symbol_bits(alphabet)
        n = (int(blocks).bit_length() - 1) // bits
        words = np.arange(states)[:, None] * blocks + np.arange(blocks)
        digits = words[..., None] >> bits * np.arange(n - 1, -1, -1) & len(points) - 1
        return cls(words % states, points[digits], probabilities)

    def to_json(self) -> dict[str, object]:
        """A complex symbol is the pair of its parts."""
        return {
            name: (np.stack([a.real, a.imag], -1) if np.iscomplexobj(a) else a).tolist()
            for name, a in vars(self).items()
        }

    def __str__(self) -> str:
        return (
            f"a Markov source of {self.states} states and blocks of {self.section_symbols} symbols"
        )

    def input_probabilities(self) -> Array:
        return self.probabilities

    def random_inputs(self, frames: int, sections: int, rng: RngLike) -> Array:
        cumulative = np.cumsum(self.probabilities, axis=1)
        branches = _kernels.random_walk(self.next_state, cumulative, rng.random((frames, sections)))
        return branches & (self.next_state.shape[1] - 1)


@cache
def uncoded(alphabet: str = "bpsk") -> TrellisCode:
    """Plain BPSK or QPSK as a trellis code of one state."""
    points = alphabet_points(alphabet)
    return TrellisCode(np.zeros((1, len(points)), int), points.reshape(1, -1, 1))
