"""The paper's own silence rule (section IV-C), which depends on the data."""

from dataclasses import dataclass

import numpy as np

from ... import _kernels
from ...channels.fading import Rayleigh
from ...core.arrays import Array, Rng
from ...core.errors import require
from ...core.public import public
from .mapper import Mapper


@public
@dataclass(frozen=True, eq=False)
class WaitingMapper(Mapper):
    """Each symbol waits until its own antenna can send it within the power limit.

    Its silences tell Eve which subset is due, and Bob must find them from his samples. `active`
    still gives the slots that would take any symbol.
    """

    silence: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.silence, "a waiting mapper is silent in deep fades, and does not clip")

    def steer(self, symbols: Array, told: Array, rng: Rng | None = None) -> Array:
        # A symbol that a radio has lost still takes its slot, so it must not pass for silence.
        lost = ~(np.abs(symbols) > 1e-6) | np.isinf(symbols)
        return super().steer(np.where(lost, np.complex64(1e-6), symbols), told)

    def slots(self, symbols: Array, told: Array, active: Array) -> Array:
        if 0 < len(symbols) <= len(active):
            told = told[: active[len(symbols) - 1] + 1]
        subsets = self.nearest_labels(symbols)[0] // self.trellis.psk
        return _kernels.await_slots(self.allowed(told), subsets)

    def used(self, radiated: Array, told: Array) -> Array:
        return np.asarray((radiated != 0).any(axis=1))

    def listening_slots(self, bob: Rayleigh, frame: int) -> int:
        return 1

    def _evidence(self, samples: Array, state: Array, bob: Rayleigh) -> Array:
        """How much nearer each sample is to a point that Alice may have sent than to silence."""
        # With pilots, Bob cannot tell which subsets Alice's estimate allows.
        allowed = np.ones(state.shape, bool) if bob.pilots else self.allowed(state)
        evidence = np.full(len(samples), np.inf)
        unsure = np.flatnonzero(~allowed.all(axis=1) | bool(bob.pilots))
        heard = np.nan_to_num(samples[unsure].astype(complex), posinf=0, neginf=0)[:, None]
        points = self.trellis.points
        nearer = 2 * (heard * points.conj()).real - np.abs(points) ** 2
        possible = np.repeat(allowed[unsure], self.trellis.psk, axis=1)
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
