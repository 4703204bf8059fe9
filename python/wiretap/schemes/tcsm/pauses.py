"""When SO-TCSM falls silent, and how Bob finds out (section IV-C)."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ... import _kernels
from ...channels.fading import Rayleigh
from ...core.arrays import Array
from ...core.errors import require
from ...modulation.pauses import Pauses

if TYPE_CHECKING:
    from .mapper import Mapper

_SLIP_RISK = 1e-9


class DeepFades(Pauses):
    """Alice is silent when any subset would need too much power, whichever is due.

    Silence that depended on the subset due would tell Eve about the data, and Bob could not
    foresee it.
    """

    def __init__(self, mapper: "Mapper") -> None:
        self._mapper, self._points = mapper, mapper.trellis.points

    def active(self, state: Array) -> Array:
        first, run = _kernels.number_runs(state)
        return np.asarray(self._mapper.allowed(state[first]).all(axis=1))[run]

    def listening_slots(self, bob: Rayleigh, frame: int) -> int:
        if not bob.pilots:
            return 1
        slots, weakest = math.gcd(bob.coherence, frame), np.abs(self._points).min() ** 2
        # The Bhattacharyya bound on mistaking the weakest points for silence.
        needed = math.ceil(-np.log(_SLIP_RISK) * 4 * bob.noise_variance / weakest)
        require(
            slots >= needed,
            f"with pilots Bob must hear the silence, which takes {needed} symbols at this SNR, but "
            f"coherence blocks and frames of {frame} have only {slots} in common",
        )
        return slots

    def heard_active(self, samples: Array, state: Array, bob: Rayleigh, frame: int) -> Array:
        """If both know the channel exactly, he applies her rule.

        Their estimates from pilots differ, and one disagreement would put him out of step for good,
        so then he goes by the samples.
        """
        if not bob.pilots:
            return self.active(state)
        slots, points = self.listening_slots(bob, frame), self._points
        samples = np.nan_to_num(samples.astype(complex), posinf=0, neginf=0)[:, None]
        gains = (np.abs(samples) ** 2 - np.abs(samples - points) ** 2) / bob.noise_variance
        evidence = np.logaddexp.reduce(gains, axis=1) - np.log(len(points))
        return np.repeat(evidence.reshape(-1, slots).sum(axis=1) > 0, slots)


class Waits(DeepFades):
    """Each symbol waits for its own antenna. `active` gives the slots that would take any."""

    def slots(self, symbols: Array, told: Array, active: Array) -> Array:
        if 0 < len(symbols) <= len(active):
            told = told[: active[len(symbols) - 1] + 1]
        subsets = self._mapper.nearest_labels(symbols)[0] // self._mapper.trellis.psk
        return _kernels.await_slots(self._mapper.allowed(told), subsets)

    def used(self, radiated: Array, told: Array) -> Array:
        return np.asarray((radiated != 0).any(axis=1))

    def listening_slots(self, bob: Rayleigh, frame: int) -> int:
        return 1

    def _evidence(self, samples: Array, state: Array, bob: Rayleigh) -> Array:
        """How much nearer each sample is to a point that Alice may have sent than to silence."""
        # With pilots, Bob cannot tell which subsets Alice's estimate allows.
        allowed = np.ones(state.shape, bool) if bob.pilots else self._mapper.allowed(state)
        evidence = np.full(len(samples), np.inf)
        unsure = np.flatnonzero(~allowed.all(axis=1) | bool(bob.pilots))
        heard = np.nan_to_num(samples[unsure].astype(complex), posinf=0, neginf=0)[:, None]
        points = self._points
        nearer = 2 * (heard * points.conj()).real - np.abs(points) ** 2
        possible = np.repeat(allowed[unsure], self._mapper.trellis.psk, axis=1)
        evidence[unsure] = np.where(possible, nearer, -np.inf).max(axis=1)
        return evidence

    def heard_active(self, samples: Array, state: Array, bob: Rayleigh, frame: int) -> Array:
        """Slot by slot, so one mistake puts Bob out of step for good."""
        return self._evidence(samples, state, bob) > 0

    def heard_in_frames(
        self, samples: Array, state: Array, bob: Rayleigh, frame: int, used: Array
    ) -> Array:
        """Told where each frame begins, as by a preamble, he keeps its likeliest slots."""
        number = (np.cumsum(used) - used) // frame
        order = np.lexsort((-self._evidence(samples, state, bob), number))
        kept = np.zeros(len(samples), bool)
        kept[order] = np.arange(len(samples)) - np.searchsorted(number, number) < frame
        return kept
