"""A radio or a recording as a source of frames, and what to say when they do not decode."""

from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import gr
from scipy import optimize

from ...blocks.base import Hierarchy
from ...blocks.front_end import radio_receiver
from ...blocks.sample_files import SampleRecorder, sample_source
from ...channels import Awgn, Channel, Isi
from ...channels.base import Memoryless
from ...core.batches import PROMPT_ITEMS
from ...core.errors import log, require
from ...core.inputs import PathLike
from ...formats.codefile import fingerprint
from ...schemes import WiretapCode
from ...waveform.acquisition import LARGEST_OFFSET
from ...waveform.burst import SAMPLES_PER_SYMBOL
from .device import Radio

_CLIPPING = 1e-3

# The front end's cost, in dB.
_ALLOWANCE = 0.5


@dataclass(frozen=True)
class Listening:
    """Where samples come from. A recording's own rates serve unless others are given.

    Attributes:
        symbol_rate: by default, half of the sample rate.
        record: where to keep a radio's samples.
        rate, datatype: of a recording that does not give them.
    """

    source: Radio | PathLike
    symbol_rate: float | None = None
    record: PathLike | None = None
    rate: float | None = None
    datatype: str | None = None


def _needed_snr(bob: Channel) -> float | None:
    """In dB: the design's own, or that of the Gaussian channel which carries as much."""
    if isinstance(bob, Isi):
        return bob.snr + 20 * float(np.log10(np.linalg.norm(bob.taps)))
    if hasattr(bob, "snr"):
        return float(bob.snr)
    if isinstance(bob, Memoryless) and 0.01 < (rate := bob.information_rate()) < 0.9999:
        return float(optimize.brentq(lambda snr: Awgn(snr).information_rate() - rate, -30, 12))
    return None


class Antenna(Hierarchy):
    """Gives tagged frames. A recording that it makes appears when `stack` closes."""

    def __init__(
        self,
        stack: ExitStack,
        code: WiretapCode,
        listening: Listening,
        receiver: type[radio_receiver] = radio_receiver,
    ) -> None:
        source, record, recorder = listening.source, listening.record, None
        symbol_rate, self._code = listening.symbol_rate, code
        if isinstance(source, Radio):
            radio = source.open(transmit=False, symbol_rate=symbol_rate)
            samples, symbol_rate = radio.block, radio.symbol_rate
            self.receiver = receiver(code, sides=True, samples_per_symbol=radio.samples_per_symbol)
            samples.set_min_output_buffer(0, PROMPT_ITEMS)
            recorder = record and stack.enter_context(
                SampleRecorder(record, radio.rate, source.frequency, fingerprint(code), symbol_rate)
            )
        else:
            require(record is None, "a replayed recording cannot be recorded again")
            samples = sample_source(source, listening.datatype)
            if samples.fingerprint not in (None, fingerprint(code)):
                log.warning("%s was recorded with another code; give that one as --code", source)
            rate, symbol_rate = listening.rate or samples.rate, symbol_rate or samples.symbol_rate
            require(rate or not symbol_rate, f"{source} does not give its sample rate; give --rate")
            count = rate / symbol_rate if rate and symbol_rate else SAMPLES_PER_SYMBOL
            self.receiver = receiver(code, sides=True, samples_per_symbol=count)
            symbol_rate = rate and rate / count
        super().__init__("wiretap_antenna", [], [gr.sizeof_gr_complex])
        self.hearing, self._symbol_rate = self.receiver.hearing, symbol_rate
        self.connect(samples, self.receiver, self)
        if recorder:
            self.connect(samples, recorder.block)

    def figures(self) -> dict[str, Any]:
        hearing, last, rate = self.hearing, self.hearing.last, self._symbol_rate
        return {
            "bursts": hearing.bursts,
            "channel": last and str(last.channel),
            "offset_hz": last.frequency * rate if last and rate else None,
            "swapped": last and last.swapped,
            "level_dbfs": hearing.level,
            "clipped": hearing.clipped,
        }

    @property
    def clipping(self) -> str | None:
        share = self.hearing.clipped
        return (
            f"the samples clip, {share:.1%} of them: lower the gain" if share > _CLIPPING else None
        )

    def diagnosis(self, receiver: int = 1) -> str:
        """What was heard, in one line."""
        hearing = self.hearing
        if not hearing.samples or hearing.level is None:
            return (
                f"no signal: {'every sample was the same' if hearing.samples else 'no sample came'}"
            )
        if not hearing.bursts:
            rate = self._symbol_rate
            reach = (
                f"{LARGEST_OFFSET * rate / 1e3:.3g} kHz" if rate else "a quarter of the symbol rate"
            )
            return self.clipping or (
                f"no signal from Alice was found in samples at {hearing.level:.0f} dBFS: check the "
                f"gain, that the symbol rate is hers, and that the frequency is within "
                f"{reach} of hers"
            )
        snr = float(np.median([each.snr for each in list(hearing.estimates)]))
        heard = (
            f"{hearing.bursts:,} burst{'s' * (hearing.bursts > 1)} came at an SNR of {snr:.1f} dB"
        )
        if (needed := _needed_snr(self._code.bob_channel(None, receiver))) is not None:
            heard += f", where the code needs about {needed + _ALLOWANCE:.1f} dB"
            if snr > needed + _ALLOWANCE and not self.clipping:
                heard += ": check that the code and any key are Alice's, and `measure` the echoes"
        return "; ".join(filter(None, (heard, self.clipping)))
