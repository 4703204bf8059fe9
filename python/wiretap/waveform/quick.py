"""Quick forms of the receiver's inner steps, in single precision."""

import numpy as np
from scipy import fft

from ..core.arrays import Array


def phasors(angles: Array) -> Array:
    """exp(j angles). NumPy's complex exponential is far slower."""
    radians = angles.astype(np.float32)
    points = np.empty(radians.shape, np.complex64)
    points.real, points.imag = np.cos(radians), np.sin(radians)
    return points


def rotation(frequency: float, count: int) -> Array:
    """exp(2 pi j frequency n), as the product of two short tables."""
    fine, coarse = (
        phasors(2 * np.pi * (frequency * step * np.arange(n) % 1))
        for step, n in ((1, 512), (512, count // 512 + 1))
    )
    return np.outer(coarse, fine).ravel()[:count]


def smoothed(values: Array, sigma: float) -> Array:
    """Under a Gaussian window of unit sum, with zeros beyond both ends. The result is complex."""
    count = values.shape[-1]
    sigma = min(sigma, count)
    size = fft.next_fast_len(count + int(4 * sigma) + 1)
    window = np.exp(-2 * (np.pi * sigma * fft.fftfreq(size, 1.0)) ** 2)
    return fft.ifft(fft.fft(values, size) * window)[..., :count]


def power(samples: Array) -> Array:
    return samples.real**2 + samples.imag**2
