"""Finer phase and timing from the data themselves, for a code with a constellation.

Under the pilots the data count as noise, however strong the signal. Dense QAM needs better.
"""

import numpy as np
from scipy import special

from ..core.arrays import Array
from .burst import derivative
from .quick import phasors, power, smoothed

_GRID, _PIECE = 128, 32

# Each of the two estimates may add this share to the noise.
_COST = 0.01


def _errors(scores: Array, variance: float) -> Array:
    """One step of Newton's method at each symbol, over enough of them to reach `variance`."""
    pieces = np.add.reduceat(scores, np.arange(0, len(scores), _PIECE))
    information = float(np.mean(scores**2, dtype=float)) * _PIECE + 1e-20
    sigma = min(max(1 / (3.5 * information * variance), 4), len(pieces) + 4)
    sums, shares = smoothed(np.array([pieces, np.ones_like(pieces)]), sigma).real
    # The last term distrusts a step that rests on little.
    errors = np.clip(sums / (shares * information + 100 / sigma), -0.1, 0.1)
    return np.repeat(errors.astype(np.float32), _PIECE)[: len(scores)]


class Alphabet:
    """The points that a code's symbols take."""

    def __init__(self, points: Array, chances: Array | None = None) -> None:
        self._points, self._priors = points, 0 if chances is None else np.log(chances + 1e-30)
        self._reach = 1.2 * float(np.abs(points.view(np.float32)).max())
        self._tables: dict[int, Array] = {}

    def _means(self, symbols: Array, noise: float) -> Array:
        """The mean of the sent symbol, given each received one."""
        level = round(10 * np.log10(noise))
        if level not in self._tables:
            axis = np.linspace(-self._reach, self._reach, _GRID, dtype=np.float32)
            distances = power((axis[:, None] + 1j * axis).reshape(-1, 1) - self._points)
            chances = special.softmax(
                self._priors - distances * np.float32(10 ** (-level / 10)), axis=1
            )
            self._tables[level] = np.einsum("ij,j", chances, self._points).astype(np.complex64)
        cells = symbols.view(np.float32) * np.float32((_GRID - 1) / (2 * self._reach)) + _GRID / 2
        rows, columns = (
            np.minimum(np.maximum(cells, 0), _GRID - 1).astype(np.int32).reshape(-1, 2).T
        )
        return self._tables[level].take(rows * _GRID + columns)

    def _distance(self, symbols: Array) -> float:
        """The mean square distance to the nearest point, which is never more than the noise."""
        some = symbols[:: max(1, len(symbols) // 2048)].copy()
        return float(power(some - self._means(some, 1e-4)).mean())

    def refined(self, symbols: Array, pilots: Array, noise: float) -> tuple[Array, float]:
        """Equalised symbols with less error in phase and timing, and the noise that is then left.

        The errors act on the `pilots` too, which have been subtracted.
        """
        whole = symbols + pilots
        for _ in range(2):
            spread = max(noise, self._distance(symbols), 1e-4)
            # The score of a Gaussian says nothing of phase or timing, and would only add noise.
            pull = (symbols - self._means(symbols, spread)) / np.float32(spread)
            pull = (pull - whole / power(whole).mean()).conj()
            slope = derivative(whole)
            phase = _errors((1j * whole * pull).real, _COST * spread)
            delay = _errors((slope * pull).real, _COST * spread / 3)
            whole = (whole - delay * slope) * phasors(-phase)
            symbols = whole - pilots
        return symbols, max(noise * (1 + 2 * _COST), self._distance(symbols), 1e-4)
