"""The trellis encoder of SO-TCSM and the constellation that Bob receives (sections II and III)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ... import _kernels
from ...core.arrays import Array, as_bits, as_power_of_two, frozen, settle
from ...core.errors import require
from ...core.immutable import Immutable
from ...core.public import public
from ...trellis.machine import section_inputs
from .alphabets import packed_grids, packed_rings, psk_symbols, qam_symbols

MOST_ANTENNAS = MOST_PHASES = 64
MOST_INPUTS = 10
MOST_MEMORY = 8

# The paper gives no order for 8 antennas. Of all 8! orders, none has a lower Chernoff bound on
# the BER at 14.5 dB than this.
_PAPER: dict[int, tuple[list[list[int]], list[complex]]] = {
    2: ([[2, 0, 1], [1, 3, 0]], [1 + 1j, (1 + 3**0.5) * 1j]),
    4: ([[0, 3, 0, 1], [1, 0, 2, 0]], [1 + 1j, 3 + 1j, 3 + 3j, 1 + 3j]),
    8: (
        [[1, 0, 0, 0, 0], [0, 0, 3, 0, 1], [0, 1, 0, 2, 0]],
        [1 + 1j, 3 + 1j, 1 + 5j, 1 + 3j, 5 + 1j, 3 + 5j, 3 + 3j, 5 + 3j],
    ),
}


@public
@dataclass(frozen=True, eq=False)
class TcsmTrellis(Immutable):
    """A feed-forward convolutional encoder whose output bits name an antenna's subset and a phase.

    `generator` is [inputs, outputs]; an entry is the paper's octal polynomial, read as an integer.
    A row's memory v is one less than the bit length of its largest entry. Bit v of an entry taps
    the present input and bit 0 the input v sections ago, so a row of zeros and ones is uncoded.

    Row b takes bit b of an input's number, which is the b-th bit of its section in time. A state's
    number holds the rows' registers, row 0 lowest. The output bits, the first most significant,
    are the label `subset * psk + k`, whose point is `base_points[subset] * exp(2j pi k / psk)`.
    With `qam`, it is the base point times symbol k of QAM with `psk` points. `base_points` are
    scaled to unit mean energy.

    >>> TcsmTrellis.paper(4).labels([[1, 0, 0, 1, 0, 0]]).tolist()
    [[4, 7, 8]]
    """

    generator: Array
    base_points: Array
    psk: int = 4
    qam: bool = False

    def __post_init__(self) -> None:
        psk = as_power_of_two(self.psk, MOST_PHASES, "the PSK order")
        settle(self, psk=psk, qam=bool(self.qam))
        base_points = _checked_points(self.base_points, self.alphabet)
        generator = _checked_generator(self.generator, (len(base_points) * psk).bit_length() - 1)
        settle(self, generator=generator, base_points=base_points)

    @classmethod
    def paper(cls, antennas: int) -> "TcsmTrellis":
        """The paper's 4-state code with QPSK, for 2, 4 or 8 antennas."""
        antennas = as_power_of_two(antennas, 8, "the number of antennas in the paper's codes")
        generator, base_points = _PAPER[antennas]
        return cls(np.array(generator), np.array(base_points))

    @classmethod
    def general(cls, antennas: int, psk: int, qam: bool = False) -> "TcsmTrellis":
        """A 4-state code on closely packed copies of PSK, or of QAM (section III-A).

        As in the paper, one label bit is redundant up to 8 points, and two are from 16 points on.
        """
        antennas = as_power_of_two(antennas, MOST_ANTENNAS, "the number of antennas")
        psk = as_power_of_two(psk, MOST_PHASES, "the PSK order")
        base_points = (packed_grids if qam else packed_rings)(antennas, psk)
        far = _partition_chain(np.outer(base_points, _alphabet(psk, qam)).ravel())
        # Each row lists the label bits that its input flips, now and in the following sections.
        if len(far) < 4:
            rows = [[mask] for mask in far[:-2]] + [[far[-2], far[-1], far[-2]]]
        else:
            rows = [[mask] for mask in far[:-4]] + [[far[-4], far[-2]], [far[-3], far[-1]]]
        shifts = np.arange(len(far))[::-1]
        generator = [
            sum((mask >> shifts & 1) << tap for tap, mask in enumerate(row[::-1])) for row in rows
        ]
        return cls(np.array(generator), base_points, psk, qam)

    @property
    def antennas(self) -> int:
        return len(self.base_points)

    @property
    def input_bits(self) -> int:
        return len(self.generator)

    @property
    def states(self) -> int:
        return 1 << sum(_memories(self.generator))

    @property
    def tail(self) -> int:
        """The sections of zero input that lead from any state to state 0."""
        return max(_memories(self.generator))

    @property
    def next_state(self) -> Array:
        """[states, 2^input_bits]"""
        return self._tables[0]

    @property
    def label(self) -> Array:
        """[states, 2^input_bits]"""
        return self._tables[1]

    @cached_property
    def alphabet(self) -> Array:
        """[psk]: Alice's symbols, of unit mean energy."""
        return frozen(_alphabet(self.psk, self.qam), np.complex128)

    @cached_property
    def points(self) -> Array:
        """[antennas * psk]: the point of each label."""
        return frozen(np.outer(self.base_points, self.alphabet).ravel(), np.complex128)

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        state, value = np.indices((self.states, 1 << self.input_bits))
        next_state, label, offset = np.zeros_like(state), np.zeros_like(state), 0
        place = 1 << np.arange(self.generator.shape[1])[::-1]
        for b, memory in enumerate(_memories(self.generator)):
            register = (value >> b & 1) << memory | state >> offset & (1 << memory) - 1
            for tap in range(memory + 1):
                label ^= (register >> tap & 1) * ((self.generator[b] >> tap & 1) @ place)
            next_state |= register >> 1 << offset
            offset += memory
        return frozen(next_state, np.int32), frozen(label, np.int32)

    def labels(self, bits: ArrayLike) -> Array:
        """[frames, sections] labels of [frames, sections * input_bits] bits, from state 0."""
        array, m = np.asarray(bits), self.input_bits
        require(
            array.ndim == 2 and array.shape[1] % m == 0,
            f"bits must have shape [frames, a multiple of {m}], not {list(array.shape)}",
        )
        inputs = section_inputs(as_bits(array, array.shape[1], "bits"), m)
        return self.label.ravel()[_kernels.walk(self.next_state, inputs)]

    def kernel(self) -> _kernels.Trellis:
        """The trellis for a decoder that is fed with `features`."""
        points = self.points
        weights = np.column_stack([2 * points.real, 2 * points.imag, -(np.abs(points) ** 2)])
        return _kernels.Trellis(self.next_state, self.label, weights)

    @staticmethod
    def features(samples: ArrayLike, noise_variance: float) -> Array:
        """[..., 3] features of `points` received in complex noise of this total variance."""
        require(noise_variance > 0, f"the noise variance must be positive, not {noise_variance}")
        array = np.asarray(samples)
        features = np.empty((*array.shape, 3), np.float32)
        with np.errstate(over="ignore", invalid="ignore"):
            features[..., 0], features[..., 1], features[..., 2] = array.real, array.imag, 1
            features *= np.float32(1 / noise_variance)
        return features


