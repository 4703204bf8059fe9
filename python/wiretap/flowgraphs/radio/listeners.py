"""Those who measure the channel of Alice's bursts: an engineer at the bench, and Eve."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, closing, suppress
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ...blocks.base import SyncBlock
from ...blocks.coding import Listener
from ...blocks.frame_block import Frames, Port
from ...blocks.front_end import SurveyingReceiver
from ...blocks.running import guarded
from ...channels import Channel
from ...core.arrays import Array
from ...core.errors import log
from ...core.workers import Workers
from ...protocol.reader import Reader
from ...schemes import WiretapCode
from ...schemes.common.link import Overheard
from ...schemes.common.packing import frame_items
from ...secrecy import SecrecyReport
from ...waveform.payload import Payload
from ...waveform.survey import Survey
from ..parties import Outcome, Progress
from ..running import Patience, Stop, run
from .antenna import Antenna, Listening


def _listen(graph: Any, antenna: Antenna, idle: float, tick: Callable[[], object]) -> None:
    """Until the samples end, no burst has come for `idle` seconds, or `tick` raises Stop."""
    patience = Patience(idle)

    def watch() -> None:
        if patience.spent((antenna.hearing.bursts, tick())):
            raise Stop

    with suppress(Stop):
        run(graph, watch)


def _warn_of_doubts(antenna: Antenna, survey: Survey) -> None:
    if antenna.clipping:
        log.warning("%s; the SNR reads too low", antenna.clipping)
    if survey.saturated:
        log.warning("at this SNR the radios' own faults pass for noise; the true one may be higher")
    if survey.omitted > 0.01:
        log.warning("the echoes that were cut off hold %.0f%% of the energy", 100 * survey.omitted)


def measure(
    listening: Listening, code: WiretapCode, *, bursts: int, taps: int, idle: float
) -> Outcome:
    """The channel of the first `bursts` bursts, in at most `taps` taps."""
    with ExitStack() as stack:
        graph = gr.top_block("wiretap_measure")
        antenna = Antenna(stack, code, listening, SurveyingReceiver)
        graph.connect(
            antenna,
            blocks.head(gr.sizeof_gr_complex, bursts * frame_items(code)),
            blocks.null_sink(gr.sizeof_gr_complex),
        )

        def tick() -> None:
            if antenna.hearing.bursts >= bursts:
                raise Stop

        _listen(graph, antenna, idle, tick)
    if not antenna.hearing.bursts:
        return Outcome(antenna.figures(), antenna.diagnosis())
    survey = Survey.of(list(antenna.hearing.estimates)[:bursts], taps)
    _warn_of_doubts(antenna, survey)
    found = {
        "bursts": survey.bursts,
        "channel": survey.text,
        "snr": survey.channel.snr,
        "taps": [[tap.real, tap.imag] for tap in survey.channel.taps],
        "tolerance": survey.tolerance,
        "flat_for_bob": str(survey.flat_for_bob),
        "flat_for_eve": str(survey.flat_for_eve),
    }
    return Outcome(antenna.figures() | found)


class _Attack(Listener):
    def __init__(self, code: WiretapCode) -> None:
        super().__init__(code, [Port(np.complex64, frame_items(code))], code.batch_frames)
        self.channel = code.design.eve

    def decode(self, channel: Channel, *inputs: Array) -> Frames:
        code, samples = self.code, inputs[0][:, : self.code.symbols]
        # One antenna steers nothing, so Bob's own decoder serves her.
        bits, ok = (
            code.decode(samples, channel)
            if code.link.steering
            else code.overhear(Overheard(samples), channel)
        )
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


class _Auditor:
    """Audits the code against the channel heard so far, each time the bursts have doubled."""

    def __init__(self, code: WiretapCode, antenna: Antenna) -> None:
        self._payload, self._hearing, self._workers = Payload(code), antenna.hearing, Workers(1)
        self._running: Future[SecrecyReport] | None = None
        self._bursts = 0
        self.survey: Survey | None = None
        self.report: SecrecyReport | None = None

    def _begin(self) -> None:
        self._bursts = self._hearing.bursts
        survey = self.survey = Survey.of(list(self._hearing.estimates))
        exact = survey.channel.memory and self._payload.decodes_echoes(survey.channel)
        eve = survey.text if exact else self._payload.code.link.white_noise(survey.flat_for_eve.snr)
        self._running = self._workers.submit(self._payload.report, eve)

    def _collect(self) -> None:
        if self._running:
            before, self.report, self._running = self.report, self._running.result(), None
            if self.report.warning and (not before or before.grade != self.report.grade):
                log.warning(self.report.warning)

    def update(self) -> None:
        if self._running and self._running.done():
            self._collect()
        if not self._running and self._hearing.bursts >= self._bursts + min(
            max(self._bursts, 1), 256
        ):
            self._begin()

    def finish(self) -> None:
        if self._hearing.bursts > self._bursts:
            self._workers.close()
            self._workers = Workers(1)
            self._begin()
        self._collect()

    def close(self) -> None:
        self._workers.close()


def eve_on_air(
    listening: Listening, code: WiretapCode, *, idle: float, progress: Progress = lambda _: None
) -> tuple[Outcome, SecrecyReport | None]:
    """Attacks each burst, and audits the code against the channel that they came by."""
    with ExitStack() as stack:
        graph = gr.top_block("wiretap_eve")
        antenna = Antenna(stack, code, listening, SurveyingReceiver)
        checker = _Checker(code.secret_bits)
        auditor = stack.enter_context(closing(_Auditor(code, antenna)))
        graph.connect(antenna, _Attack(code), checker)

        def figures() -> dict[str, Any]:
            return antenna.figures() | {
                "frames": checker.frames,
                "sound_frames": checker.sound,
                "channel": auditor.survey and auditor.survey.text,
                "secrecy": auditor.report and auditor.report.to_json(),
            }

        def tick() -> int:
            auditor.update()
            progress(figures())
            return checker.frames

        _listen(graph, antenna, idle, tick)
        auditor.finish()
    if not auditor.survey:
        return Outcome(figures(), f"{antenna.diagnosis()}. That is no proof of secrecy"), None
    _warn_of_doubts(antenna, auditor.survey)
    return Outcome(figures()), auditor.report
