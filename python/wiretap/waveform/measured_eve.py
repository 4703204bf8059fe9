"""A channel for Eve that is no weaker than what a receiver heard. See docs/bench.md."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from ..channels import Awgn, Isi
from ..channels.gaussian import MAX_SNR
from ..core.arrays import Array
from ..core.numbers import counted
from ..core.spectra import minimum_phase, response
from .converter import USUAL_GAIN, GainAdvice
from .floor import Level, Silence, beside_band, carriers, typical, without_pulses
from .gains import Gains, Sending, at_strongest
from .payload import Payload
from .spectra import BurstSpectrum, Spectra, flicker
from .survey import Hearing, Survey
from .taps import MOST_TAPS

# Clipping this share of the values takes 0.1 dB from a signal. More hides how strong it was.
_MOST_CLIPPED = 0.01

# A filter or a mixer hides the limits, but not that the power flickers less than this share of
# what it did as sent.
_LIMITED = 0.6

# Without silence, so much of the floor may be the signal's own spill: as a share of the signal,
# which is 33 dB down, and at most as a share of the floor.
_SPILL, _MOST_SPILL = 5e-4, 0.9

# As ratios. Taps explain a spectrum that is at most the first above them: 1 dB. Otherwise the
# floor and the level were found among faults, and Eve is given the second besides: 0.5 dB.
_EXPLAINED, _DISTURBED = 1.26, 1.12

# The room that a tolerance gives grows with the taps. Past so many, fitted taps waste less.
_FEW = 8

# A level that is this many times another, 3 dB, is worth a warning.
_UNEVEN = 2


class _Unknowable(Exception):
    """The samples put no limit on Eve. The message says why, and what to record."""


@dataclass(frozen=True)
class MeasuredEve:
    """An estimate that errs on her side.

    Attributes:
        survey: her taps and their tolerance.
        flat: as strong as she was at her best frequency and moment.
        basis: what was measured, as a phrase.
        doubts: warnings of what could not be told, each with what to record instead.
    """

    survey: Survey
    flat: Awgn
    basis: str
    doubts: tuple[str, ...]


def _decibels(ratio: float) -> float:
    return float(min(np.ceil(1000 * np.log10(ratio)) / 100, MAX_SNR))


def _widened(survey: Survey, gains: Gains) -> Survey:
    """The same taps, with an SNR and a tolerance that reach the gains."""
    taps = np.array(survey.channel.taps)
    snr = max(survey.channel.snr, _decibels(gains.upper.mean()))
    sizes = np.sqrt(gains.upper / 10 ** (snr / 10))
    short = (sizes - np.abs(response(taps, len(sizes)))).max() / np.sqrt(len(taps))
    # The set should still hold the estimate, unless that lies far below it and so is harmless.
    below = np.sqrt(gains.mean / 10 ** (snr / 10))
    around = np.hypot(below * survey.tolerance, min(1 - below, 0.1))
    tolerance = float(np.ceil(1000 * max(around, short)) / 1000)
    return replace(survey, channel=Isi(snr, survey.channel.taps), tolerance=tolerance)


def _covering(survey: Survey, upper: Array, count: int) -> Survey:
    """`count` taps whose gain is nowhere below `upper`, so that Eve's is a degraded form."""
    lags = fft.ifft(upper)
    lags[count : len(lags) - count + 1] = 0
    smooth = fft.fft(lags).real
    taps = minimum_phase(smooth + (upper - smooth).max())[:count]
    taps = np.round(taps / np.linalg.norm(taps), 4)
    snr = _decibels((upper / np.abs(response(taps, len(upper))) ** 2).max())
    return replace(survey, channel=Isi(snr, tuple(taps)), tolerance=0.001)


