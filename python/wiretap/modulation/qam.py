"""QAM on a single carrier."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..channels import Channel, Isi
from ..channels.envelopes import envelope
from ..channels.gaussian import noise_variance
from ..channels.sets import Cover
from ..channels.text import as_isi
from ..core.arrays import Array, as_bits, as_count, as_frames, settle
from ..core.errors import require
from ..core.linear import Evidence, FixedEvidence
from ..core.public import public
from ..core.spectra import equalize, response
from ..core.statistics import Estimate, Rates
from . import constellation
from .base import MAX_SYMBOLS, Constellation, Modulation
from .density import Density, moment_density, slopes_for


def without_outliers(samples: Array, channel: Isi) -> Array:
    """For a transform, which would spread one bad sample over all the others."""
    usable = channel.usable(samples)
    return samples if usable.all() else np.where(usable, samples, np.complex64(0))


def _equalized(samples: Array, channel: Isi, amplitude: float) -> tuple[Array, float, float]:
    """The linear MMSE estimate of each symbol, its gain, and the variance of what else is in it."""
    size = fft.next_fast_len(samples.shape[1] + 8 * channel.memory)
    gains = amplitude * response(np.array(channel.taps), size)
    symbols, gain = equalize(without_outliers(samples, channel), gains, noise_variance(channel.snr))
    return symbols, gain, gain * max(1 - gain, 1e-10)


@public
@dataclass(frozen=True, eq=False)
class Qam(Modulation):
    """`length` symbols of a square, Gray-coded constellation, with a mean energy of `power`."""

    points: int
    length: int
    power: float = 1.0

    def __post_init__(self) -> None:
        constellation.depth_of(self.points)
        settle(self, length=as_count(self.length, 1, MAX_SYMBOLS, "the length"))
        require(1e-12 <= self.power <= 1, f"the power must lie from 1e-12 to 1, not {self.power}")

    @property
    def depth(self) -> int:
        return constellation.depth_of(self.points)

    @property
    def bits(self) -> int:
        return 2 * self.depth * self.length

    @property
    def symbols(self) -> int:
        return self.length

    @property
    def constellation(self) -> Constellation:
        return Constellation(constellation.points(self.depth, np.sqrt(self.power)))

    def modulate(self, bits: Array) -> Array:
        bits = as_bits(bits, self.bits, "the modulator's input")
        return constellation.to_symbols(bits, self.depth, np.sqrt(self.power))

    def detector_bytes(self, channel: Channel) -> int:
        as_isi(channel)
        return 4 * self.bits

    def detect(self, samples: Array, channel: Channel) -> Evidence:
        """Exact without echoes. With them it equalises first, which loses information."""
        samples, model = as_frames(samples, self.length, np.complex64, "samples"), as_isi(channel)
        gain, noise = model.taps[0] * np.sqrt(self.power), noise_variance(model.snr)
        if model.memory:
            samples, gain, noise = _equalized(samples, model, np.sqrt(self.power))
        return FixedEvidence(constellation.to_llrs(samples, gain, noise, self.depth))

    def bit_classes(self, bob: Channel) -> Array:
        return np.arange(self.depth).repeat(2 * self.length)

    def density(self, eve: Cover) -> Density | None:
        if not (covered := envelope(eve)):
            return None
        slopes, snr = slopes_for(self.length), self.power * covered.peak_gain()
        moments = self.length * constellation.log_moments(self.depth, np.array([snr]), slopes)[0]
        method = (
            "The tail of Eve's information density, for whole symbols, has a proved Chernoff bound."
        )
        edges = "Eve is given her highest gain at every frequency, which covers her echoes too."
        return moment_density(slopes, moments, method, edges if covered.memory else "")

    def rates(self, bob: Channel, eve: Channel, seed: int | None = None) -> Rates:
        def rate(channel: Isi) -> Estimate:
            require(not channel.memory, "the rates of QAM are known only without echoes")
            snr = self.power * channel.gain_to_noise(np.zeros(1))[0]
            return Estimate(float(constellation.capacity(self.depth, snr).whole))

        return Rates(rate(as_isi(bob)), rate(as_isi(eve)))

    def figures(self) -> dict[str, float]:
        peak = 2 * (constellation.unit(self.depth) * (2**self.depth - 1)) ** 2
        crest = float(10 * np.log10(peak))
        return {"points": self.points, "power": self.power, "peak_to_average_db": round(crest, 2)}
