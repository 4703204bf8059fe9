"""All that lay above the noise while Alice sent, as a gain |H(f)|^2 / N0 at each frequency.

It rests on powers alone. So an echo that no tap explains, or a phase that no pilot follows, takes
nothing from it.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import fft, linalg, ndimage, signal

from ..core.arrays import Array
from ..schemes.common.core import typical
from ..schemes.common.packing import pack
from .burst import SAMPLES_PER_SYMBOL, burst_symbols, bursts, pulse
from .floor import EDGE, ERRORS, Level
from .payload import Payload
from .spectra import (
    BANDS,
    BINS_A_VALUE,
    Spectra,
    flicker,
    frequencies,
    in_bands,
    periodograms,
    window,
)

_SENT_SYMBOLS = 1 << 19

# An echo counts if it explains this much, in variances. Noise does so at one delay in 3 million.
_CLEAR_ECHO = 30

# Weak echoes count together if they explain twice what noise would, and this much more.
_WEAK_ECHOES = 12

# A moment is stronger than the mean if it stands out by so many standard errors.
_MOVED = 5.5
_MOMENTS = (1, 4, 16, 64, 256)


def folded(spectrum: Array) -> Array:
    """Alice's band at one sample a symbol. Each edge carries the same symbols as the other."""
    inside = spectrum * (np.abs(frequencies(len(spectrum))) <= EDGE)
    return inside.reshape(SAMPLES_PER_SYMBOL, -1).sum(axis=0)


class Sending(NamedTuple):
    """A code's bursts as Alice sends them, pilots included.

    Attributes:
        spectrum: folded. Each bin is a mean of `worth` values.
        flicker: of their power. Echoes and noise raise it, and a limiter lowers it.
    """

    spectrum: Array
    worth: float
    flicker: float

    @classmethod
    def of(cls, payload: Payload, spectra: Spectra) -> "Sending":
        code, rng = payload.code, np.random.default_rng(0)
        count = -(-_SENT_SYMBOLS // burst_symbols(payload.symbols))
        sent = typical(code, count, rng)
        shaped = signal.upfirdn(pulse(), bursts(payload.of(pack(code, *sent))), SAMPLES_PER_SYMBOL)
        segments = np.vstack([spectra.segments(row[len(pulse()) // 2 :]) for row in shaped])
        spectrum = folded(periodograms(segments).mean(axis=0))
        return cls(spectrum, count * spectra.worth, flicker(segments, np.ones(spectra.size)))


def _memory(scores: Array) -> int:
    """The longest delay that shows, from what each adds to the fit in standard errors."""
    explained = np.append(0, (scores.reshape(-1, 2) ** 2).sum(axis=1))
    clear = np.flatnonzero(explained > _CLEAR_ECHO).max(initial=0)
    # Noise alone explains 2 at each delay.
    together = np.append(0, np.cumsum(explained[clear + 1 :] - 4))
    return int(clear + (together.argmax() if together.max() > _WEAK_ECHOES else 0))


class Gains(NamedTuple):
    """At evenly spaced frequencies, in the order of an FFT.

    Attributes:
        mean: the estimate, over all frequencies and all the time.
        upper: a limit at each frequency.
        memory: the longest delay between two echoes that shows, in symbols.
    """

    mean: float
    upper: Array
    memory: int

    @classmethod
    def fitted(
        cls, heard: Array, worth: float, tones: Array, floor: Level, sent: Sending
    ) -> "Gains":
        """Echoes make the gain a sum of cosines and sines, so fit as many as show.

        `heard` is the spectrum of the bursts, each bin a mean of `worth` values. The bins that
        hold `tones` say nothing of the gain.
        """
        size = len(sent.spectrum)
        copies, gains = folded(np.ones(2 * size)), folded(heard / floor.value - 1) / sent.spectrum
        bins, hidden = np.arange(size), folded(tones) > 0
        gains = np.interp(bins, bins[~hidden], gains[~hidden], period=size)
        # Weights from single bins would favour those that happen to read low.
        above = np.maximum(ndimage.uniform_filter1d(gains, 33, mode="wrap"), 0) * sent.spectrum
        variances = ((1 + above) ** 2 + copies - 1) / worth + above**2 / sent.worth
        errors = np.sqrt(variances + hidden * above**2) / sent.spectrum

        delays = np.arange(1, size // 4)
        waves = np.exp(2j * np.pi * np.outer(bins, delays) / size).view(float)
        # The window blurs the spectrum, and so weakens the ripple of a late echo.
        blur = fft.ifft(np.abs(fft.fft(window(2 * size), 4 * size)) ** 2).real[2 * delays]
        # The floor's own error is the first unknown, and the last row says how small it is.
        drift = floor.error * (copies + above) / sent.spectrum
        model = np.column_stack([drift, np.ones(size), waves * blur.repeat(2)]) / errors[:, None]
        basis, triangle = np.linalg.qr(np.vstack([model, np.eye(1, model.shape[1])]))
        scores = np.append(gains / errors, 0) @ basis

        memory = _memory(scores[2:])
        used = slice(2 + 2 * memory)
        wanted = np.column_stack([np.zeros(size), np.ones(size), waves])[:, used]
        weights = linalg.solve_triangular(triangle[used, used], wanted.T, trans="T")
        fit = np.maximum(scores[used] @ weights, 0)
        return cls(float(fit.mean()), fit + ERRORS * np.linalg.norm(weights, axis=0), memory)


def _rise(powers: Array, spread: Array, moment: int) -> Array:
    """For each column, how far its strongest `moment` rows lie above its mean, if they clearly do.

    `spread` is the standard error of one row of a steady, noise-like signal, as a share.
    """
    # Cube roots of powers are nearly Gaussian. Rows two apart share no sample.
    roots, mean = np.cbrt(powers), powers.mean(axis=0)
    seen = np.sqrt(np.mean((roots[2:] - roots[:-2]) ** 2, axis=0) / 2)
    # A tone makes the powers steadier than noise. But few rows give an unsure figure for that.
    scatter = np.minimum(seen * (1 + 3 / np.sqrt(len(powers))), spread * np.cbrt(mean) / 3)
    scatter /= np.sqrt(moment)
    sums = np.cumsum(np.pad(powers, ((1, 0), (0, 0))), axis=0)
    peak = np.cbrt((sums[moment:] - sums[:-moment]).max(axis=0) / moment)
    return np.where(peak - np.cbrt(mean) > _MOVED * scatter, (peak + scatter) ** 3 - mean, 0)


def at_strongest(upper: Array, heard: Array, bands: Array, sent: Sending) -> Array:
    """Gains, raised to the strongest moment of a path that moves.

    `heard` is the bursts' spectrum. `bands` is [segments, BANDS], in units of the noise.
    """
    rises = np.zeros(BANDS)
    for moment, count in product(_MOMENTS, (1, BANDS)):
        if len(bands) >= max(2 * moment, 8):
            bins = in_bands(heard).reshape(count, -1)
            spread = np.sqrt(BINS_A_VALUE * (bins**2).sum(axis=1)) / bins.sum(axis=1)
            rise = _rise(bands.reshape(len(bands), count, -1).mean(axis=2), spread, moment)
            usual = fft.fftshift(upper * sent.spectrum).reshape(count, -1).mean(axis=1)
            rises = np.maximum(rises, rise / usual)
    # A band's mean hides how much one end of it rose.
    rises = ndimage.maximum_filter1d(rises, 3, mode="wrap")
    return upper * (1 + fft.ifftshift(rises.repeat(len(upper) // BANDS)))
