"""Whether two of Eve's samples were sent by one antenna with one compensation."""

import numpy as np

from ...core.arrays import Array


def background(samples: Array, variance: float) -> Array:
    """The density of each sample if nothing is known of it: that of a ratio of two fading gains."""
    power = np.abs(samples).astype(float) ** 2
    typical = float(np.median(power)) + variance
    return typical / (typical + power) ** 2 / np.pi


def echo(
    samples: Array, gains: Array, source: Array, source_gains: Array, variance: float, psk: int
) -> Array:
    """The density of `samples`, if their antenna sent a turn of what it sent for `source`."""
    ratio = gains * source_gains.conj() / (np.abs(source_gains) ** 2 + 1e-12)
    expected, spread = ratio * source, variance * (1 + np.abs(ratio) ** 2)
    step = 2 * np.pi / psk
    angle = np.angle(samples * expected.conj())
    angle -= step * np.rint(angle / step)
    size, other = np.abs(samples), np.abs(expected)
    # In this form nothing cancels at a high SNR.
    distance = (size - other) ** 2 + 4 * size * other * np.sin(angle / 2) ** 2
    return np.exp(-np.minimum(distance / spread, 50)) / (np.pi * psk * spread)
