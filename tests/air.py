"""A radio path in NumPy, for testing the front end without the scheduler."""

import numpy as np
from gnuradio.wiretap.channels.noise import Noise
from gnuradio.wiretap.waveform import burst as waveform
from scipy import signal, special


def transmitted(frames):
    return signal.upfirdn(waveform.pulse(), waveform.bursts(frames).ravel(), up=2)


def impaired(samples, taps, snr, rng, *, offset=0.01, ppm=20, start=None):
    """Echoes a symbol apart, an unknown start, gain and phase, both offsets, and noise.

    `snr` counts the pilots' energy as the signal's, as a transmitter with a power budget must.
    """
    samples = signal.upfirdn(np.kron(taps, [1, 0]), samples)
    start = rng.uniform(100, 30_000) if start is None else start
    places = np.arange(len(samples) + int(start) + 200) * (1 + ppm * 1e-6) - start
    whole, padded, moved = np.floor(places).astype(int), np.pad(samples, 16), 0
    for step in range(-7, 9):
        away = whole + step - places
        weight = np.sinc(away) * special.i0(7 * np.sqrt(1 - (away / 8) ** 2)) / special.i0(7)
        moved = moved + weight * padded[np.clip(whole + step + 16, 0, len(padded) - 1)]
    moved = moved * np.exp(2j * np.pi * (offset / 2 * np.arange(len(moved)) + rng.random()))
    variance = 10 ** (-snr / 10) * (1 + waveform.PILOT_AMPLITUDE**2)
    noisy = moved + np.sqrt(variance) * Noise(rng).gaussian(len(moved))
    return (noisy * 10 ** rng.uniform(-3, 1)).astype(np.complex64)


def faulty(samples):
    """As a cheap receiver gives them: an I/Q image, I and Q swapped, DC 15 dB up, a wild sample."""
    size = np.sqrt(np.mean(np.abs(samples) ** 2))
    samples = 1j * (samples + (0.02 + 0.02j) * samples.conj()).conj() + size * 10 ** (15 / 20)
    samples[len(samples) * 3 // 4] += 3000 * size
    return samples.astype(np.complex64)
