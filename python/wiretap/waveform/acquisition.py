"""Finding a preamble in matched-filtered samples, at an unknown time and frequency.

GNU Radio's correlator searches time alone. At the SNR of these codes the preamble must be so long
that a small frequency offset would cancel it, so here a bank of frequencies is searched too.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..core.arrays import Array
from .burst import PREAMBLE, SAMPLES_PER_SYMBOL, known_symbols

SPAN = PREAMBLE * SAMPLES_PER_SYMBOL

WINDOW = 8 * SPAN
"""Samples in one search."""

STEP = WINDOW - SPAN - 4 * SAMPLES_PER_SYMBOL
"""Starting places that one search covers."""

LARGEST_OFFSET = 0.02
"""In cycles a symbol."""

# In noise the statistic is a sum of three unit exponentials, which exceeds this once in 10^14.
_THRESHOLD = 39.0


class Sighting(NamedTuple):
    """The sample at which a preamble starts, and its frequency offset in cycles a sample."""

    start: int
    frequency: float


@cache
def _bank(size: int) -> tuple[Array, Array]:
    """Offsets half a preamble's resolution apart, and the preamble's conjugate spectrum at each."""
    reach = int(np.ceil(LARGEST_OFFSET * 2 * PREAMBLE))
    frequencies = np.arange(-reach, reach + 1) / (2 * SPAN)
    spread = np.zeros(SPAN, np.complex64)
    spread[::SAMPLES_PER_SYMBOL] = known_symbols(1)[:PREAMBLE]
    turned = spread * np.exp(2j * np.pi * np.outer(frequencies, np.arange(SPAN)))
    return frequencies, fft.fft(turned, size).conj().astype(np.complex64)


def find_preamble(samples: Array) -> Sighting | None:
    """The first preamble that lies wholly in at most WINDOW samples."""
    gap = SAMPLES_PER_SYMBOL
    places = len(samples) - SPAN - 2 * gap
    if places <= 0:
        return None
    size = 1 << (len(samples) - 1).bit_length()
    frequencies, spectra = _bank(size)
    energy = np.concatenate([[0], np.cumsum(np.abs(samples).astype(float) ** 2)])
    if not energy[-1] > 0:
        return None
    scale = np.float32(1 / np.sqrt(energy[-1]))
    power = np.abs(fft.ifft(spectra * fft.fft(samples * scale, size), overwrite_x=True)) ** 2
    # An unknown channel spreads the peak over neighbouring symbols, so three are added.
    summed = power[:, :places] + power[:, gap : places + gap] + power[:, 2 * gap : places + 2 * gap]
    level = (energy[SPAN + 2 * gap :][:places] - energy[:places]) / energy[-1]
    statistic = summed.max(axis=0) / (np.maximum(level, 1e-6) / gap)
    over = np.flatnonzero(statistic > _THRESHOLD)
    if not over.size:
        return None
    place = int(over[0] + statistic[over[0] : over[0] + 16 * gap].argmax())
    best = int(summed[:, place].argmax())
    start = place + int(power[best, place : place + 2 * gap + 1].argmax())
    return Sighting(start, _refined(samples, place, float(frequencies[best])))


def _refined(samples: Array, place: int, coarse: float) -> float:
    gap = SAMPLES_PER_SYMBOL
    rows = np.array([samples[place + tap * gap :][:SPAN:gap] for tap in range(3)])
    trials = coarse + np.linspace(-1, 1, 41) / (2 * SPAN)
    turns = np.exp(-2j * np.pi * np.outer(gap * np.arange(PREAMBLE), trials))
    fits = np.abs((rows * known_symbols(1)[:PREAMBLE].conj()) @ turns) ** 2
    return float(trials[fits.sum(axis=0).argmax()])
