"""What a receiver's samples held at each frequency: in Alice's bursts, and between them."""

from collections import deque
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from ..core.arrays import Array, frozen
from .burst import PREAMBLE, SAMPLES_PER_SYMBOL, TAIL, burst_symbols
from .quick import power, rotation

KEPT_BURSTS = 1000
_KEPT_SILENCE, _KEPT_SENDING = 1 << 20, 1 << 18

BANDS = 8
"""The symbol rate is cut into so many, to follow a path that moves."""

BINS_A_VALUE = 1.94
"""Under Hann's window, neighbouring bins go together: so many are worth one."""

# A short burst must hold a few segments. A long one can resolve echoes of 256 symbols.
_SHORT_SEGMENT, _LONG_SEGMENT = 512, 2048

# Noise does not repeat a value so often, unless the converter is too coarse to show it at all.
_STUCK = 16


def frequencies(size: int) -> Array:
    """Of each bin of a spectrum, in symbol rates."""
    return fft.fftfreq(size, 1 / SAMPLES_PER_SYMBOL)


@cache
def window(size: int) -> Array:
    """Hann's, of unit energy, so that white noise reads its own variance in every bin."""
    shape = signal.windows.hann(size, sym=False)
    return frozen(shape / np.linalg.norm(shape), np.float32)


def periodograms(segments: Array) -> Array:
    return power(fft.fft(segments * window(segments.shape[-1])))


def filtered_powers(segments: Array, gains: Array) -> Array:
    """Of each sample in the middle half of each segment, after a filter with these gains."""
    shape = window(segments.shape[1])
    middle = slice(len(shape) // 4, -len(shape) // 4)
    return power(fft.ifft(fft.fft(segments * shape) * gains)[:, middle] / shape[middle])


def flicker(segments: Array, bins: Array) -> float:
    """The variance of the power in these bins, over its mean squared. Noise has 1, a tone 0."""
    powers = filtered_powers(segments, bins)
    return float(powers.var() / powers.mean() ** 2)


def in_bands(spectra: Array) -> Array:
    """[..., size] to [..., BANDS, bins]: one symbol rate about the centre, lowest first."""
    quarter = spectra.shape[-1] // 4
    middle = fft.fftshift(spectra, axes=-1)[..., quarter:-quarter]
    return middle.reshape(*spectra.shape[:-1], BANDS, 2 * quarter // BANDS)


class BurstSpectrum(NamedTuple):
    """One burst, with Alice's carrier at zero.

    Attributes:
        bands: [segments, BANDS], the power as the frame goes by.
        offset: of her carrier from the receiver's, in symbol rates.
    """

    mean: Array
    bands: Array
    offset: float
    swapped: bool


class Spectra:
    """The last bursts' spectra, and the last samples that lay in no burst.

    Attributes:
        size: of a segment, in samples.
        span: the samples of a burst that are used. The end of its tail may be missing.
        worth: the independent values that a bin of one burst's mean spectrum rests on.
        silence, sending: segments of samples from between the bursts, and from within them.
        wanted: after so many bursts, nothing more is taken.
    """

    def __init__(self, frame: int) -> None:
        self.span = SAMPLES_PER_SYMBOL * (burst_symbols(frame) - TAIL // 2)
        self.size = _LONG_SEGMENT if self.span >= 4 * _LONG_SEGMENT else _SHORT_SEGMENT
        # Segments that overlap by half use the samples all but evenly.
        self.worth = 0.95 * (self.span // (self.size // 2) - 1) / 2
        self.wanted = float("inf")
        self.bursts: deque[BurstSpectrum] = deque(maxlen=KEPT_BURSTS)
        self.silence: deque[Array] = deque(maxlen=_KEPT_SILENCE // self.size)
        self.sending: deque[Array] = deque(maxlen=_KEPT_SENDING // self.size)
        self._pending = np.zeros(0, np.complex64)

    def segments(self, burst: Array, offset: float = 0) -> Array:
        """[segments, size], overlapping by half, without DC and with Alice's carrier at zero."""
        burst = burst[: self.span]
        burst = (burst - burst.mean()) * rotation(-offset / SAMPLES_PER_SYMBOL, self.span)
        return sliding_window_view(burst, self.size)[:: self.size // 2]

    def add_burst(self, samples: Array, offset: float, swapped: bool) -> None:
        if self.wanted <= 0:
            return
        segments = self.segments(samples.conj() if swapped else samples, offset)
        rows = periodograms(segments)
        after_preamble = rows[2 * PREAMBLE * SAMPLES_PER_SYMBOL // self.size :]
        bands = in_bands(after_preamble).mean(axis=-1)
        self.bursts.append(BurstSpectrum(rows.mean(axis=0, dtype=float), bands, offset, swapped))
        self.sending.extend(segments)
        self.wanted, self._pending = self.wanted - 1, self._pending[:0]

    def forget_silence(self) -> None:
        """The noise at one frequency says nothing of that at another."""
        self.silence.clear()
        self._pending = self._pending[:0]

    def add_silence(self, samples: Array) -> None:
        """Leaves out the digital zeros of a squelch or a dropout, which say nothing of noise."""
        if self.wanted <= 0:
            return
        samples = np.concatenate([self._pending, samples])
        whole = len(samples) // self.size * self.size
        segments, self._pending = samples[:whole].reshape(-1, self.size), samples[whole:]
        for segment in segments:
            runs = segment.reshape(-1, _STUCK)
            if not (runs == runs[:, :1]).all(axis=1).any():
                self.silence.append(segment - segment.mean())
