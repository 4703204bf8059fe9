"""A radio or a recording as a source of frames, and what to say when they do not decode."""

from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import gr
from scipy import optimize

from ...blocks.base import Hierarchy
from ...blocks.front_end import radio_receiver
from ...blocks.sample_files import SampleRecorder, SampleSource, sample_source
from ...channels import Awgn, Channel, Isi
from ...channels.base import Memoryless
from ...core.batches import PROMPT_ITEMS
from ...core.errors import log, require
from ...core.inputs import PathLike
from ...core.numbers import counted
from ...formats.codefile import fingerprint
from ...schemes import WiretapCode
from ...waveform.burst import SAMPLES_PER_SYMBOL
from ...waveform.converter import GAIN_AS_REDUCTION, USUAL_GAIN
from ...waveform.floor import EDGE
from .device import Radio

_CLIPPING = 1e-3

# The front end's cost, in dB.
_ALLOWANCE = 0.5

# In dBFS. Below this, a converter of 8 bits uses only a step or two.
_FAINT = -40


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
        backwards = isinstance(source, Radio) and source.gain_is_reduction
        self.gain_advice = GAIN_AS_REDUCTION if backwards else USUAL_GAIN
        self._replay: SampleSource | None = None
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
            samples = self._replay = sample_source(source, listening.datatype)
            if samples.fingerprint not in (None, fingerprint(code)):
                log.warning("%s was recorded with another code; give that one as --code", source)
            rate, symbol_rate = listening.rate or samples.rate, symbol_rate or samples.symbol_rate
            require(
                rate or not symbol_rate,
                f"{source} does not give one clear sample rate; give --rate",
            )
            count = rate / symbol_rate if rate and symbol_rate else SAMPLES_PER_SYMBOL
            self.receiver = receiver(code, sides=True, samples_per_symbol=count)
            symbol_rate = rate and rate / count
        super().__init__("wiretap_antenna", [], [gr.sizeof_gr_complex])
        self.hearing, self._symbol_rate = self.receiver.hearing, symbol_rate
        self.connect(samples, self.receiver, self)
        if recorder:
            self.connect(samples, recorder.block)

    @property
    def is_file(self) -> bool:
        """Whether the samples are sure to end, unlike those of a radio or a pipe."""
        return self._replay is not None and self._replay.samples is not None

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
    def mistyped(self) -> str | None:
        return self._replay.mistyped if self._replay else None

    @property
    def clipping(self) -> str | None:
        if (share := self.hearing.clipped) <= _CLIPPING:
            return None
        return f"the samples clip, {share:.1%} of them: {self.gain_advice.weaker}"

    @property
    def cut_off(self) -> str | None:
        last, edge = self.hearing.last, self.hearing.samples_per_symbol / 2
        if not last or abs(last.frequency) + EDGE <= edge:
            return None
        return "Alice's band reaches past the sampled one: tune nearer to her, or sample faster"

    def diagnosis(self, receiver: int = 1, decoded: int = 0) -> str:
        """What was heard and what to try, in one line. `decoded` frames were sound."""
        if not decoded and (mistyped := self.mistyped):
            return mistyped
        if not self.hearing.bursts:
            return self._without_bursts()
        snrs = [each.snr for each in list(self.hearing.estimates)]
        snr, weakest, count = float(np.median(snrs)), min(snrs), self.hearing.bursts
        heard = f"{counted(count, 'burst')} came at an SNR of {snr:.1f} dB"
        needed = _needed_snr(self._code.bob_channel(None, receiver))
        if needed is not None:
            needed += _ALLOWANCE
            if weakest < needed < snr:
                heard += f", the weakest at {weakest:.1f} dB"
            heard += f", where the code needs about {needed:.1f} dB"
        if faults := list(filter(None, (self.clipping, self.cut_off))):
            return "; ".join((heard, *faults))
        if needed is not None and snr < needed:
            return f"{heard}: improve the path, or design a code for it"
        if decoded:
            return (
                f"{heard}: other frames decoded, so the rest met a fade, interference, dropped "
                "samples or a late start; `alice --repair` makes up for some"
            )
        return f"{heard}: check that the code and any key are Alice's, and `measure` the echoes"

    def _without_bursts(self) -> str:
        hearing, level = self.hearing, self.hearing.level
        if not hearing.samples:
            return "no signal: no sample came"
        if level is None:
            return "no signal: every sample was the same"
        if self.receiver.synchronizer.in_a_burst:
            return "the samples end within Alice's first burst: record for longer, or check --code"
        if self.clipping:
            return self.clipping
        count, rate = hearing.samples_per_symbol, self._symbol_rate
        taken = f"{count:.4g} samples a symbol"
        if rate:
            taken = f"{rate:,.0f} symbols a second in {count * rate:,.0f} samples"
        faint = f"{self.gain_advice.stronger}, and " if level < _FAINT else ""
        return (
            f"no signal from Alice was found in samples at {level:.0f} dBFS, taken as {taken}: "
            f"{faint}check --symbol-rate and --rate, and that she sends within the sampled band"
        )
