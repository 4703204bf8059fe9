"""The ISI channel of a steered phased array (Appendix A of Nouri et al.)."""

import numpy as np

from ..core.arrays import as_count
from ..core.errors import require
from .base import MAX_MEMORY
from .gaussian import Isi

# The paper's value. With the exact one, its fifth element at 45 degrees falls into the next tap.
_SPEED_OF_LIGHT = 3e8


def phased_array(
    snr: float,
    angle: float,
    elements: int = 16,
    spacing: float = 5.3e-3,
    carrier: float = 28e9,
    baud: float = 10e9,
) -> Isi:
    """Taps of unit energy towards `angle` degrees from broadside. Lengths are in metres.

    >>> np.round(phased_array(0, 30).taps, 4)
    array([ 0.5211-0.4792j, -0.5791+0.4043j])
    """
    require(abs(angle) <= 90, f"the angle must lie from -90 to 90 degrees, not {angle}")
    for name, value in (("spacing", spacing), ("carrier", carrier), ("baud", baud)):
        require(0 < value < 1e15, f"{name} must be a positive number, not {value}")
    places = spacing * np.arange(as_count(elements, 1, 4096, "elements"))
    delays = places * abs(np.sin(np.radians(angle))) / _SPEED_OF_LIGHT
    require(
        delays[-1] * baud < MAX_MEMORY,
        f"this array spreads a symbol over more than {MAX_MEMORY} others",
    )
    slots = np.rint(delays * baud).astype(int)
    taps = np.zeros(slots[-1] + 1, complex)
    np.add.at(taps, slots, np.exp(-2j * np.pi * carrier * delays))
    require(np.linalg.norm(taps) > 1e-9, "the array has a null at this angle")
    return Isi(snr, tuple(taps / np.linalg.norm(taps)))
