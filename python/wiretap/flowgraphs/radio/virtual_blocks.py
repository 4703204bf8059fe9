"""The two ends of a virtual radio, as blocks."""

import threading
import time
import weakref

import numpy as np

from ...blocks.base import SyncBlock
from ...blocks.running import guarded
from ...core.arrays import Array
from ..sockets.samples import Pace, SampleInlet, SampleOutlet, piece_samples
from ..sockets.streams import STEP

# How long the last samples may take to leave.
_FLUSH_SECONDS = 1


class VirtualSink(SyncBlock):
    """Sends at `rate`, with zeros while it is given nothing. It waits for a receiver."""

    def __init__(self, address: str, rate: float, amplitude: float) -> None:
        super().__init__("wiretap_virtual_sink", [np.complex64], None)
        self._address, self._rate, self._amplitude = address, rate, np.float32(amplitude)
        self._piece, self._lock = piece_samples(rate), threading.Lock()
        self._bind()

    def _bind(self) -> None:
        self._outlet = SampleOutlet(self._address)
        self._close = weakref.finalize(self, self._outlet.close, _FLUSH_SECONDS)

    @guarded
    def _reopen(self) -> None:
        if not self._close.alive:
            self._bind()

    def start(self) -> bool:
        self._reopen()
        self._pace, self._stopped = Pace(self._rate), threading.Event()
        self._filler = threading.Thread(target=self._fill, daemon=True)
        self._filler.start()
        return True

    def stop(self) -> bool:
        self._stopped.set()
        self._filler.join()
        self._close()
        return True

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        time.sleep(min(max(self._pace.early, 0), STEP))
        # After a delay, all that is overdue goes at once.
        count = self._piece + int(min(max(-self._pace.early, 0), STEP) * self._rate)
        with self._lock:
            return self._send(input_items[0][:count] * self._amplitude, STEP)

    def _send(self, samples: Array, seconds: float) -> int:
        if self._pace.early > 0 or not self._outlet.send(samples, seconds):
            return 0
        self._pace.passed(samples)
        return len(samples)

    def _fill(self) -> None:
        """A sink is not called while it has no input, so the zeros need a thread of their own."""
        zeros, wait = np.zeros(self._piece, np.complex64), 0.0
        while self.error is None and not self._stopped.wait(wait):
            with self._lock:
                refused = self._pace.until_idle <= 0 and not self._send(zeros, 0)
                wait = STEP if refused else min(max(self._pace.until_idle, 0), STEP)


class VirtualSource(SyncBlock):
    """Gives samples as they come: their sender keeps the time."""

    def __init__(self, address: str, amplitude: float) -> None:
        super().__init__("wiretap_virtual_source", None, [np.complex64])
        self._address, self._amplitude = address, np.float32(amplitude)
        # A bad address is refused here. Samples must not pile up before anyone takes them.
        SampleInlet(address).close()

    def start(self) -> bool:
        self._inlet, self._rest = SampleInlet(self._address), np.empty(0, np.complex64)
        return True

    def stop(self) -> bool:
        self._inlet.close()
        return True

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        output, count = output_items[0], 0
        while count < len(output):
            if not len(self._rest):
                self._rest = self._inlet.receive(0 if count else STEP)
            samples, self._rest = np.split(self._rest, [len(output) - count])
            if not len(samples):
                break
            np.multiply(samples, self._amplitude, out=output[count : count + len(samples)])
            count += len(samples)
        return count
