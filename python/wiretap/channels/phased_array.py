"""The ISI channel of a steered phased array (Appendix A of Nouri et al.)."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array, as_count
from ..core.errors import InputError, require
from ..core.spectra import minimum_phase, response
from .base import MAX_MEMORY
from .gaussian import Isi

# The paper's value. With the exact one, its fifth element at 45 degrees falls into the next tap.
_SPEED_OF_LIGHT = 3e8
EXACT_TAPS = 32
EXACT_POINTS = 8192
EXACT_ERROR = 0.01
"""With exact delays, taps are kept until their response is this near the true one everywhere."""


@dataclass(frozen=True)
class PhasedArray:
    """A line of elements. A direction is given by the sine of its angle from broadside."""

    elements: int
    spacing: float
    carrier: float
    baud: float
    delays: str
    rolloff: float

    def __post_init__(self) -> None:
        as_count(self.elements, 1, 4096, "elements")
        for name in ("spacing", "carrier", "baud"):
            value = getattr(self, name)
            require(0 < value < 1e15, f"{name} must be a positive number, not {value}")
        known = self.delays in ("rounded", "exact")
        require(known, f"delays are rounded or exact, not {self.delays!r:.20}")
        require(0 < self.rolloff <= 1, f"rolloff lies above 0 and up to 1, not {self.rolloff}")

    def seconds(self, sine: float) -> Array:
        """Each element's delay."""
        delays = self.spacing * np.arange(self.elements) * sine / _SPEED_OF_LIGHT
        most = EXACT_TAPS // 2 if self.delays == "exact" else MAX_MEMORY
        require(
            delays[-1] * self.baud < most,
            f"this array spreads a symbol over more than {most} others",
        )
        return delays

    def slots(self, sine: float) -> Array:
        return np.rint(self.seconds(sine) * self.baud).astype(int)

    def rounded_taps(self, sine: float, slots: Array) -> Array:
        """Before normalising, with each element's echo in the tap that `slots` names."""
        taps = np.zeros(slots.max() + 1, complex)
        np.add.at(taps, slots, np.exp(-2j * np.pi * self.carrier * self.seconds(sine)))
        return taps

    def matched_power(self, sine: float) -> Array:
        """Before normalising, the spectrum behind a filter matched to the pulse and the array."""
        step, power = self.seconds(sine)[-1] / max(1, self.elements - 1), np.zeros(EXACT_POINTS)
        for alias in (0, -1):
            offsets = np.arange(EXACT_POINTS) / EXACT_POINTS + alias
            slope = np.clip((np.abs(offsets) - 0.5) / self.rolloff, -0.5, 0.5)
            turns = (self.carrier + offsets * self.baud) * step
            turns -= np.rint(turns)
            pattern = self.elements * np.sinc(self.elements * turns) / np.sinc(turns)
            power += (1 - np.sin(np.pi * slope)) / 2 * pattern**2
        return power

    def taps(self, sine: float) -> Array:
        """Of unit energy."""
        if self.delays == "rounded":
            taps = self.rounded_taps(sine, self.slots(sine))
            require(np.linalg.norm(taps) > 1e-9, "the array has a null at this angle")
            return taps / np.linalg.norm(taps)
        power = self.matched_power(sine)
        require(power.mean() > 1e-18, "the array has a null at this angle")
        power /= power.mean()
        whole = minimum_phase(power)
        for count in range(1, EXACT_TAPS + 1):
            taps = whole[:count] / np.linalg.norm(whole[:count])
            if np.abs(np.abs(response(taps, EXACT_POINTS)) - np.sqrt(power)).max() <= EXACT_ERROR:
                return taps
        raise InputError(f"exact delays need over {EXACT_TAPS} taps here; try a larger rolloff")


def sine_of(angle: float) -> float:
    require(abs(angle) <= 90, f"the angle must lie from -90 to 90 degrees, not {angle}")
    return float(abs(np.sin(np.radians(angle))))


def phased_array(
    snr: float,
    angle: float,
    elements: int = 16,
    spacing: float = 5.3e-3,
    carrier: float = 28e9,
    baud: float = 10e9,
    delays: str = "rounded",
    rolloff: float = 0.35,
) -> Isi:
    """Taps of unit energy towards `angle` degrees from broadside. Lengths are in metres.

    >>> np.round(phased_array(0, 30).taps, 4)
    array([ 0.5211-0.4792j, -0.5791+0.4043j])
    """
    array = PhasedArray(elements, spacing, carrier, baud, delays, rolloff)
    return Isi(snr, tuple(array.taps(sine_of(angle))))
