"""Undoing a receiver's DC offset, I/Q image and frequency offset, by what the preamble shows."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from .acquisition import SPAN, Sighting
from .burst import MARGIN, PREAMBLE, SAMPLES_PER_SYMBOL, known_symbols, pulse
from .quick import power, rotation

# The ends of the preamble also hold echoes of what comes before and after it.
_ROWS = slice(40, SPAN - 24)
_DC_BLOCK = 1 << 15


class Conditioned(NamedTuple):
    """Samples of about unit power, the offset taken from them, and their SNR as a ratio."""

    samples: Array
    frequency: float
    snr: float


@cache
def _preambles() -> Array:
    """Orthonormal columns that span the preamble as any short channel would leave it."""
    spread = np.zeros(SPAN, np.complex64)
    spread[::SAMPLES_PER_SYMBOL] = known_symbols(1)[:PREAMBLE]
    shaped = np.convolve(spread, pulse(), "same")
    echoes = np.array([np.roll(shaped, delay)[_ROWS] for delay in range(-14, 25)]).T
    columns, weights, _ = np.linalg.svd(echoes, full_matrices=False)
    return columns[:, weights > 1e-3 * weights[0]].astype(np.complex64)


def _unexplained(samples: Array) -> Array:
    basis = _preambles()
    return samples - np.einsum("ij,j", basis, np.einsum("ij,i", basis, samples.conj()).conj())


def _share(whole: Array, part: Array) -> complex:
    return complex(np.vdot(part, whole) / (np.vdot(part, part).real + 1e-20))


def _without_dc(samples: Array, offset: complex, variance: float) -> Array:
    """Long means follow a drifting offset, and take next to nothing from an ISI code's band.

    But a code's symbols may have a mean of their own. Then only the preamble's `offset` is right.
    """
    blocks = np.array_split(samples, max(1, len(samples) // _DC_BLOCK))
    means = [block.mean() for block in blocks]
    if abs(means[0] - offset) ** 2 > 9 * variance:
        return samples - np.complex64(offset)
    return np.concatenate([block - mean for block, mean in zip(blocks, means, strict=True)])


def conditioned(samples: Array, found: Sighting) -> Conditioned:
    """For raw samples whose burst starts MARGIN in."""
    samples = samples.conj() if found.swapped else samples
    head = samples[MARGIN:][_ROWS]
    rough = head.mean()
    scale = np.float32(1 / (np.abs(head - rough).mean() + 1e-20))
    head, count = (head - rough) * scale, len(head)
    tone = rotation(-found.frequency, count)
    heard = head * tone
    rest, image, dc = map(_unexplained, (heard, head.conj() * tone, tone))
    signal = heard - rest
    turn = _unexplained(2j * np.pi * (np.arange(count, dtype=np.float32) - count / 2) * signal)

    offset, error = _share(rest, dc), _share(rest, turn).real
    rest = rest - offset * dc - error * turn
    image = image - _share(image, dc) * dc
    # The noise has an image too, and so lies on both sides of this fit.
    mirror = np.vdot(image, rest) / (power(image).sum() + power(rest).sum() + 1e-20)
    noise = float(power(rest - mirror * image).mean()) + 1e-9

    samples = _without_dc(samples, rough + offset / scale, noise / count / float(scale) ** 2)
    samples -= np.complex64(mirror) * samples.conj()
    frequency = found.frequency + error
    samples *= rotation(-frequency, len(samples)) * scale
    return Conditioned(samples, frequency, SAMPLES_PER_SYMBOL * float(power(signal).mean()) / noise)