class EveMeter:
    """Measures Eve from what one receiver has heard so far."""

    def __init__(
        self, payload: Payload, hearing: Hearing, spectra: Spectra, gain: GainAdvice = USUAL_GAIN
    ) -> None:
        self._payload, self._hearing, self._spectra, self._gain = payload, hearing, spectra, gain
        self._overload = f"as under overload: {gain.weaker}, keep it fixed, and record again"

    @cached_property
    def _sent(self) -> Sending:
        return Sending.of(self._payload, self._spectra)

    def read(self, survey: Survey, most_taps: int = MOST_TAPS) -> MeasuredEve:
        """`survey` is what the known symbols show, which is the least that she has."""
        bursts, doubts = list(self._spectra.bursts), list[str]()
        heard = counted(survey.bursts, "burst")
        try:
            gains, silent = self._gains(bursts, doubts)
        except _Unknowable as cause:
            noiseless = replace(survey, channel=Isi(MAX_SNR, (1,)), tolerance=0.0)
            doubt = f"Eve is taken to have no noise, because {cause}"
            return MeasuredEve(
                noiseless, Awgn(MAX_SNR), f"{heard} that put no limit on her", (doubt,)
            )

        taps, shown = np.array(survey.channel.taps), 10 ** (survey.channel.snr / 10)
        # Of a path that moves, the mean taps fall short. Their tolerance tells by how much.
        moved = gains.upper.mean() > _EXPLAINED * gains.mean
        explained = _EXPLAINED * shown * (1 + (survey.tolerance if moved else 0)) ** 2
        if gains.memory < len(taps) <= _FEW and gains.mean < explained:
            upper, hers = gains.upper, _widened(survey, gains)
        else:
            least = shown * np.abs(response(taps, len(gains.upper))) ** 2
            upper = _DISTURBED * np.maximum(gains.upper, least)
            hers = _covering(survey, upper, min(gains.memory + 1, most_taps))
        flat = Awgn(max(_decibels(upper.max()), survey.flat_for_eve.snr))
        floor = "while Alice was silent" if silent else "beside Alice's band, with no silence"
        return MeasuredEve(hers, flat, f"{heard}, over the noise floor {floor}", tuple(doubts))

    def _gains(self, bursts: list[BurstSpectrum], doubts: list[str]) -> tuple[Gains, bool]:
        """Also whether any silence was heard."""
        spectra, offset = self._spectra, float(np.median([burst.offset for burst in bursts]))
        if self._hearing.clipped_in(spectra.span) > _MOST_CLIPPED:
            raise _Unknowable(f"the samples clip: {self._gain.weaker}, and record again")
        heard = np.mean([burst.mean for burst in bursts], axis=0)
        level, beside = typical(heard), beside_band(bursts, offset, spectra.worth)
        silence = Silence.of(np.array(list(spectra.silence)), offset, bursts[-1].swapped)
        # What holds most of her power is a burst that was missed or cut, and no silence.
        if silence and silence.typical - silence.floor.upper > 0.5 * (level - beside.value):
            silence = None

        sending = np.array(list(spectra.sending))
        if not silence:
            beside = without_pulses(beside, sending)
        floor = self._floor(silence, beside, level, doubts)
        tones = carriers(spectra.size, offset)
        if silence:
            heard, tones = heard / silence.shape, tones | silence.lines
        if flicker(sending, ~tones) < _LIMITED * self._sent.flicker:
            raise _Unknowable(f"Alice's peaks were flattened, {self._overload}")
        gains = Gains.fitted(heard, len(bursts) * spectra.worth, tones, floor, self._sent)
        bands = np.vstack([burst.bands for burst in bursts]).astype(float) / floor.value
        upper = at_strongest(gains.upper, heard, bands, self._sent)
        if upper.mean() > _UNEVEN * gains.upper.mean():
            doubts.append("the level moved while Alice sent, so Eve is given its highest")
        if not silence:
            upper = upper / (1 - min(_SPILL * gains.mean, _MOST_SPILL))
        return gains._replace(upper=upper), bool(silence)

    def _floor(
        self, silence: Silence | None, beside: Level, level: float, doubts: list[str]
    ) -> Level:
        """Eve's noise: the lower of the two floors, less what a finer converter would spare her."""
        if not silence:
            floor = beside
            doubts.append(
                "no silence was heard, so Eve's noise is taken from beside Alice's band, and she "
                "may be stronger: start listening before Alice sends"
            )
        elif beside.value - _UNEVEN * silence.beside > _SPILL * level:
            raise _Unknowable(f"the floor rose while Alice sent, {self._overload}")
        else:
            floor = min(silence.floor, beside, key=lambda level: level.upper)
            if silence.typical > _UNEVEN * floor.upper:
                doubts.append(
                    "the noise is not white and steady, so Eve is given its lowest level: record "
                    "on a clear channel, with a fixed gain and a filter twice the symbol rate wide"
                )
        if (rounding := self._hearing.rounding) >= floor.value / 2:
            raise _Unknowable(
                f"the converter's steps hide it: {self._gain.stronger}, and record again"
            )
        rest = floor.value - rounding
        return Level(rest, floor.error * floor.value / rest)
