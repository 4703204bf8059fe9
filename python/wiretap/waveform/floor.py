"""A receiver's noise: only what is white, steady and there without Alice.

Eve can filter out a tone or a neighbour, blank a pulse, and undo her own gain. So wherever the
level differs, between frequencies or between times, the lowest is the noise.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, special

from ..core.arrays import Array
from .burst import ROLL_OFF
from .spectra import (
    BINS_A_VALUE,
    BurstSpectrum,
    filtered_powers,
    frequencies,
    in_bands,
    periodograms,
)

ERRORS = 3
"""A limit lies so many standard errors from its estimate, and fails about once in a thousand."""

EDGE = (1 + ROLL_OFF) / 2
"""Of Alice's band, in symbol rates from her carrier."""

# In symbol rates from the receiver's centre. Our resampler is flat this far, as is a radio's
# filter at two samples a symbol. Beyond, a low level is the filter's and not the noise's.
_FLAT = 0.82

# The floor is sought in bands this wide, and no nearer than this to a receiver's DC notch.
_BAND = 1 / 16
_LEAST_SILENCE = 8192

# A value belongs to a level unless noise at that level exceeds it less often than this.
_OUTLIERS = 0.005

# Samples in a run, and the independent values among them once a radio has filtered them.
_RUN, _RUN_WORTH = 32, 24

# In bins: what counts as near, how far a tone's skirt reaches, and how wide a dip is judged.
_SURROUNDINGS, _SKIRT, _DIP = 33, 3, 9


class Level(NamedTuple):
    """A power, and its standard error as a share of it."""

    value: float
    error: float

    @property
    def upper(self) -> float:
        return self.value * (1 + ERRORS * self.error)

    def times(self, factor: float) -> "Level":
        return Level(self.value * factor, self.error)


def _lowest(powers: Array, worth: float, start: float = 0.05) -> tuple[float, Array]:
    """The lowest level among some powers, each a mean of `worth` values, and which are at it.

    The search begins at the quantile `start`.
    """
    limit, low = special.gammaincinv(worth, [1 - _OUTLIERS, start]) / worth
    kept_mean = special.gammainc(worth + 1, worth * limit) / (1 - _OUTLIERS)
    level = np.quantile(powers, start, method="lower") / low
    for _ in range(12):
        kept = powers <= limit * level
        level = powers[kept].mean(dtype=float) / kept_mean
    return float(level), kept


def _white(spectra: Array, usable: Array, worth: float) -> tuple[Level, Array]:
    """The level of the quietest bands at the quietest times, and which times those are."""
    width = round(_BAND * spectra.shape[1] / 2)
    bins = fft.fftshift(spectra, axes=1)[:, fft.fftshift(usable)]
    bands = np.array_split(bins, round(bins.shape[1] / width), axis=1)
    cells = np.array([band.mean(axis=1) for band in bands]).T
    worth *= bins.shape[1] / len(bands)
    clear = _lowest(cells.mean(axis=0), worth * len(cells))[1]
    quiet = _lowest(cells[:, clear].mean(axis=1), worth * clear.sum())[1]
    level, clear = _lowest(cells[quiet].mean(axis=0), worth * quiet.sum())
    return Level(level, float(worth * quiet.sum() * clear.sum()) ** -0.5), quiet


def _steady_share(segments: Array, bins: Array) -> float:
    """The share of the power in these bins that is not in pulses."""
    mean = periodograms(segments).mean(axis=0, dtype=float)
    # Whitened, so that no tone hides the pulses.
    powers = filtered_powers(segments, bins / np.sqrt(np.maximum(mean, np.median(mean[bins]))))
    # Short pulses show in single samples, and weak ones only in runs.
    runs = powers.reshape(-1, _RUN).mean(axis=1)
    levels = _lowest(powers, 1, 0.5)[0], _lowest(runs, _RUN_WORTH * bins.mean())[0]
    share = float(min(levels) / powers.mean())
    # Steady noise reads a little under 1 by chance.
    return share if share < 1 - ERRORS / np.sqrt(powers.size * bins.mean()) else 1.0


