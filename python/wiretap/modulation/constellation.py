"""Square, Gray-coded QAM of unit energy, as two axes of `depth` bits each.

A row of n symbols takes its bits level by level: the 2n sign bits first, in the order I, Q, I, Q.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from ..core.arrays import Array
from ..core.errors import require

POINTS = (4, 16, 64, 256)
DEPTHS = (1, 2, 3, 4)

# The trapezoid rule errs by under half the allowance, since the integrands are smooth.
_NODES = np.linspace(-9, 9, 91)
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()
_ALLOWANCE = 1e-7
_TABLE_DB = np.arange(-50, 45, 0.25)


def depth_of(points: int) -> int:
    require(points in POINTS, f"a constellation has 4, 16, 64 or 256 points, not {points!r:.20}")
    return POINTS.index(points) + 1


def unit(depth: int) -> float:
    """Half the distance between neighbours."""
    return float(np.sqrt(1.5 / (4**depth - 1)))


def to_symbols(bits: Array, depth: int, amplitude: ArrayLike = 1) -> Array:
    """[rows, 2 n depth] bits to [rows, n] symbols, times `amplitude`, a number or [n]."""
    planes = bits.reshape(len(bits), depth, bits.shape[1] // depth)
    index = parity = planes[:, 0]
    for level in range(1, depth):
        parity = parity ^ planes[:, level]
        index = index + index + parity
    axes = (2 * index.view(np.int8) - np.int8(2**depth - 1)).astype(np.float32)
    scale = unit(depth) * np.asarray(amplitude)
    axes *= (scale.repeat(2) if scale.ndim else scale).astype(np.float32)
    return axes.view(np.complex64)


def points(depth: int, amplitude: float = 1) -> Array:
    axis = amplitude * unit(depth) * np.arange(1 - 2**depth, 2**depth, 2)
    return (axis[:, None] + 1j * axis).astype(np.complex64).ravel()


def to_llrs(samples: Array, gains: ArrayLike, noise: ArrayLike, depth: int) -> Array:
    """[rows, 2 n depth] LLRs of [rows, n] samples: gains * symbols + noise of this variance."""
    scale = np.asarray(np.multiply(gains, np.float32(unit(depth))), np.complex64)
    with np.errstate(all="ignore"):
        power = scale.real**2 + scale.imag**2
        values = np.multiply(samples, scale.conj() / power, dtype=np.complex64, order="C")
        precision = np.atleast_2d(2 * power / np.asarray(noise, np.float32))
    precision = np.broadcast_to(precision, (len(precision), samples.shape[1])).repeat(2, axis=1)
    return _kernels.pam_llrs(values.view(np.float32), precision, depth)


def _likelihoods(depth: int, snrs: Array) -> Array:
    """[snrs, sent level, noise, level], over that of the level sent. The rest mirror these."""
    levels = 2 * np.arange(2**depth)
    apart = (
        np.sqrt(2 * snrs)[:, None, None, None]
        * unit(depth)
        * (levels[: 2 ** (depth - 1), None, None] - levels)
    )
    return np.exp(-apart * (apart / 2 + _NODES[:, None]))


def log_moments(depth: int, snrs: Array, slopes: Array) -> Array:
    """[snrs, slopes]: ln E exp(s i) for one whole symbol in white noise, with i in nats.

    An SNR is a ratio here. The reference law is that of the output.
    """
    densities = depth * np.log(2) - np.log(_likelihoods(depth, snrs).sum(axis=3))
    means = [(np.exp(slope * densities) @ _WEIGHTS).mean(axis=1) for slope in slopes]
    return 2 * np.log(means).T + _ALLOWANCE * slopes


class Capacity(NamedTuple):
    """Bits a symbol for a receiver of whole symbols, their variance, and bits for a bitwise one."""

    whole: Array
    variance: Array
    bitwise: Array


@cache
def _table(depth: int) -> Capacity:
    chances = _likelihoods(depth, 10 ** (_TABLE_DB / 10))
    total, index = chances.sum(axis=3), np.arange(2**depth)
    labels = index ^ index >> 1
    bitwise: Array = np.zeros(len(total))

    def mean(values: Array) -> Array:
        return np.asarray((values @ _WEIGHTS).mean(axis=1))

    for bit in range(depth):
        alike = (labels[: len(labels) // 2, None] ^ labels) >> bit & 1 == 0
        bitwise = bitwise + mean(1 + np.log2((chances * alike[:, None]).sum(axis=3) / total))
    whole = mean(depth - np.log2(total))
    variance = np.maximum(mean((depth - np.log2(total)) ** 2) - whole**2, 0)
    return Capacity(2 * whole, 2 * variance, 2 * bitwise)


def interpolated(table: Array, snrs: ArrayLike) -> Array:
    """A figure that is known at `table_snrs()`, at other SNRs."""
    decibels = 10 * np.log10(np.maximum(snrs, 1e-30))
    return np.asarray(np.interp(decibels, _TABLE_DB, table, left=0))


def table_snrs() -> Array:
    return 10 ** (_TABLE_DB / 10)


def capacity(depth: int, snrs: ArrayLike) -> Capacity:
    return Capacity(*(interpolated(column, snrs) for column in _table(depth)))
