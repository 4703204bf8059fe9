"""Which symbol-spaced echoes a burst came by, and what its preamble says of them."""

from functools import cache

import numpy as np
from scipy import fft

from ..core.arrays import Array
from .burst import PREAMBLE, SAMPLES_PER_SYMBOL, derivative, known_symbols
from .quick import power
from .timing import LAGS

FEW_TAPS = 5
"""The most for a decoder whose work doubles with each."""

MOST_TAPS = 40
EARLY = 8
"""Of MOST_TAPS, those before the strongest."""

ROWS = slice(MOST_TAPS, PREAMBLE)
"""Received symbols that hold nothing but the preamble and its echoes."""

_FINE = 32
_PHASES = _FINE * SAMPLES_PER_SYMBOL


def _profile(response: Array) -> tuple[Array, float]:
    """The energy at each fine delay, and the noise in it, as shares of the peak."""
    gap = np.zeros((_FINE - 1) * len(response), response.dtype)
    fine = power(fft.ifft(np.insert(response, len(response) // 2, gap)))
    fine /= fine.max() + 1e-30
    return fine, float(np.median(fine[::_FINE]) / np.log(2))


def shortest_run(response: Array) -> tuple[float, int]:
    """The delay in samples and the count of adjacent taps that best account for a response.

    Each tap must explain more than noise would, and more than a thousandth of the energy.
    """
    fine, noise = _profile(response)
    delays = np.arange(-FEW_TAPS * _PHASES, _PHASES)
    places = delays[:, None] + _PHASES * np.arange(FEW_TAPS) - _FINE * LAGS[0]
    captured = np.cumsum(fine[places], axis=1)
    price = captured.max() * max(6 * noise, 1e-3)
    index, taps = divmod(int((captured - price * np.arange(FEW_TAPS)).argmax()), FEW_TAPS)
    return float(delays[index] / _FINE), taps + 1


def best_phase(response: Array) -> float:
    """The delay, within a symbol, at which the fewest taps hold the most energy."""
    fine, noise = _profile(response)
    worth = np.maximum(fine - max(6 * noise, 1e-2), 0).reshape(-1, _PHASES).sum(axis=0)
    return float((worth.argmax() + _PHASES // 2) % _PHASES - _PHASES // 2) / _FINE


def _echoes(delays: Array) -> Array:
    return known_symbols(1)[np.arange(PREAMBLE)[ROWS, None] - delays]


@cache
def _solver(count: int) -> Array:
    return np.linalg.pinv(_echoes(np.arange(count))).astype(np.complex64)


def preamble_fit(symbols: Array, count: int) -> tuple[Array, float]:
    """`count` least-squares taps from the preamble alone, and the noise variance that is left."""
    gains = np.einsum("ij,j", _solver(count), symbols[ROWS])
    rest = symbols[ROWS] - np.einsum("ij,j", _echoes(np.arange(count)), gains)
    return gains, float(power(rest).sum() / (len(rest) - count))


def lateness(symbols: Array) -> float:
    """In samples, by what the strong taps spill into their neighbours. It takes a high SNR.

    A correlation's own sidelobes bias `best_phase` and `shortest_run`. Least squares has none.
    """
    gains = preamble_fit(symbols, MOST_TAPS)[0]
    strong = power(gains) > 0.005 * power(gains).max()
    slope = derivative(gains * strong) * ~strong
    late = np.vdot(slope, gains).real / (power(slope).sum() + 0.02 * power(gains).sum() + 1e-20)
    return SAMPLES_PER_SYMBOL * float(np.clip(late, -0.1, 0.1))


def clear_echoes(gains: Array, variance: float, most: int) -> Array:
    """The delays whose gains stand out of their errors, within the best span of `most`."""
    energies = power(gains)
    least = max(9 * variance, 3e-5 * energies.sum())
    energies[(energies < least) & (energies < energies.max())] = 0
    first = int(np.convolve(energies, np.ones(most), "valid").argmax())
    clear = first + np.flatnonzero(energies[first : first + most])
    return clear if clear.size else np.array([EARLY])
