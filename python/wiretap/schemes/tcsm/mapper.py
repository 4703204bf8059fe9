"""Labels to antennas: the three steps of section II-B, and the power limits of section IV."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ... import _kernels
from ...channels.fading import Rayleigh
from ...core.arrays import Array, Rng
from ...core.errors import require
from ...core.public import public
from ...modulation import Steering
from ...modulation.pauses import Pauses
from .alphabets import psk_symbols
from .pauses import DeepFades
from .signal_set import TcsmTrellis

# A gain outside this range counts as a dead antenna: inverting it could overflow.
_WEAKEST, _STRONGEST = 1e-12, 1e12

_GRID = 256


class Pattern(NamedTuple):
    """For each slot and subset: its antenna, its turn of the alphabet, and its compensation."""

    antenna: Array
    turn: Array
    compensation: Array


def _runs(state: Array) -> tuple[Array, Array]:
    """The gains of each run of equal slots, and each slot's run. One pattern serves a run."""
    first, run = _kernels.number_runs(state)
    return state[first], run


@public
@dataclass(frozen=True, eq=False)
class Mapper(Steering):
    """Sends each label so that Bob receives its point of the target constellation.

    Attributes:
        limit: the most power that a symbol may take (beta); None for no limit.
        silence: whether a deep fade silences Alice, rather than clipping her power.
    """

    trellis: TcsmTrellis
    limit: float | None = None
    silence: bool = False

    def __post_init__(self) -> None:
        require(isinstance(self.trellis, TcsmTrellis), "a mapper's trellis must be a TcsmTrellis")
        require(
            self.limit is None or 0 < self.limit < 1e24, f"a power limit cannot be {self.limit}"
        )
        require(self.limit or not self.silence, "silence in deep fades needs a power limit")

    @property
    def antennas(self) -> int:
        return self.trellis.antennas

    @cached_property
    def _nearest(self) -> tuple[Array, float]:
        """The label of the nearest point for each cell of a fine grid, and cells per unit."""
        points = self.trellis.points
        scale = (_GRID // 2 - 1) / (1.5 * np.abs(points).max())
        axis = (np.arange(_GRID) + 0.5 - _GRID // 2) / scale
        rows = [np.abs(axis[:, None] + 1j * imag - points).argmin(axis=1) for imag in axis]
        return np.concatenate(rows).astype(np.int32), float(scale)

    @cached_property
    def alphabet(self) -> Array:
        return self.trellis.alphabet.astype(np.complex64)

    @cached_property
    def turns(self) -> Array:
        """The rotations that take the alphabet to itself. For PSK, they are its symbols."""
        return psk_symbols(4 if self.trellis.qam else self.trellis.psk).astype(np.complex64)

    @cached_property
    def inverses(self) -> Array:
        """The reciprocals of the alphabet, in some order."""
        return 1 / self.alphabet if self.trellis.qam else self.turns

    @cached_property
    def compensation_limit(self) -> float | None:
        """The most power of a compensation: with it, the strongest symbol reaches `limit`."""
        peak = round(float(np.abs(self.trellis.alphabet).max() ** 2), 9)
        return self.limit and self.limit / peak

    @cached_property
    def label_kernel(self) -> _kernels.Trellis:
        """The trellis, taking a log-likelihood for each label."""
        labels = len(self.trellis.points)
        return _kernels.Trellis(self.trellis.next_state, self.trellis.label, np.eye(labels))

    def pattern(self, state: Array) -> Pattern:
        """From the [slots, antennas] gains. The weakest antenna serves the innermost subset."""
        bases, psk = self.trellis.base_points.astype(np.complex64), len(self.turns)
        with np.errstate(over="ignore", invalid="ignore"):
            alive = (np.abs(state) > _WEAKEST) & (np.abs(state) < _STRONGEST)
        state = np.where(alive, state, 0)
        rank = np.argsort(np.argsort(np.abs(bases).round(5), kind="stable"))
        antenna = np.argsort(np.abs(state), axis=1, kind="stable")[:, rank]
        gains = np.take_along_axis(state, antenna, axis=1)
        ratio = np.divide(bases, gains, out=np.zeros_like(gains), where=gains != 0)
        turn = np.rint(np.angle(ratio) * psk / (2 * np.pi)).astype(int) % psk
        return Pattern(antenna, turn, ratio * self.turns[turn].conj())

    def allowed(self, state: Array) -> Array:
        """[slots, subsets]: whether a subset can be sent in full within the power limit."""
        gains, run = _runs(state)
        power = np.abs(self.pattern(gains).compensation) ** 2
        return ((power > 0) & (power <= (self.compensation_limit or np.inf)))[run]

    def _pauses(self) -> Pauses:
        return DeepFades(self) if self.silence else Pauses()

    def _clipped(self, compensation: Array) -> Array:
        if self.compensation_limit is None:
            return compensation
        most = np.float32(np.sqrt(self.compensation_limit))
        return compensation * (most / np.maximum(np.abs(compensation), most))

    def map(self, labels: Array, state: Array) -> Array:
        """What each antenna sends, [slots, antennas]. A dead antenna sends nothing."""
        labels, count = np.asarray(labels), len(self.trellis.points)
        require(
            labels.ndim == 1 and np.shape(state) == (len(labels), self.antennas),
            f"give a vector of labels, and {self.antennas} gains for each",
        )
        require(((labels >= 0) & (labels < count)).all(), f"labels must be from 0 to below {count}")
        gains, run = _runs(state)
        antenna, turn, compensation = self.pattern(gains)
        shift, factor = turn * (len(self.alphabet) // len(self.turns)), self._clipped(compensation)
        return _kernels.radiate(antenna, shift, factor, self.alphabet, labels, run)

    def nearest_labels(self, symbols: Array) -> tuple[Array, Array | None]:
        """The label of the point nearest to each symbol. If any is off, each one over its point."""
        symbols = np.ascontiguousarray(symbols, np.complex64)
        points, (table, scale) = self.trellis.points.astype(np.complex64), self._nearest
        with np.errstate(over="ignore", invalid="ignore"):
            cells = (symbols.view(np.float32) * np.float32(scale) + _GRID // 2).astype(np.int32)
        # The grid is a guess, which counts only for a symbol that is the very point.
        labels = table.take(cells.astype(np.uint8).view("<u2"))
        if (unsure := np.flatnonzero(points.take(labels) != symbols)).size == 0:
            return labels, None
        symbols = np.nan_to_num(symbols, posinf=0, neginf=0)
        labels[unsure] = np.abs(symbols[unsure, None] - points).argmin(axis=1)
        return labels, symbols / points.take(labels)

    def steer(self, symbols: Array, told: Array, rng: Rng | None = None) -> Array:
        """As `map`, for constellation points. Noisy ones, as from a radio, keep their noise."""
        labels, ratio = self.nearest_labels(symbols)
        sent = self.map(labels, told)
        return sent if ratio is None else sent * ratio[:, None]

    def label_metrics(self, samples: Array, gains: Array, channel: Rayleigh) -> Array:
        """[..., labels] log-likelihoods, from samples [...] and subset gains [..., antennas]."""
        flat, scale = gains.reshape(-1, self.antennas), -1 / channel.noise_variance
        metrics = _kernels.label_distances(samples.ravel(), flat, self.alphabet, scale)
        return metrics.reshape(*samples.shape, metrics.shape[1])

    def subset_symbols(self, state: Array) -> tuple[Array, Array]:
        """Each subset's antenna, and the factor on the symbols that it sends; [slots, antennas]."""
        antenna, turn, compensation = self.pattern(state)
        return antenna, self._clipped(compensation) * self.turns[turn]

    def subset_gains(self, state: Array, gains: Array) -> Array:
        """The factor, [slots, antennas], with which each subset reaches one who has these gains."""
        antenna, sent = self.subset_symbols(state)
        return sent * np.take_along_axis(gains, antenna, axis=1)
