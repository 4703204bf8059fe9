"""What a receiver has heard, and one channel that stands for all its bursts."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..channels import Awgn, Isi
from ..core.arrays import Array
from .burst import SAMPLES_PER_SYMBOL
from .converter import Converter
from .equalizer import equalized
from .estimation import Received
from .quick import power
from .spectra import KEPT_BURSTS
from .taps import MOST_TAPS, ROWS

# The variance of an amplitude that rests on the noise measured in one preamble.
_LEVEL_VARIANCE = 1 / (4 * (ROWS.stop - ROWS.start))


class Estimate(NamedTuple):
    """One burst's taps, of unit gain; the variance of each; and the path's SNR in dB."""

    taps: Array
    variance: float
    snr: float


class Hearing:
    """Totals over a stream of samples, and the estimates from its last KEPT_BURSTS bursts.

    No estimate is kept of a burst after the first `wanted`.
    """

    def __init__(self, samples_per_symbol: float = SAMPLES_PER_SYMBOL) -> None:
        self.samples_per_symbol = samples_per_symbol
        self.samples = self.bursts = 0
        self.wanted = float("inf")
        self.last: Received | None = None
        self.estimates: deque[Estimate] = deque(maxlen=KEPT_BURSTS)
        self._energy, self._converter = 0.0, Converter()
        self._oversampling = samples_per_symbol / SAMPLES_PER_SYMBOL

    def add_samples(self, raw: Array, samples: Array) -> None:
        """As they came, and without the wild ones."""
        self._converter.add(raw, samples)
        self._energy += float(power(samples - samples.mean()).sum())
        self.samples += len(samples)

    def add_burst(self, burst: Received) -> None:
        if self.bursts < self.wanted:
            self.estimates.append(Estimate(np.array(burst.channel.taps), burst.variance, burst.snr))
        self.last = burst
        self.bursts += 1

    @property
    def level(self) -> float | None:
        """In dB from full scale, without any DC offset. None for silence."""
        return float(10 * np.log10(self._energy / self.samples)) if self._energy else None

    @property
    def clipped(self) -> float:
        """The share of I and Q values at the converter's limits."""
        return self._converter.clipped / (2 * max(self.samples, 1))

    def clipped_in(self, burst: int) -> float:
        """That share in the bursts, each so long at two samples a symbol, if all fell in them."""
        return self._converter.clipped / (2 * self.bursts * burst * self._oversampling)

    @property
    def rounding(self) -> float:
        """The noise that the converter's steps add, at two samples a symbol."""
        return self._converter.rounding / self._oversampling


def _turned_to(reference: Array, taps: Array) -> Array:
    """`taps`, moved and turned to agree with `reference`. Its own delay and phase mean nothing."""
    fits = np.correlate(reference, taps, "valid")
    delay = int(np.abs(fits).argmax())
    return np.pad(taps * np.exp(1j * np.angle(fits[delay])), (delay, len(fits) - 1 - delay))


@dataclass(frozen=True)
class Survey:
    """The mean channel of some bursts, by their known symbols. It is an estimate, and no bound.

    All that the taps do not explain counts as noise. That is cautious for Bob, and not for Eve.

    Attributes:
        tolerance: how far the taps may be from these, in Euclidean distance: three standard errors
            of the mean, and whatever movement between bursts their own errors do not explain.
        omitted: the share of the energy in echoes that were cut off.
        beyond: the most, in any burst, that the sizes of the taps left out add up to.
    """

    channel: Isi
    tolerance: float
    omitted: float
    bursts: int
    beyond: float = 0.0

    @classmethod
    def of(cls, estimates: Sequence[Estimate], most_taps: int = MOST_TAPS) -> "Survey":
        count = len(estimates)
        reference = np.pad(max(estimates, key=lambda e: e.snr).taps, MOST_TAPS)
        rows = np.array([_turned_to(reference, e.taps) * 10 ** (e.snr / 20) for e in estimates])
        # An echo that few bursts show is as likely to be noise, unless it stands well above that.
        doubts = np.array([e.variance * 10 ** (e.snr / 10) for e in estimates])[:, None]
        seen = np.maximum((rows != 0).mean(axis=0), (power(rows) > 50 * doubts).any(axis=0))
        mean = np.where(seen >= min(0.3, seen.max()), rows.mean(axis=0), 0)
        first = int(np.convolve(power(mean), np.ones(most_taps), "valid").argmax())
        kept = first + np.flatnonzero(mean[first : first + most_taps])
        span = slice(kept[0], kept[-1] + 1)
        gain = float(np.linalg.norm(mean[span]))

        distances = np.linalg.norm(rows[:, span] - mean[span], axis=1) / gain
        own = np.sqrt(len(kept) * np.mean([e.variance for e in estimates]) + _LEVEL_VARIANCE)
        error = max(own, np.sqrt(np.mean(distances**2))) / np.sqrt(count)
        tolerance = 3 * error + max(0, distances.max() - 2 * own)
        channel = Isi(round(20 * np.log10(gain), 2), tuple(np.round(mean[span] / gain, 4)))
        omitted = max(0.0, 1 - gain**2 / float(power(mean).sum()))
        beyond = float(np.abs(np.delete(rows, span, axis=1)).sum(axis=1).max() / gain)
        return cls(channel, float(np.ceil(1000 * tolerance) / 1000), omitted, count, beyond)

    @property
    def text(self) -> str:
        return f"{self.channel}:tolerance={self.tolerance:g}"

    @property
    def flat_for_bob(self) -> Awgn:
        """What an equaliser leaves of the mean taps, scaled down by the tolerance."""
        noise = 10 ** (-self.channel.snr / 10) / max(1 - self.tolerance, 0.1) ** 2
        error = equalized(np.zeros(1024, np.complex64), np.array(self.channel.taps), noise)[1]
        return Awgn(np.floor(-1000 * np.log10(error)) / 100)

    @property
    def flat_for_eve(self) -> Awgn:
        """As strong as any of these channels at any frequency. Filtering it could give each one."""
        taps = self.channel.taps
        peak = np.abs(np.fft.fft(taps, 4096)).max() + np.sqrt(len(taps)) * self.tolerance
        return Awgn(np.ceil(100 * (self.channel.snr + 20 * np.log10(peak + self.beyond))) / 100)
