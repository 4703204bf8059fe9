"""The matched filter, and a burst's clock and fine frequency, from blocks of its known symbols.

The data of an ISI code are far from white, and lie under the noise, so blind loops would not lock.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..core.arrays import Array
from .burst import MARGIN, PREAMBLE, SAMPLES_PER_SYMBOL, known_symbols, pulse
from .quick import phasors, power, rotation

_GAP = SAMPLES_PER_SYMBOL
_BLOCK = PREAMBLE
_STEP = _GAP * _BLOCK
_SIZE = _STEP + 2 * MARGIN
_BLOCKS_IN_PHASE = 24
_LARGEST_CLOCK_ERROR = 120e-6
_MOST_DRIFT = 40
_CLOCK_WANDER = 1e-6

LAGS = np.arange(-64, 64)
_LAG_TURNS = 2 * np.pi * fft.fftfreq(len(LAGS), 1.0)
_TURNS = (2 * np.pi * fft.fftfreq(_SIZE, 1.0)).astype(np.float32)


class Clock(NamedTuple):
    """By what share a burst is longer than its samples, and the standard deviation of that."""

    stretch: float = 0.0
    spread: float = _LARGEST_CLOCK_ERROR / 2


@cache
def _matched_filter() -> Array:
    taps = pulse()
    centred = np.roll(np.pad(taps, (0, _SIZE - len(taps))), -(len(taps) // 2))
    return fft.fft(centred).real.astype(np.float32)


@cache
def _pilots(frame: int) -> tuple[Array, Array]:
    """Each block's conjugate spectrum, delayed so that `LAGS` come first, and its energy."""
    known = known_symbols(frame)
    blocks = np.pad(known, (0, -len(known) % _BLOCK)).reshape(-1, _BLOCK)
    spread = np.zeros((len(blocks), _SIZE), np.complex64)
    spread[:, MARGIN + LAGS[0] :][:, :_STEP:_GAP] = blocks
    return fft.fft(spread).conj(), power(blocks).sum(axis=1)


def _lags_in_use(spectra: Array, reach: float) -> Array:
    """Those within `reach` samples of the strongest echo, or near another. The rest hold noise."""
    profile = power(fft.ifft(spectra)).sum(axis=0)
    echoes = profile > max(6 * np.median(profile), 0.02 * profile.max())
    return (np.abs(LAGS) <= reach) | (np.convolve(echoes, np.ones(9), "same") > 0)


def _peak(places: Array, heights: Array) -> tuple[float, float]:
    """Where a log-likelihood on a grid is highest, and the standard deviation there."""
    index, step = int(np.clip(heights.argmax(), 1, len(places) - 2)), places[1] - places[0]
    before, at, after = heights[index - 1 : index + 2]
    bend = max(2 * at - before - after, 1e-9)
    shift = np.clip((after - before) / (2 * bend), -1, 1)
    return float(places[index] + step * shift), float(step / np.sqrt(bend))


