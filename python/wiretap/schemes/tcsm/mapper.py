"""Labels to antennas: the three steps of section II-B, and the power limits of section IV."""

import math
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
from .signal_set import TcsmTrellis

# A gain outside this range counts as a dead antenna: inverting it could overflow.
_WEAKEST, _STRONGEST = 1e-12, 1e12

_SLIP_RISK = 1e-9
_GRID = 256


class Pattern(NamedTuple):
    """For each slot and subset: its antenna, its turn of the PSK symbols, and its compensation."""

    antenna: Array
    turn: Array
    compensation: Array


def _runs(state: Array) -> tuple[Array, Array]:
    """The gains of each run of equal slots, and each slot's run. One pattern serves a run."""
    changed = np.arange(len(state)) == 0
    for gain in state.T:
        changed[1:] |= gain[1:] != gain[:-1]
    return state[changed], np.cumsum(changed) - 1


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
        rows = [np.abs(real + 1j * axis[:, None] - points).argmin(axis=1) for real in axis]
        return np.concatenate(rows).astype(np.int32), float(scale)

    @cached_property
    def turns(self) -> Array:
        """The PSK symbols."""
        return np.exp(2j * np.pi * np.arange(self.trellis.psk) / self.trellis.psk).astype("c8")

    @cached_property
    def label_kernel(self) -> _kernels.Trellis:
        """The trellis, taking a log-likelihood for each label."""
        labels = len(self.trellis.points)
        return _kernels.Trellis(self.trellis.next_state, self.trellis.label, np.eye(labels))

    def pattern(self, state: Array) -> Pattern:
        """From the [slots, antennas] gains. The weakest antenna serves the innermost subset."""
        bases, psk = self.trellis.base_points.astype(np.complex64), self.trellis.psk
        with np.errstate(over="ignore", invalid="ignore"):
            alive = (np.abs(state) > _WEAKEST) & (np.abs(state) < _STRONGEST)
        state = np.where(alive, state, 0)
        rank = np.argsort(np.argsort(np.abs(bases).round(5), kind="stable"))
        antenna = np.argsort(np.abs(state), axis=1, kind="stable")[:, rank]
        gains = np.take_along_axis(state, antenna, axis=1)
        ratio = np.divide(bases, gains, out=np.zeros_like(gains), where=gains != 0)
        turn = np.rint(np.angle(ratio) * psk / (2 * np.pi)).astype(int) % psk
        return Pattern(antenna, turn, ratio * self.turns[turn].conj())

    def active(self, state: Array) -> Array:
        """The slots in which Alice sends.

        She is silent when any subset would need too much power, whichever is due. Silence that
        depended on the subset due would tell Eve about the data, and Bob could not foresee it.
        """
        if not (self.silence and self.limit):
            return np.ones(len(state), bool)
        gains, run = _runs(state)
        power = np.abs(self.pattern(gains).compensation) ** 2
        return ((power > 0) & (power <= self.limit)).all(axis=1)[run]

    def _clipped(self, compensation: Array) -> Array:
        if self.limit is None:
            return compensation
        most = np.float32(np.sqrt(self.limit))
        return compensation * (most / np.maximum(np.abs(compensation), most))

    def map(self, labels: Array, state: Array) -> Array:
        """What each antenna sends, [slots, antennas]. A dead antenna sends nothing."""
        subset, point = np.divmod(labels.astype(np.int32), self.trellis.psk)
        gains, run = _runs(state)
        pattern, used = self.pattern(gains), run * self.trellis.antennas + subset
        antenna, turn, compensation = (each.take(used) for each in pattern)
        sent = np.zeros(state.shape, np.complex64)
        symbols = self._clipped(compensation) * self.turns.take(turn + point, mode="wrap")
        sent[np.arange(len(labels)), antenna] = symbols
        return sent

    def steer(self, symbols: Array, told: Array, rng: Rng | None = None) -> Array:
        """As `map`, for constellation points. Noisy ones, as from a radio, keep their noise."""
        symbols = np.nan_to_num(symbols.astype(np.complex64), posinf=0, neginf=0)
        points, (table, scale) = self.trellis.points.astype(np.complex64), self._nearest
        parts = np.clip(symbols.view(np.float32), -1e6, 1e6) * np.float32(scale) + _GRID // 2
        cells = np.clip(parts, 0, _GRID - 1).astype(np.int32)
        labels = table.take(cells[::2] * _GRID + cells[1::2])
        if (unsure := np.flatnonzero(points.take(labels) != symbols)).size == 0:
            return self.map(labels, told)
        labels[unsure] = np.abs(symbols[unsure, None] - points).argmin(axis=1)
        return self.map(labels, told) * (symbols / points.take(labels))[:, None]

    def subset_symbols(self, state: Array) -> tuple[Array, Array]:
        """Each subset's antenna, and what that sends for its first point; [slots, antennas]."""
        antenna, turn, compensation = self.pattern(state)
        return antenna, self._clipped(compensation) * self.turns[turn]

    def subset_gains(self, state: Array, gains: Array) -> Array:
        """Each subset's first point, [slots, antennas], as a receiver with these gains gets it."""
        antenna, sent = self.subset_symbols(state)
        return sent * np.take_along_axis(gains, antenna, axis=1)

    def listening_slots(self, bob: Rayleigh, frame: int) -> int:
        """The slots over which Bob decides whether Alice is silent; 1 if he need not listen."""
        if not (self.silence and bob.pilots):
            return 1
        slots, weakest = math.gcd(bob.coherence, frame), np.abs(self.trellis.points).min() ** 2
        # The Bhattacharyya bound on mistaking the weakest points for silence.
        needed = math.ceil(-np.log(_SLIP_RISK) * 4 * bob.noise_variance / weakest)
        require(
            slots >= needed,
            f"with pilots Bob must hear the silence, which takes {needed} symbols at this SNR, but "
            f"coherence blocks and frames of {frame} have only {slots} in common",
        )
        return slots

    def heard_active(self, samples: Array, state: Array, bob: Rayleigh, frame: int) -> Array:
        """The slots in which Bob believes that Alice sent.

        If both know the channel exactly, he applies her rule. Their estimates from pilots differ,
        and one disagreement would put him out of step for good, so then he goes by the samples.
        """
        if not (self.silence and bob.pilots):
            return self.active(state)
        slots, points = self.listening_slots(bob, frame), self.trellis.points
        samples = np.nan_to_num(samples.astype(complex), posinf=0, neginf=0)[:, None]
        gains = (np.abs(samples) ** 2 - np.abs(samples - points) ** 2) / bob.noise_variance
        evidence = np.logaddexp.reduce(gains, axis=1) - np.log(len(points))
        return np.repeat(evidence.reshape(-1, slots).sum(axis=1) > 0, slots)