def _beside(size: int, offset: float) -> Array:
    """The bins outside Alice's band where the receiver is still flat."""
    away = frequencies(size)
    return (np.abs(away) > EDGE) & (np.abs((away + offset + 1) % 2 - 1) <= _FLAT)


def typical(spectrum: Array) -> float:
    """The median power in Alice's band."""
    return float(np.median(in_bands(spectrum)))


def _by_chance(worth: float) -> Array:
    """The least and the most that a mean of so many values reads, as shares of the truth."""
    return special.gammaincinv(worth, [1e-6, 1 - 1e-6]) / worth


def _lines(spectrum: Array, worth: float) -> Array:
    around = ndimage.median_filter(spectrum, _SURROUNDINGS, mode="wrap")
    peaks = spectrum > _by_chance(worth)[1] * around
    lines = ndimage.maximum_filter1d(peaks, 2 * _SKIRT + 1, mode="wrap")
    # A dense comb would leave no bin to measure in, so it stays, and counts as signal.
    return lines if lines.mean() < 0.1 else np.zeros_like(lines)


def _shape(levels: Array, worth: float) -> Array:
    """Levels, as shares of the floor, in any clear dip and on its slopes. Elsewhere 1."""
    fine, wide = (ndimage.uniform_filter1d(levels, bins, mode="wrap") for bins in (3, _DIP))
    dips = wide < _by_chance(worth * _DIP / BINS_A_VALUE)[0]
    near = ndimage.maximum_filter1d(dips, _SURROUNDINGS, mode="wrap")
    return np.where(near, np.clip(fine, 1e-9, 1), 1)


class Silence(NamedTuple):
    """What was there without Alice, with her carrier at zero.

    Attributes:
        lines: the bins that hold a tone.
        shape: below 1 where the receiver's filter or DC notch takes noise and signal alike.
        typical, beside: the median power in her band and beside it, faults included.
    """

    floor: Level
    lines: Array
    shape: Array
    typical: float
    beside: float

    @classmethod
    def of(cls, segments: Array, offset: float, swapped: bool) -> "Silence | None":
        """From [segments, size] samples. None if they are too few."""
        if segments.size < _LEAST_SILENCE:
            return None
        segments, size = segments.conj() if swapped else segments, segments.shape[1]
        spectra = periodograms(segments).astype(float)
        away, shift = np.abs(frequencies(size)), -round(offset * size / 2)
        floor, quiet = _white(spectra, (away > _BAND) & (away <= _FLAT), 1 / BINS_A_VALUE)
        spectrum, count = spectra[quiet].mean(axis=0), quiet.sum()
        steady = _steady_share(segments[quiet], np.ones(size, bool))

        spectrum = np.roll(spectrum, shift)
        shape = _shape(np.where(carriers(size, offset), 1, spectrum / floor.value), count)
        beside = np.median(np.roll(spectra.mean(axis=0), shift)[_beside(size, offset)])
        return cls(
            floor.times(steady), _lines(spectrum, count), shape, typical(spectrum), float(beside)
        )


def beside_band(bursts: list[BurstSpectrum], offset: float, worth: float) -> Level:
    """The floor while Alice sends, where she does not. `worth` is that of a bin of one burst."""
    spectra = np.array([burst.mean for burst in bursts])
    return _white(spectra, _beside(spectra.shape[1], offset), worth)[0]


def without_pulses(beside: Level, sending: Array) -> Level:
    """The steady part of that floor, by [segments, size] samples of the bursts."""
    return beside.times(_steady_share(sending, np.abs(frequencies(sending.shape[1])) > EDGE))


def carriers(size: int, offset: float) -> Array:
    """The bins about Alice's carrier and the receiver's, where each radio leaks a tone."""
    away = frequencies(size)
    return np.minimum(np.abs(away), np.abs(away + offset)) * size / 2 < 2
