"""Channels with Gaussian noise. SNR is Es/N0 in dB, and N0 is the noise's total variance."""

import cmath
from dataclasses import dataclass

import numpy as np
from scipy import special

from .. import _kernels
from ..core.arrays import Array, settle
from ..core.errors import InputError, require
from ..core.spectra import convolve
from .base import MAX_MEMORY, Channel, Memoryless, number_text
from .noise import Noise

MAX_SNR = 100.0
_DIRECT_TAPS = 32


def checked_snr(snr: float) -> float:
    try:
        value = float(snr)
    except (TypeError, ValueError):
        raise InputError(f"snr must be a number of dB, not {snr!r}") from None
    require(abs(value) <= MAX_SNR, f"snr must lie from -{MAX_SNR:g} to {MAX_SNR:g} dB, not {snr}")
    return value


def noise_variance(snr: float) -> float:
    return float(10 ** (-snr / 10))


def tap_text(tap: complex) -> str:
    sign = "-" if tap.imag < 0 else "+"
    return number_text(tap.real) + (f"{sign}{number_text(abs(tap.imag))}j" if tap.imag else "")


def _limit(peak: float, snr: float) -> float:
    return float(1e3 * (peak + np.sqrt(noise_variance(snr))))


def _usable(samples: Array, peak: float, snr: float) -> Array:
    """False for NaN, and for samples a thousand times larger than the model gives."""
    limit = np.float32(_limit(peak, snr))
    return (np.abs(samples.real) < limit) & (np.abs(samples.imag) < limit)


def _noise(noise: Noise, count: int, snr: float) -> Array:
    samples = noise.gaussian(count)
    samples.view(np.float32)[:] *= np.float32(np.sqrt(noise_variance(snr)))
    return samples


@dataclass(frozen=True)
class Awgn(Memoryless):
    """Additive white Gaussian noise."""

    snr: float

    def __post_init__(self) -> None:
        settle(self, snr=checked_snr(self.snr))

    def __str__(self) -> str:
        return f"awgn:snr={number_text(self.snr)}"

    @property
    def mean_llr(self) -> float:
        """The LLR of a sent 1 is Gaussian, with this mean and twice this variance."""
        return 4 / noise_variance(self.snr)

    def corrupt(self, symbols: Array, noise: Noise) -> Array:
        samples = _noise(noise, len(symbols), self.snr)
        samples += symbols
        return samples

    def llrs(self, samples: Array) -> Array:
        return _kernels.linear_llrs(samples, self.mean_llr, _limit(1, self.snr))

    def information_density(self) -> tuple[Array, Array]:
        edges = np.append(np.linspace(-9, 9, 2**16), np.inf)
        probabilities = np.diff(special.ndtr(edges), prepend=0)
        llrs = self.mean_llr + np.sqrt(2 * self.mean_llr) * edges
        return 1 - np.logaddexp(0, -llrs) / np.log(2), probabilities

    def output_table(self, upgraded: bool) -> Array:
        spread = np.sqrt(2 * self.mean_llr)
        reach = min(self.mean_llr + 10 * spread, 60)
        edges = np.concatenate([[-np.inf], reach * np.linspace(-1, 1, 4001), [np.inf]])
        low, high = ((ends - self.mean_llr) / spread for ends in (edges[:-1], edges[1:]))
        # Differences of the smaller tail stay accurate far from the mean.
        flip = np.where(low > 0, -1, 1)
        one = np.abs(special.ndtr(flip * high) - special.ndtr(flip * low))
        table = np.array([one[::-1], one])
        if not upgraded:
            return table
        # Each bin's mass goes to its two edges, in the shares that keep its posterior.
        mass, chance = table.sum(axis=0), special.expit(edges)
        half = len(mass) // 2
        upper = (one[:half] - mass[:half] * chance[:half]) / np.diff(chance[: half + 1])
        upper = np.clip(upper, 0, mass[:half])
        at_edges: Array = np.zeros(len(edges))
        at_edges[:half] += mass[:half] - upper
        at_edges[1 : half + 1] += upper
        at_edges = at_edges + at_edges[::-1]
        return np.array([at_edges * chance[::-1], at_edges * chance])

    def information_rate(self) -> float:
        nodes, weights = special.roots_hermitenorm(200)
        llrs = self.mean_llr + np.sqrt(2 * self.mean_llr) * nodes
        return float(1 - np.average(np.logaddexp(0, -llrs), weights=weights) / np.log(2))


@dataclass(frozen=True)
class Isi(Channel):
    """Intersymbol interference: sample t is the sum of taps[r] * symbol[t - r], plus noise.

    The taps are used as given, without normalising.
    """

    snr: float
    taps: tuple[complex, ...]

    def __post_init__(self) -> None:
        try:
            taps = tuple(complex(tap) for tap in self.taps)
        except (TypeError, ValueError):
            raise InputError(f"taps must be a list of numbers, not {self.taps!r}") from None
        count = len(taps)
        require(1 <= count <= MAX_MEMORY + 1, f"give 1 to {MAX_MEMORY + 1} taps, not {count}")
        for tap in taps:
            require(cmath.isfinite(tap), f"taps must be finite, but one is {tap}")
            size = max(abs(tap.real), abs(tap.imag))
            require(size <= 1e6, f"a tap may be at most 1e6 in size, but one is {tap}")
        require(any(taps), "the taps are all zero")
        settle(self, snr=checked_snr(self.snr), taps=taps)

    def __str__(self) -> str:
        return f"isi:snr={number_text(self.snr)}:taps={','.join(map(tap_text, self.taps))}"

    @property
    def memory(self) -> int:
        return len(self.taps) - 1

    def corrupt(self, symbols: Array, noise: Noise) -> Array:
        count = len(symbols) - self.memory
        samples = _noise(noise, count, self.snr)
        if count and self.memory >= _DIRECT_TAPS:
            return samples + convolve(symbols, np.array(self.taps))[self.memory :][:count]
        for delay, tap in enumerate(self.taps):
            samples += np.complex64(tap) * symbols[self.memory - delay :][:count]
        return samples

    def usable(self, samples: Array) -> Array:
        return _usable(samples, sum(map(abs, self.taps)), self.snr)

    def features(self, samples: Array) -> Array:
        scale = np.float32(1 / noise_variance(self.snr))
        features = np.empty((*samples.shape, 3), np.float32)
        with np.errstate(over="ignore", invalid="ignore"):
            np.multiply(samples.real, scale, out=features[..., 0])
            np.multiply(samples.imag, scale, out=features[..., 1])
        features[..., 2] = scale
        usable = self.usable(samples)
        if not usable.all():
            features[~usable] = 0
        return features

    def weights(self, symbols: Array) -> Array:
        clean = symbols @ np.array(self.taps[::-1])
        weights = [2 * clean.real, 2 * clean.imag, -(np.abs(clean) ** 2)]
        return np.stack(weights, axis=-1).astype(np.float32)

    def gain_to_noise(self, frequencies: Array) -> Array:
        """|G(f)|^2 / N0 at frequencies in cycles per symbol."""
        response = np.polyval(self.taps[::-1], np.exp(-2j * np.pi * frequencies))
        return np.abs(response) ** 2 / noise_variance(self.snr)

    def capacity(self) -> float:
        """Bits a use with the best complex Gaussian input of unit power, by water-filling."""
        floors = np.sort(1 / np.maximum(self.gain_to_noise(np.arange(4096) / 4096), 1e-30))
        levels = (len(floors) + np.cumsum(floors)) / np.arange(1, len(floors) + 1)
        return float(np.log2(np.maximum(levels.min() / floors, 1)).mean())
