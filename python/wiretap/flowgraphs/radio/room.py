"""A room between virtual radios. Its receivers hear noise for as long as no one transmits."""

import threading
import time
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...simulation.path import Path
from ..parties import Outcome, Progress
from ..running import Patience
from ..sockets.samples import Pace, SampleInlet, SampleOutlet, piece_samples
from ..sockets.streams import STEP

# A receiver that takes nothing for so many seconds overflows, as a real one would.
_OVERFLOW = 5.0


@dataclass(frozen=True)
class Way:
    """From the transmitter at `source` to each receiver: its address, and its path."""

    source: str
    receivers: tuple[tuple[str, Path], ...]


class _Receiver:
    def __init__(self, outlet: SampleOutlet, path: Path) -> None:
        self._outlet, self._path = outlet, path
        self._taken_at, self.overflowed = time.monotonic(), 0

    def hear(self, samples: Array, closed: threading.Event) -> None:
        if not self._outlet.has_receiver:
            self._taken_at = time.monotonic()
            return
        heard = self._path.push(samples)
        while len(heard) and not closed.is_set() and self._outlet.has_receiver:
            stuck = time.monotonic() - self._taken_at > _OVERFLOW
            if self._outlet.send(heard, 0 if stuck else STEP):
                self._taken_at = time.monotonic()
                return
            if stuck:
                self.overflowed += len(heard)
                return


class _Carrier:
    """Runs one way. The transmitter keeps the time while it is there, and we do while it is not."""

    def __init__(self, way: Way, rate: float, stack: ExitStack) -> None:
        self._inlet, self._rate = stack.enter_context(SampleInlet(way.source)), rate
        self.receivers = [
            _Receiver(stack.enter_context(SampleOutlet(address)), path)
            for address, path in way.receivers
        ]
        self.sounding = 0

    def run(self, closed: threading.Event) -> None:
        pace, silence = Pace(self._rate), np.zeros(piece_samples(self._rate), np.complex64)
        while not closed.is_set():
            if len(samples := self._inlet.receive(min(pace.until_idle, STEP))):
                pace.follow(samples)
                self.sounding += int(np.count_nonzero(samples))
            elif pace.until_idle <= 0:
                pace.passed(samples := silence)
            else:
                continue
            for receiver in self.receivers:
                receiver.hear(samples, closed)


def run_room(
    ways: list[Way], rate: float, *, idle: float | None = None, progress: Progress = lambda _: None
) -> Outcome:
    """Runs until it is interrupted, or until no one has transmitted for `idle` seconds."""
    with ExitStack() as stack:
        carriers, closed = [_Carrier(way, rate, stack) for way in ways], threading.Event()
        pool = stack.enter_context(ThreadPoolExecutor(len(carriers)))
        stack.callback(closed.set)
        jobs, patience = [pool.submit(each.run, closed) for each in carriers], Patience(idle)

        def figures() -> dict[str, Any]:
            receivers = (receiver for each in carriers for receiver in each.receivers)
            return {
                "seconds_on_air": sum(each.sounding for each in carriers) / rate,
                "overflowed_samples": sum(receiver.overflowed for receiver in receivers),
            }

        with suppress(KeyboardInterrupt):
            while not patience.spent(figures()["seconds_on_air"]):
                progress(figures())
                for failed in wait(jobs, STEP, FIRST_EXCEPTION).done:
                    failed.result()
    return Outcome(figures())
