"""Filters and their responses. Frequencies are k / size cycles a symbol, in the order of an FFT."""

import numpy as np
from scipy import fft

from .arrays import Array


def response(taps: Array, size: int) -> Array:
    """[..., size] from [..., taps]. Taps beyond `size` wrap around, as their phases do."""
    taps = np.asarray(taps, complex)
    padded = np.pad(taps, [(0, 0)] * (taps.ndim - 1) + [(0, -taps.shape[-1] % size)])
    return fft.fft(padded.reshape(*taps.shape[:-1], -1, size).sum(axis=-2))


def between_points(taps: int, size: int) -> float:
    """How far a response may rise above its nearest of `size` points, as a share of its peak.

    This is Bernstein's inequality, for the response centred on its middle tap.
    """
    return np.pi * (taps - 1) / (2 * size)


def minimum_phase(power: Array) -> Array:
    """The earliest taps whose squared response is `power`, by folding its cepstrum."""
    size = len(power)
    cepstrum = fft.ifft(np.log(np.maximum(power, 1e-9 * power.max()))) / 2
    cepstrum[1 : size // 2] *= 2
    cepstrum[size // 2 + 1 :] = 0
    return fft.ifft(np.exp(fft.fft(cepstrum)))


def convolve(symbols: Array, taps: Array) -> Array:
    """The whole convolution, at a cost that hardly grows with the taps. NaN counts as zero."""
    from scipy.signal import oaconvolve

    return oaconvolve(np.nan_to_num(symbols, posinf=0, neginf=0), taps.astype(np.complex64))


def equalize(samples: Array, gains: Array, noise: float | np.float32) -> tuple[Array, float]:
    """Linear MMSE estimates of [..., n] symbols, and the factor by which they fall short.

    `gains` is the channel's response. Its points beyond n keep the ends from wrapping round.
    """
    weights = gains.conj() / (gains.real**2 + gains.imag**2 + noise)
    spectrum = fft.fft(samples, len(gains)) * weights.astype(np.complex64, copy=False)
    bias = float((weights * gains).real.mean(dtype=float))
    return fft.ifft(spectrum)[..., : samples.shape[-1]], bias


def power_spectrum(symbols: Array, size: int) -> Array:
    """The mean power of a stream at each frequency, by Hann windows."""
    window = np.hanning(size)
    segments = symbols[: len(symbols) // size * size].reshape(-1, size) * window
    return (np.abs(fft.fft(segments)) ** 2).mean(axis=0) / (window @ window)
