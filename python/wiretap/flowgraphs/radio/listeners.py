"""Those who measure the channel of Alice's bursts: an engineer at the bench, and Eve."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, closing, suppress
from typing import Any, NamedTuple, cast

import numpy as np
from gnuradio import blocks, gr

from ...blocks.base import SyncBlock
from ...blocks.coding import Listener
from ...blocks.frame_block import Frames, Port
from ...blocks.front_end import SurveyingReceiver
from ...blocks.running import guarded
from ...channels import Channel
from ...channels.reception import Reception
from ...core.arrays import Array
from ...core.errors import log
from ...core.workers import Workers
from ...protocol.reader import Reader
from ...schemes import WiretapCode
from ...schemes.common.attack import attack
from ...schemes.common.packing import frame_items
from ...secrecy import SecrecyReport
from ...secrecy.over_sets import harshness
from ...waveform.burst import burst_symbols
from ...waveform.measured_eve import EveMeter, MeasuredEve
from ...waveform.payload import Payload
from ...waveform.spectra import Spectra
from ...waveform.survey import Survey
from ...waveform.taps import MOST_TAPS
from ..parties import Outcome, Progress
from ..running import Patience, Stop, run
from .antenna import Antenna, Listening

# An audit's verdict stands, and few samples leave Eve much room. So the first waits for this many
# symbols, or for a pause of this many seconds.
_FIRST_AUDIT, _PAUSE = 1 << 20, 2

# Well under the bursts that are kept, so that each is in some audit.
_MOST_UNAUDITED = 256


def _listen(graph: Any, antenna: Antenna, idle: float, tick: Callable[[], object]) -> None:
    """Until the samples end, no burst has come for `idle` seconds, or `tick` raises Stop.

    A file is sure to end, so `idle` does not apply to one.
    """
    patience = Patience(None if antenna.is_file else idle)

    def watch() -> None:
        if patience.spent((antenna.hearing.bursts, tick())):
            raise Stop

    with suppress(Stop):
        run(graph, watch)


class _Surveyor(Antenna):
    """An antenna that measures the channel of its first `bursts` bursts, or of its latest."""

    def __init__(
        self, stack: ExitStack, code: WiretapCode, listening: Listening, bursts: int | None = None
    ) -> None:
        super().__init__(stack, code, listening, SurveyingReceiver)
        spectra = cast(Spectra, self.receiver.spectra)
        self._meter = EveMeter(Payload(code), self.hearing, spectra, self.gain_advice)
        if bursts:
            self.hearing.wanted = spectra.wanted = bursts

    def channels(self, taps: int = MOST_TAPS) -> tuple[Survey, MeasuredEve]:
        """The one that is cautious for Bob, and the one that is cautious about Eve."""
        survey = Survey.of(list(self.hearing.estimates), taps)
        return survey, self._meter.read(survey, taps)

    def warn(self, eve: MeasuredEve) -> None:
        for doubt in filter(None, (self.clipping, self.cut_off, *eve.doubts)):
            log.warning(doubt)


def measure(
    listening: Listening, code: WiretapCode, *, bursts: int, taps: int, idle: float
) -> Outcome:
    """The channel of the first `bursts` bursts, in at most `taps` taps, for Eve and for Bob."""
    with ExitStack() as stack:
        graph = gr.top_block("wiretap_measure")
        antenna = _Surveyor(stack, code, listening, bursts)
        graph.connect(
            antenna,
            blocks.head(gr.sizeof_gr_complex, bursts * frame_items(code)),
            blocks.null_sink(gr.sizeof_gr_complex),
        )

        def tick() -> None:
            if antenna.hearing.bursts >= bursts:
                raise Stop

        _listen(graph, antenna, idle, tick)
    # Samples of the wrong type may still show bursts, far weaker than they are.
    if not antenna.hearing.bursts or antenna.mistyped:
        return Outcome(antenna.figures(), antenna.diagnosis())
    bob, eve = antenna.channels(taps)
    antenna.warn(eve)
    if bob.omitted > 0.01:
        log.warning("the echoes cut off Bob's taps hold %.0f%% of the energy", 100 * bob.omitted)
    survey = eve.survey
    found = {
        "bursts": survey.bursts,
        "channel": survey.text,
        "snr": survey.channel.snr,
        "taps": [[tap.real, tap.imag] for tap in survey.channel.taps],
        "tolerance": survey.tolerance,
        "channel_for_bob": bob.text,
        "flat_for_bob": str(bob.flat_for_bob),
        "flat_for_eve": str(eve.flat),
        "measured": eve.basis,
    }
    return Outcome(antenna.figures() | found)


class _Attack(Listener):
    def __init__(self, code: WiretapCode) -> None:
        super().__init__(code, [Port(np.complex64, frame_items(code))], code.batch_frames)
        self.channel = code.design.eve

    def _decode(self, channels: tuple[Channel, ...], *inputs: Array) -> Frames:
        bits, ok = attack(self.code, Reception(inputs[0][:, : self.code.symbols], channels))
        return Frames([bits], ok)


class _Checker(SyncBlock):
    def __init__(self, secret_bits: int) -> None:
        super().__init__("wiretap_frame_checker", [np.uint8], None)
        self.frames = self.sound = 0
        self._secret_bits, self._reader = secret_bits, Reader()
        self.set_output_multiple(secret_bits)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        frames = input_items[0].reshape(-1, self._secret_bits)
        self.sound = self._reader.count(frames)
        self.frames += len(frames)
        return int(frames.size)


class _Audit(NamedTuple):
    eve: MeasuredEve
    report: SecrecyReport

    @property
    def harshness(self) -> tuple[float, ...]:
        return *harshness(self.report), self.eve.flat.snr


class _Auditor:
    """Audits the code against Eve each time the bursts have doubled, and keeps the `worst`."""

    def __init__(self, code: WiretapCode, antenna: _Surveyor, pause: float | None = _PAUSE) -> None:
        self._payload, self._antenna, self._workers = Payload(code), antenna, Workers(1)
        self._first = -(-_FIRST_AUDIT // burst_symbols(self._payload.symbols))
        self._bursts, self._pause = 0, Patience(pause)
        self._waiting: MeasuredEve | None = None
        self._running: Future[_Audit] | None = None
        self.worst: _Audit | None = None

    def _audit(self, eve: MeasuredEve) -> _Audit:
        payload, taps = self._payload, eve.survey.channel
        exact = payload.decodes_echoes(taps)
        channel = eve.survey.text if exact else payload.code.link.white_noise(eve.flat.snr)
        return _Audit(eve, payload.report(channel, eve.basis))

    def _keep(self, audit: _Audit) -> None:
        before, report = self.worst, audit.report
        if before and audit.harshness < before.harshness:
            return
        self.worst = audit
        if report.warning and not (before and before.report.grade == report.grade):
            log.warning(report.warning)

    def _measure(self) -> MeasuredEve:
        self._bursts = self._antenna.hearing.bursts
        return self._antenna.channels()[1]

    def update(self) -> None:
        heard = self._antenna.hearing.bursts
        paused, due = self._pause.spent(heard), min(self._bursts or self._first, _MOST_UNAUDITED)
        if heard - self._bursts >= (1 if paused else due):
            # If audits fall behind, the strongest Eve is the one who waits.
            eves = filter(None, (self._measure(), self._waiting))
            self._waiting = max(eves, key=lambda eve: eve.flat.snr)
        if self._running and self._running.done():
            self._keep(self._running.result())
            self._running = None
        if self._waiting and not self._running:
            self._running, self._waiting = self._workers.submit(self._audit, self._waiting), None

    def finish(self) -> None:
        last = self._measure() if self._antenna.hearing.bursts > self._bursts else None
        if self._running:
            self._keep(self._running.result())
        for eve in filter(None, (self._waiting, last)):
            self._keep(self._audit(eve))

    def close(self) -> None:
        self._workers.close()


def eve_on_air(
    listening: Listening, code: WiretapCode, *, idle: float, progress: Progress = lambda _: None
) -> tuple[Outcome, SecrecyReport | None]:
    """Attacks each burst, and audits the code against the channel that they came by.

    The report is the worst of all the audits.
    """
    with ExitStack() as stack:
        graph = gr.top_block("wiretap_eve")
        antenna = _Surveyor(stack, code, listening)
        checker = _Checker(code.secret_bits)
        pause = None if antenna.is_file else _PAUSE
        auditor = stack.enter_context(closing(_Auditor(code, antenna, pause)))
        graph.connect(antenna, _Attack(code), checker)

        def figures() -> dict[str, Any]:
            return antenna.figures() | {
                "frames": checker.frames,
                "sound_frames": checker.sound,
                "channel": auditor.worst and auditor.worst.eve.survey.text,
                "secrecy": auditor.worst and auditor.worst.report.to_json(),
            }

        def tick() -> int:
            auditor.update()
            progress(figures())
            return checker.frames

        _listen(graph, antenna, idle, tick)
        auditor.finish()
    if antenna.mistyped:
        auditor.worst = None
    if not auditor.worst:
        return Outcome(figures(), f"{antenna.diagnosis()}. That is no proof of secrecy"), None
    antenna.warn(auditor.worst.eve)
    return Outcome(figures()), auditor.worst.report
