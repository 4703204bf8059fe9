"""A linear equaliser, for codes of memoryless channels."""

import numpy as np
from scipy import fft

from ..core.arrays import Array
from ..core.spectra import equalize


def equalized(samples: Array, taps: Array, noise: float) -> tuple[Array, float]:
    """Unbiased linear MMSE estimates of the symbols, and the variance of their errors."""
    if len(taps) == 1:
        return samples / np.complex64(taps[0]), noise / abs(taps[0]) ** 2
    size = fft.next_fast_len(len(samples) + 256)
    symbols, bias = equalize(samples, fft.fft(taps.astype(np.complex64), size), np.float32(noise))
    bias = float(np.clip(bias, 1e-6, 1 - 1e-6))
    return symbols / np.float32(bias), (1 - bias) / bias