def _memories(generator: Array) -> list[int]:
    return [int(largest).bit_length() - 1 for largest in generator.max(axis=1)]


def _alphabet(size: int, qam: bool) -> Array:
    return qam_symbols(size) if qam else psk_symbols(size)


def _checked_generator(values: ArrayLike, outputs: int) -> Array:
    array, most = np.asarray(values), min(outputs, MOST_INPUTS)
    require(
        array.ndim == 2 and array.shape[1] == outputs and 1 <= len(array) <= most,
        f"the generator must have shape [1 to {most}, {outputs}], not {list(array.shape)}",
    )
    require(array.dtype.kind in "iu", f"the generator must be integers, not {array.dtype}")
    require(array.min() >= 0, f"the generator must not be negative, but holds {array.min()}")
    require(array.any(axis=1).all(), "the generator has a row of zeros")
    memory = sum(_memories(array))
    require(memory <= MOST_MEMORY, f"the generator has 2^{memory} states, over 2^{MOST_MEMORY}")
    return frozen(array, np.int32)


def _checked_points(values: ArrayLike, alphabet: Array) -> Array:
    array = np.asarray(values)
    require(array.ndim == 1 and array.dtype.kind in "iufc", "base points must be a list of numbers")
    as_power_of_two(len(array), MOST_ANTENNAS, "the number of base points")
    array = array.astype(np.complex128)
    sizes = np.abs(array)
    require(((sizes > 1e-100) & (sizes < 1e100)).all(), "base points must be finite and not zero")
    energy = np.mean(sizes**2)
    # Scaling twice could change the last bit, and with it the fingerprint of a stored code.
    if abs(energy - 1) > 1e-12:
        array /= np.sqrt(energy)
    plane = np.outer(array, alphabet).reshape(-1, 1).view(float)
    require(
        KDTree(plane).query(plane, 2)[0][:, 1].min() >= 1e-6,
        "two points of the constellation coincide",
    )
    return frozen(array, np.complex128)


def _partition_chain(points: Array) -> list[int]:
    """A basis of label differences, each keeping the points it links as far apart as it can."""
    labels = np.arange(len(points))
    nearest = np.array([np.abs(points - points[labels ^ mask]).min() for mask in labels]).round(9)
    chain: list[int] = []
    while 1 << len(chain) < len(points):
        chain.append(int(np.argmax(nearest)))
        nearest = np.minimum(nearest, nearest[labels ^ chain[-1]])
    return chain
