"""Counting errors, and the probe that plays Eve."""

from collections.abc import Callable
from concurrent.futures import Future
from threading import Lock
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..catalog.codes import CodeLike, load_code
from ..channels import Channel
from ..channels.reception import Reception
from ..channels.sets import Eves, EvesLike
from ..core.arrays import Array
from ..core.batches import stream_frames
from ..core.errors import log
from ..core.workers import Workers
from ..formats.counts import ErrorCount
from ..schemes import WiretapCode
from ..schemes.common.attack import attack
from ..secrecy import SecrecyReport
from .air import gains_ports
from .base import Hierarchy, SyncBlock
from .coding import Listener, decoder_threads
from .frame_block import FIGURES_TAG, Frames, Port
from .running import guarded

_STATS = pmt.intern("stats")


class _Comparer(SyncBlock):
    def __init__(self, secret_bits: int) -> None:
        super().__init__("wiretap_error_counter", [np.uint8, np.uint8], None)
        self.count = ErrorCount()
        self.totals: dict[str, tuple[float, int]] = {}
        self.more: Callable[[], dict[str, Any]] = dict
        self._secret_bits = secret_bits
        # A slider resets the counts from the GUI's thread, and `work` must not write them back.
        self._counting = Lock()
        self.set_output_multiple(secret_bits)
        self.message_port_register_out(_STATS)

    @property
    def means(self) -> dict[str, float]:
        return {f"mean_{name}": total / n for name, (total, n) in dict(self.totals).items()}

    def reset(self) -> None:
        with self._counting:
            self.count, self.totals = ErrorCount(), {}

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        received, sent = (items.reshape(-1, self._secret_bits) for items in input_items)
        with self._counting:
            stats = self._add(sent, received)
        self.message_port_pub(_STATS, pmt.to_pmt(stats | self.more()))
        return int(sent.size)

    def _add(self, sent: Array, received: Array) -> dict[str, Any]:
        self.count += ErrorCount.between(sent, received)
        figures: dict[str, list[float]] = {}
        for tag in self.get_tags_in_window(0, 0, sent.size, FIGURES_TAG):
            for name, value in pmt.to_python(tag.value).items():
                figures.setdefault(name, []).append(value)
                total, frames = self.totals.get(name, (0, 0))
                self.totals[name] = total + value, frames + 1
        return self.count.to_json() | figures | self.means


class error_counter(Hierarchy):
    """Compares decoded secret bits (input 0) with Alice's (input 1). Totals go to `stats`."""

    def __init__(self, code: CodeLike) -> None:
        code = load_code(code)
        super().__init__("wiretap_error_counter", [1, 1], [])
        self.comparer = _Comparer(code.secret_bits)
        # Alice's bits wait here while their frames pass through the link. With too little room she
        # would stall, and the decoder's batches would never fill.
        waiting = blocks.copy(1)
        batches = 2 * decoder_threads() + 8
        waiting.set_min_output_buffer(0, batches * stream_frames(code.symbols) * code.secret_bits)
        self.connect(self, self.comparer)
        self.connect((self, 1), waiting, (self.comparer, 1))
        self.give_messages("stats", self.comparer)

    @property
    def count(self) -> ErrorCount:
        return self.comparer.count

    def reset(self, cause: object = None) -> None:
        """Starts the counts afresh. `cause` is unused: GRC calls back when its value changes."""
        self.comparer.reset()


def _checked_report(code: WiretapCode, eves: Eves) -> tuple[Eves, SecrecyReport]:
    report = code.report(eves)
    if report.warning:
        log.warning(report.warning)
    return eves, report


class _Eavesdropper(Listener):
    """Eve's decoder. After a change of channel, it works out the new report in the background."""

    def __init__(self, code: WiretapCode, channel: EvesLike | None) -> None:
        self._auditor: Workers | None = None
        self._report: Future[tuple[Eves, SecrecyReport]] | None = None
        inputs = [Port(np.complex64, code.symbols), *gains_ports(code)]
        super().__init__(code, inputs, code.batch_frames)
        self.set_channel(channel)
        self._latest = _checked_report(code, self._eves)

    def set_channel(self, channel: EvesLike | None) -> None:
        self.channel, self._eves = self.code.eve_channel(channel), self.code.eves(channel)

    @property
    def report(self) -> SecrecyReport | None:
        """The report for the present channel; None while it is being worked out."""
        if self._report and self._report.done():
            self._latest, self._report = self._report.result(), None
        return self._latest[1] if self._latest[0] == self._eves else None

    def audit(self) -> None:
        self._cancel_audit()
        self._auditor = Workers(1)
        self._report = self._auditor.submit(_checked_report, self.code, self._eves)

    def _cancel_audit(self) -> None:
        if self._report and not self._report.done():
            self._report = None
        if self._auditor:
            self._auditor.close()

    def start(self) -> bool:
        if self._latest[0] != self._eves and not self._report:
            self.audit()
        return super().start()

    def stop(self) -> bool:
        self._cancel_audit()
        return super().stop()

    def _decode(self, channels: tuple[Channel, ...], *inputs: Array) -> Frames:
        bits, ok = attack(
            self.code, Reception(inputs[0], channels, inputs[1] if inputs[1:] else None)
        )
        return Frames([bits], ok, self.code.frame_figures(inputs[0], channels[0]))


class eve_probe(Hierarchy):
    """Runs our best attack on Eve's samples (input 0), against Alice's secret bits (input 1).

    Publishes her error counts on `stats`, with the secrecy report for her channel under `secrecy`:
    an error rate of one half is not secrecy. With `bits`, an output carries her guesses. Against
    several antennas, input 2 takes her gains, and `attack` may name the attack.
    """

    def __init__(
        self,
        code: CodeLike,
        channel: EvesLike | None = None,
        bits: bool = False,
        attack: str | None = None,
    ) -> None:
        code, size = load_code(code).attacked_by(attack), gr.sizeof_gr_complex
        gains = [port.dtype.itemsize for port in gains_ports(code)]
        super().__init__("wiretap_eve_probe", [size, 1, *gains], [1] if bits else [])
        self._eve = _Eavesdropper(code, channel)
        self._counter = error_counter(code)
        self._counter.comparer.more = self._secrecy
        self.connect(self, self._eve, self._counter)
        self.connect((self, 1), (self._counter, 1))
        if gains:
            self.connect((self, 2), (self._eve, 1))
        self.give_messages("stats", self._counter)
        if bits:
            self.connect(self._eve, self)

    @property
    def count(self) -> ErrorCount:
        return self._counter.count

    @property
    def means(self) -> dict[str, float]:
        """The means so far of the code's exact figures for each frame, if it has any."""
        return self._counter.comparer.means

    @property
    def report(self) -> SecrecyReport | None:
        """None while the report for a new channel is being worked out."""
        return self._eve.report

    def set_channel(self, channel: EvesLike | None) -> None:
        """Starts the counts and the report afresh."""
        self._eve.set_channel(channel)
        self._eve.audit()
        self._counter.reset()

    def _secrecy(self) -> dict[str, Any]:
        report = self.report
        return {"secrecy": report and report.to_json()}
