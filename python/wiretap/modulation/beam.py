"""QAM on a beam, with artificial noise around it. docs/proofs.md derives its bound."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from ..channels import Channel
from ..channels.fading import Rayleigh, fading
from ..channels.gaussian import MAX_SNR
from ..channels.reception import Reception
from ..channels.sets import Cover
from ..core.arrays import Array, as_count, settle
from ..core.errors import require
from ..core.linear import Evidence, FixedEvidence
from ..core.public import public
from ..core.released import overrides
from ..core.statistics import Estimate, Rates
from . import constellation
from .base import Constellation, Modulation
from .beam_steering import BeamSteering
from .density import Density, moment_density, slopes_for
from .qam import Qam

MOST_ANTENNAS = 8
# Eve's SINR is rounded up to one of these. Above the last she is given every bit.
_SINRS = 10 ** (np.arange(-300, 451) / 100)


@public
@dataclass(frozen=True, eq=False)
class Beam(Modulation):
    """`share` of the power carries `qam` towards Bob. With a share of 1 there is no noise."""

    qam: Qam
    antennas: int
    share: float

    def __post_init__(self) -> None:
        settle(self, antennas=as_count(self.antennas, 2, MOST_ANTENNAS, "antennas"))
        require(
            1e-6 <= self.share <= 1, f"the symbols' share lies from 1e-6 to 1, not {self.share}"
        )
        require(self.qam.power == 1, "a beam's power is set by its share")

    @cached_property
    def steering(self) -> BeamSteering:
        return BeamSteering(self.antennas, self.share)

    @property
    def bits(self) -> int:
        return self.qam.bits

    @property
    def symbols(self) -> int:
        return self.qam.symbols

    @property
    def constellation(self) -> Constellation:
        return self.qam.constellation

    def modulate(self, bits: Array) -> Array:
        return self.qam.modulate(bits)

    def detector_bytes(self, channel: Channel) -> int:
        correlated = fading(channel, several=True).correlation
        require(not correlated, "a beam's bound needs Eve's fading to be independent of Bob's")
        return 4 * self.bits + 24 * self.symbols

    @staticmethod
    def disturbance(bob: Rayleigh) -> float:
        """Bob's own noise, and what reaches him because Alice's estimate of his gains is off."""
        return bob.noise_variance + bob.estimate_error

    def detect(self, samples: Array, channel: Channel) -> Evidence:
        """A frame is its samples, and perhaps then the gain of each."""
        return self._evidence(Reception.of_rows(samples, self.symbols, 1, channel))

    def evidence(self, heard: Reception) -> Evidence:
        return super().evidence(heard) if overrides(self, "detect") else self._evidence(heard)

    def _evidence(self, heard: Reception) -> Evidence:
        """Without gains, the symbols came as they were."""
        gains = 1 if heard.gains is None else heard.gains[..., 0]
        noise = [[self.disturbance(fading(each, several=True))] for each in heard.channels]
        return FixedEvidence(constellation.to_llrs(heard.samples, gains, noise, self.qam.depth))

    def bit_classes(self, bob: Channel) -> Array:
        return self.qam.bit_classes(bob)

    def bobs_tail(self, bob: Rayleigh, sinrs: Array) -> Array:
        """The probability that his SINR exceeds each of these."""
        return special.gammaincc(self.antennas, sinrs * self.disturbance(bob) / self.share)

    def jams(self, eve: Rayleigh) -> bool:
        return eve.antennas < self.antennas and self.share < 1

    def _noisy_tail(self, eve: Rayleigh, sinrs: Array) -> Array:
        return special.gammaincc(eve.antennas, sinrs * eve.noise_variance / self.share)

    def eves_tail(self, eve: Rayleigh, sinrs: Array) -> Array:
        """The same for an Eve with no noise, or, if she can cancel ours, with her own alone."""
        if not self.jams(eve):
            return self._noisy_tail(eve, sinrs)
        ratios = sinrs * (1 - self.share) / (self.share * (self.antennas - 1))
        return special.betainc(self.antennas - eve.antennas, eve.antennas, 1 / (1 + ratios))

    def _density(self, eve: Rayleigh, tail: Array, protection: str) -> Density:
        depth, block = self.qam.depth, min(eve.coherence, self.symbols)
        slopes = slopes_for(self.symbols * block)
        chances = np.append(np.maximum(-np.diff(tail, prepend=1), 0), tail[-1]) + 1e-300
        moments = np.vstack([_symbol_moments(depth, tuple(slopes)), slopes * 2 * depth * np.log(2)])
        each = special.logsumexp(block * moments + np.log(chances)[:, None], axis=0)
        antennas = "antennas" if eve.antennas > 1 else "antenna"
        method = (
            f"Eve has at most {eve.antennas} {antennas}, each with Rayleigh "
            f"fading that is independent of the others', of Bob's and from block to block, and "
            f"that holds for at most {eve.coherence:,} symbols. She knows her channel and Bob's. "
            "The tail of her information density has a proved Chernoff bound."
        )
        return moment_density(slopes, self.symbols / block * each, method, protection)

    def density(self, eve: Cover) -> Density | None:
        if not isinstance(eve, Rayleigh) or eve.correlation:
            return None
        words = "Only Eve's own noise is counted on, as if she knew the artificial noise."
        noisy = self._density(eve, self._noisy_tail(eve, _SINRS), words)
        return _jammed_density(self, replace(eve, snr=0)).either(noisy) if self.jams(eve) else noisy

    def remark(self, eve: Channel) -> str:
        if isinstance(eve, Rayleigh) and eve.antennas >= self.antennas:
            return "With as many antennas as Alice, Eve cancels the artificial noise."
        return ""

    def rates(self, bob: Channel, eve: Channel, seed: int | None = None) -> Rates:
        def rate(tail: Array) -> Estimate:
            bits = constellation.capacity(self.qam.depth, _SINRS * 10**0.005).whole
            return Estimate(float(tail @ np.diff(bits, prepend=0)))

        overheard = self.eves_tail(fading(eve, several=True), _SINRS)
        return Rates(rate(self.bobs_tail(fading(bob), _SINRS)), rate(overheard))

    def figures(self) -> dict[str, float]:
        return {"points": self.qam.points, "antennas": self.antennas, "noise_share": 1 - self.share}


@lru_cache(maxsize=8)
def _jammed_density(beam: Beam, eve: Rayleigh) -> Density:
    """It does not depend on Eve's SNR, so one serves the whole search for a margin."""
    words = (
        "Her own noise is not counted on. But samples have 24 bits, and the proof takes the "
        f"artificial noise as exactly Gaussian, so her SNR must be at most {MAX_SNR:g} dB."
    )
    return beam._density(eve, beam.eves_tail(eve, _SINRS), words)


@lru_cache(maxsize=8)
def _symbol_moments(depth: int, slopes: tuple[float, ...]) -> Array:
    return constellation.log_moments(depth, _SINRS, np.array(slopes))
