"""The symbols that a design may use. Each alphabet starts with -1, the symbol of a guard."""

import numpy as np

from ..core.arrays import Array
from ..core.errors import require

# Numbered by a Gray code.
ALPHABETS: dict[str, tuple[complex, ...]] = {"bpsk": (-1, 1), "qpsk": (-1, -1j, 1j, 1)}


def alphabet_points(name: str) -> Array:
    require(name in list(ALPHABETS), f"the alphabet is {' or '.join(ALPHABETS)}, not {name!r:.40}")
    return np.array(ALPHABETS[name])


def symbol_bits(name: str) -> int:
    return len(alphabet_points(name)).bit_length() - 1
