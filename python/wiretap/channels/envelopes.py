"""Sets of Gaussian channels, known by a gain that no member exceeds. See docs/eves.md."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array, settle
from ..core.spectra import between_points, response
from .base import Channel, number_text
from .gaussian import Awgn, Isi, checked_snr, noise_variance

SPECTRUM_POINTS = 256
"""A spectrum is Alice's power at this many frequencies, in the order of an FFT."""


def heard(channel: Isi, spectrum: Array) -> float:
    """What a Gaussian signal of this spectrum would tell: a guide to which member is worst."""
    gains = np.abs(response(np.array(channel.taps), len(spectrum))) ** 2
    return float(np.log1p(gains * spectrum / noise_variance(channel.snr)).mean())


@dataclass(frozen=True)
class Envelope(ABC):
    """Every member has this SNR and at most `memory` + 1 taps. Its text is a set's text."""

    snr: float

    def __post_init__(self) -> None:
        settle(self, snr=checked_snr(self.snr))

    @property
    @abstractmethod
    def memory(self) -> int: ...

    @abstractmethod
    def sizes(self, size: int) -> Array:
        """No member's response is larger at the frequencies k / size."""

    @abstractmethod
    def worst(self, spectrum: Array) -> Isi:
        """The member, of those tried, that hears most of a signal with this spectrum."""

    def gains(self, size: int) -> Array:
        """The same limit on |H|^2 / N0."""
        return self.sizes(size) ** 2 / noise_variance(self.snr)

    def peak_gain(self) -> float:
        """A limit on |H|^2 / N0 at every frequency."""
        size = 1 << 15
        return float(self.gains(size).max() / (1 - between_points(self.memory + 1, size)) ** 2)


@dataclass(frozen=True)
class NearTaps(Envelope):
    """Any taps, as many as these, within a Euclidean distance of them."""

    taps: tuple[complex, ...]
    tolerance: float = 0.0

    def __str__(self) -> str:
        return f"{Isi(self.snr, self.taps)}:tolerance={number_text(self.tolerance)}"

    @property
    def memory(self) -> int:
        return len(self.taps) - 1

    def sizes(self, size: int) -> Array:
        # By Cauchy-Schwarz, and some member reaches this at each frequency.
        slack = self.tolerance * np.sqrt(len(self.taps))
        return np.abs(response(np.array(self.taps), size)) + slack

    def worst(self, spectrum: Array) -> Isi:
        centre = taps = np.array(self.taps)
        weights = spectrum / noise_variance(self.snr)
        for _ in range(30):
            sizes = response(taps, len(spectrum))
            slope = np.fft.ifft(weights * sizes / (1 + weights * np.abs(sizes) ** 2))[: len(taps)]
            if not (norm := np.linalg.norm(slope)):
                break
            # Just inside the ball, so that the member is still one when it has been rounded.
            taps = centre + (1 - 1e-3) * self.tolerance * slope / norm
        digits = 5 - int(np.log10(self.tolerance or 1))
        return Isi(self.snr, tuple(taps.round(digits) if self.tolerance else centre))


def envelope(eve: Channel | Envelope) -> Envelope | None:
    """A Gaussian channel as a set of one; None for any other channel."""
    if isinstance(eve, Awgn | Isi):
        return NearTaps(eve.snr, eve.taps if isinstance(eve, Isi) else (1,))
    return eve if isinstance(eve, Envelope) else None
