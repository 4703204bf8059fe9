"""Points on the unit circle, in single precision. NumPy's complex exponential is far slower."""

import numpy as np

from ..core.arrays import Array


def phasors(angles: Array) -> Array:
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


def power(samples: Array) -> Array:
    return samples.real**2 + samples.imag**2
