"""Multicarrier blocks with a cyclic prefix, and a constellation and a power for each carrier."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from ..channels import Channel
from ..channels.base import MAX_MEMORY
from ..channels.envelopes import envelope
from ..channels.gaussian import noise_variance
from ..channels.sets import Cover
from ..channels.text import as_isi
from ..core.arrays import Array, as_bits, as_count, as_frames, frozen, random_bits, settle
from ..core.errors import require
from ..core.linear import Evidence, FixedEvidence
from ..core.public import public
from ..core.spectra import response
from ..core.statistics import Estimate, Rates
from . import constellation
from .base import MAX_SYMBOLS, Modulation
from .density import Density
from .ofdm_bound import ofdm_density
from .qam import without_outliers

# The peak is the power that this share of the samples exceeds.
_PEAK_SHARE = 1e-4
_CLASS_DB = 2.5


@public
@dataclass(frozen=True, eq=False)
class Ofdm(Modulation):
    """A frame is `blocks` blocks, each its last `prefix` samples and then all of it.

    Attributes:
        depths: [carriers], in the order of an FFT. Bits on each axis of the carrier's QAM, or 0.
        powers: [carriers]. Their mean is that of every sample, the prefix's too.
    """

    depths: Array
    powers: Array
    prefix: int
    blocks: int = 1

    def __post_init__(self) -> None:
        depths, powers = frozen(self.depths, np.uint8), frozen(self.powers, float)
        fits = depths.ndim == 1 and depths.shape == powers.shape
        require(fits and 1 <= depths.max(initial=0) <= 4, "give each carrier 0 to 4 bits an axis")
        used = (powers >= 1e-12) == (depths > 0)
        require(
            used.all() and (powers[depths == 0] == 0).all(), "just the used carriers have power"
        )
        require(powers.mean() <= 1 + 1e-9, f"the mean power is {powers.mean():.4g}, above 1")
        prefix = as_count(self.prefix, 0, len(depths), "the prefix")
        blocks = as_count(self.blocks, 1, MAX_SYMBOLS // (len(depths) + prefix), "blocks")
        settle(self, depths=depths, powers=powers, prefix=prefix, blocks=blocks)

    @property
    def carriers(self) -> int:
        return len(self.depths)

    @cached_property
    def bits(self) -> int:
        return 2 * self.blocks * int(self.depths.sum(dtype=int))

    @property
    def symbols(self) -> int:
        return self.blocks * (self.carriers + self.prefix)

    @property
    def echoes(self) -> int:
        return MAX_MEMORY + 1

    @cached_property
    def _groups(self) -> list[tuple[int, Array]]:
        """Each depth in use, and its carriers. A block's bits are dealt to them in this order."""
        found = ((depth, np.flatnonzero(self.depths == depth)) for depth in constellation.DEPTHS)
        return [(depth, carriers) for depth, carriers in found if len(carriers)]

    @cached_property
    def _sources(self) -> Array:
        """Where each carrier is among the groups, which a zero follows."""
        order = np.concatenate([carriers for _, carriers in self._groups])
        sources = np.full(self.carriers, len(order))
        sources[order] = np.arange(len(order))
        return sources

    def modulate(self, bits: Array) -> Array:
        bits = as_bits(bits, self.bits, "the modulator's input")
        rows, parts, first = bits.reshape(-1, self.bits // self.blocks), [], 0
        for depth, carriers in self._groups:
            own = rows[:, first : first + 2 * depth * len(carriers)]
            first = first + 2 * depth * len(carriers)
            parts.append(constellation.to_symbols(own, depth, np.sqrt(self.powers[carriers])))
        loaded = np.hstack([*parts, np.zeros((len(rows), 1), np.complex64)])
        body = fft.ifft(loaded.take(self._sources, axis=1), norm="ortho", overwrite_x=True)
        blocks = np.hstack([body[:, self.carriers - self.prefix :], body])
        return blocks.reshape(len(bits), self.symbols)

    def detector_bytes(self, channel: Channel) -> int:
        as_isi(channel)
        return 4 * self.bits + 8 * self.symbols

    def _gains(self, channel: Channel) -> Array:
        return response(np.array(as_isi(channel).taps), self.carriers) * np.sqrt(self.powers)

    def snrs(self, channel: Channel) -> Array:
        """Of each carrier, as ratios."""
        return np.abs(self._gains(channel)) ** 2 / noise_variance(as_isi(channel).snr)

    def detect(self, samples: Array, channel: Channel) -> Evidence:
        """Exact if the prefix covers the echoes; what they carry beyond it is ignored."""
        samples, model = as_frames(samples, self.symbols, np.complex64, "samples"), as_isi(channel)
        blocks = without_outliers(samples, model).reshape(-1, self.carriers + self.prefix)
        spectra, gains = fft.fft(blocks[:, self.prefix :], norm="ortho"), self._gains(model)
        noise = noise_variance(model.snr)
        parts = [
            constellation.to_llrs(spectra.take(carriers, axis=1), gains[carriers], noise, depth)
            for depth, carriers in self._groups
        ]
        llrs = np.hstack(parts) if parts[1:] else parts[0]
        return FixedEvidence(llrs.reshape(len(samples), self.bits))

    def bit_classes(self, bob: Channel) -> Array:
        decibels = 10 * np.log10(self.snrs(bob) + 1e-9)

        def classes() -> Iterator[Array]:
            for depth, carriers in self._groups:
                # Each level down is about 6 dB worse.
                for level in range(depth):
                    worse = 20 * np.log10(constellation.unit(depth)) + 6 * (depth - 1 - level)
                    yield np.rint((decibels[carriers] + worse) / _CLASS_DB).repeat(2)

        block = np.unique(np.clip(np.concatenate([*classes()]), -6, 3), return_inverse=True)[1]
        return np.tile(block, self.blocks)

    def density(self, eve: Cover) -> Density | None:
        if not (covered := envelope(eve)):
            return None
        return ofdm_density(self.depths, self.powers, self.prefix, self.blocks, covered)

    def rates(self, bob: Channel, eve: Channel, seed: int | None = None) -> Rates:
        """Of the carriers alone. The audit also counts what Eve hears at the edges of blocks."""

        def rate(snrs: Array) -> Estimate:
            bits = sum(
                constellation.capacity(d, snrs[used]).whole.sum() for d, used in self._groups
            )
            return Estimate(float(bits / (self.carriers + self.prefix)))

        return Rates(rate(self.snrs(bob)), rate(self.snrs(eve)))

    @cached_property
    def _crest(self) -> float:
        bits = random_bits(-(-300_000 // self.symbols), self.bits, np.random.default_rng(0))
        power = np.abs(self.modulate(bits)) ** 2
        return round(float(10 * np.log10(np.quantile(power, 1 - _PEAK_SHARE) / power.mean())), 1)

    def figures(self) -> dict[str, float]:
        return {
            "carriers": self.carriers,
            "used_carriers": int(np.count_nonzero(self.depths)),
            "prefix": self.prefix,
            "power": float(self.powers.mean()),
            "peak_to_average_db": self._crest,
        }
