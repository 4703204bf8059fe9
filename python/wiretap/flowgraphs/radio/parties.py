"""Alice and Bob, each with a radio or a recording of one."""

from contextlib import ExitStack
from typing import Any, BinaryIO

import numpy as np
from gnuradio import gr

from ...blocks.base import BasicBlock, Hierarchy
from ...blocks.framer import EndWatch
from ...blocks.front_end import radio_receiver, radio_transmitter
from ...blocks.running import WORK_DONE
from ...blocks.sample_files import SampleRecorder, sample_source
from ...core.arrays import Array
from ...core.errors import log, require
from ...core.inputs import PathLike
from ...formats.codefile import CodeLike, fingerprint, load_code
from ..parties import Outcome, Progress, run_alice, run_bob
from .device import Radio

# A driver may discard its queue when the stream closes. HackRF's holds nearly this many samples.
_QUEUE = 1 << 21


class _TrailingSilence(BasicBlock):
    """Passes samples on, and follows the last with enough zeros to push them out of a radio."""

    def __init__(self, watch: EndWatch) -> None:
        super().__init__("wiretap_trailing_silence", [np.complex64], [np.complex64])
        self._watch, self._all_in_buffer, self._zeros = watch, False, _QUEUE

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0]

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        out = output_items[0]
        if count := min(len(input_items[0]), len(out)):
            out[:count] = input_items[0][:count]
            self.consume(0, count)
        elif self._all_in_buffer:
            count = min(len(out), self._zeros)
            out[:count], self._zeros = 0, self._zeros - count
            return count or WORK_DONE
        else:
            self._all_in_buffer = self._watch.wait()
        return count


class _Aerial(Hierarchy):
    """Symbols to a radio, a recorder, or both."""

    def __init__(self, code: CodeLike, radio: Radio | None, recorder: Any) -> None:
        super().__init__("wiretap_aerial", [gr.sizeof_gr_complex], [])
        transmitter = radio_transmitter(code, sides=True)
        self.connect(self, transmitter)
        if recorder:
            self.connect(transmitter, recorder.block)
        if radio:
            watch = EndWatch(np.complex64)
            self.connect(transmitter, watch)
            self.connect(transmitter, _TrailingSilence(watch), radio.sink())


class _Antenna(Hierarchy):
    """Samples, which a recorder may keep, to tagged frames."""

    def __init__(self, code: CodeLike, samples: Any, recorder: Any) -> None:
        super().__init__("wiretap_antenna", [], [gr.sizeof_gr_complex])
        self.receiver = radio_receiver(code, sides=True)
        self.connect(samples, self.receiver, self)
        if recorder:
            self.connect(samples, recorder.block)


def alice_on_air(
    file: BinaryIO,
    code: CodeLike,
    radio: Radio | None,
    *,
    record: PathLike | None,
    rate: float,
    **options: Any,
) -> Outcome:
    """Transmits a file with `radio`, writes the samples to `record`, or both. See `run_alice`."""
    code = load_code(code)
    with ExitStack() as stack:
        tuning = radio.frequency if radio else None
        recorder = record and stack.enter_context(
            SampleRecorder(record, rate, tuning, fingerprint(code))
        )
        return run_alice(file, _Aerial(code, radio, recorder), code, **options)


def bob_on_air(
    source: Radio | PathLike,
    out: PathLike | BinaryIO,
    code: CodeLike,
    *,
    record: PathLike | None = None,
    datatype: str | None = None,
    progress: Progress = lambda figures: None,
    **options: Any,
) -> Outcome:
    """Receives one message from a radio, which `record` may keep, or from a recording."""
    code, recorder = load_code(code), None
    with ExitStack() as stack:
        if isinstance(source, Radio):
            samples = source.source()
            recorder = record and stack.enter_context(
                SampleRecorder(record, source.rate, source.frequency, fingerprint(code))
            )
        else:
            require(record is None, "a replayed recording cannot be recorded again")
            samples = sample_source(source, datatype)
            if samples.fingerprint not in (None, fingerprint(code)):
                log.warning("%s was recorded with another code; give that one as --code", source)
        antenna = _Antenna(code, samples, recorder)

        def heard(figures: dict[str, Any]) -> dict[str, Any]:
            last = antenna.receiver.channel
            return figures | {"bursts": antenna.receiver.bursts, "channel": last and str(last)}

        outcome = run_bob(antenna, out, code, progress=lambda f: progress(heard(f)), **options)
    return Outcome(heard(outcome.figures), outcome.problem)