class Timing:
    """Works out one burst, from conditioned samples whose preamble has this `snr`, as a ratio.

    Attributes:
        frequency: what is left of the offset, in cycles a symbol.
        clock: `expected`, as this burst has improved it.
        response: the spectrum of the channel's response over `LAGS`, at the burst's start.
    """

    def __init__(self, samples: Array, frame: int, snr: float, expected: Clock) -> None:
        pilots, self._energies = _pilots(frame)
        count = len(pilots)
        padded = np.pad(samples, (0, max(0, count * _STEP + 2 * MARGIN - len(samples))))
        windows = sliding_window_view(padded, _SIZE)[::_STEP][:count]
        self._spectra = fft.fft(windows) * _matched_filter()
        lags = fft.ifft(self._spectra * pilots, overwrite_x=True)[:, : len(LAGS)]
        # Scaled so that energies are log-likelihoods. Each symbol's noise is in two lags.
        noise = np.median(power(lags[:8]) / self._energies[:8, None]) / np.log(2)
        self._responses = fft.fft(lags) * np.float32(1 / np.sqrt(_GAP * noise + 1e-30))
        self._times = np.arange(count) + 0.5

        most = min(_LARGEST_CLOCK_ERROR, _MOST_DRIFT / (count * _STEP))
        spread = np.hypot(expected.spread, _CLOCK_WANDER)
        stretch, reach = expected.stretch, min(4 * spread, most)
        offset = self._offset(stretch, 10 + reach * count * _STEP, snr)
        self._responses *= phasors(-2 * np.pi * offset * self._times)[:, None]
        self.frequency = offset / _BLOCK

        # The preamble is a group of its own, so that even a short burst shows its drift.
        size = min(_BLOCKS_IN_PHASE, -(-count // 8))
        self._groups = np.array([0, *range(1, count, size)])
        while True:
            steps = max(6, int(reach * count * _STEP))
            trials = stretch + np.linspace(-reach, reach, 2 * steps + 1)
            prior = ((trials - expected.stretch) / spread) ** 2 / 2
            stretch, deviation = _peak(trials, self._agreement(stretch, trials) - prior)
            reach *= 1.5 / steps
            if reach * count * _STEP < 0.4:
                break
        self.clock = Clock(stretch, min(deviation, spread))

        sums = self._group_sums(stretch)
        phases = np.linalg.svd(fft.ifft(sums)[:, _lags_in_use(sums, 10)], full_matrices=False)[0][
            :, 0
        ]
        self.response: Array = np.einsum("i,ij", phases.conj(), sums)

    def _aligned(self, stretch: float) -> Array:
        return self._responses * phasors(np.outer(stretch * _STEP * self._times, _LAG_TURNS))

    def _offset(self, stretch: float, reach: float, snr: float) -> float:
        """Cycles a block. Phases are trusted only within a group of blocks."""
        lags = fft.ifft(self._aligned(stretch))[:, np.abs(LAGS) <= reach]
        starts = range(0, len(lags), _BLOCKS_IN_PHASE)
        fits = sum(
            power(fft.fft(lags[at : at + _BLOCKS_IN_PHASE].T, 256)).sum(axis=0)
            / self._energies[at : at + _BLOCKS_IN_PHASE].sum()
            for at in starts
        )
        offsets = fft.fftshift(fft.fftfreq(256, 1.0))
        variance = 6 / (PREAMBLE * min(snr + 1e-3, 10)) / (2 * np.pi) ** 2
        return _peak(offsets, fft.fftshift(fits) - offsets**2 / (2 * variance))[0]

    def _group_sums(self, stretch: float) -> Array:
        energies = np.add.reduceat(self._energies, self._groups)
        return np.add.reduceat(self._aligned(stretch), self._groups) / np.sqrt(energies)[:, None]

    def _agreement(self, centre: float, trials: Array) -> Array:
        """Only at the right clock do all groups show one response, whatever their phases."""
        moments, energies = (
            np.add.reduceat(self._energies * weight, self._groups) for weight in (self._times, 1)
        )
        delays = np.outer((trials - centre) * _STEP, moments / energies)
        sums = self._group_sums(centre)
        shifted = fft.ifft(sums * phasors(delays[..., None] * _LAG_TURNS))[
            ..., _lags_in_use(sums, 10)
        ]
        return np.linalg.eigvalsh(np.einsum("tik,tjk->tij", shifted, shifted.conj()))[:, -1]

    def symbols(self, delay: float, exact: bool, blocks: int | None = None) -> Array:
        """One sample a symbol, from `delay` samples in. `exact` follows the drift in a block."""
        drift = self.clock.stretch * _STEP
        delays = (delay + drift * self._times[:blocks]).astype(np.float32)
        spectra = self._spectra[:blocks] * phasors(np.outer(delays, _TURNS))

        def sampled(wide: Array) -> Array:
            folded = wide[:, : _SIZE // 2] + wide[:, _SIZE // 2 :]
            return fft.ifft(folded, overwrite_x=True)[:, MARGIN // _GAP :][:, :_BLOCK]

        rows = sampled(spectra)
        if exact:
            slips = np.linspace(-drift / 2, drift / 2, _BLOCK, dtype=np.float32)
            rows = rows + sampled(spectra * (1j * _TURNS)) * slips
        return rows.ravel() * rotation(-self.frequency, rows.size)
