"""The blocks that join a flowgraph to a socket."""

import time

from ...blocks.base import SyncBlock
from ...blocks.running import WORK_DONE, guarded
from ...core.arrays import Array
from .packets import Numbered
from .streams import STEP, Inlet, Outlet


class OutletSink(SyncBlock):
    """Numbers a stream's frames and sends them, at no more than `pace` items a second if given."""

    def __init__(self, outlet: Outlet, pace: float | None = None) -> None:
        super().__init__("wiretap_zmq_sink", [outlet.dtype], None)
        self._outlet, self._period = outlet, outlet.size / pace if pace else 0
        self._due, self._sent = 0.0, 0
        self.set_output_multiple(outlet.size)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        size = self._outlet.size
        if (early := self._due - time.monotonic()) > 0:
            time.sleep(min(early, STEP))
            return 0
        if not self._outlet.send(Numbered(self._sent, input_items[0][:size])):
            return 0
        self._sent += 1
        self._due = max(self._due, time.monotonic() - STEP) + self._period
        return size


class InletSource(SyncBlock):
    """The whole frames that reach an inlet, back to back."""

    def __init__(self, inlet: Inlet) -> None:
        super().__init__("wiretap_zmq_source", None, [inlet.dtype])
        self._inlet = inlet
        self.set_output_multiple(inlet.size)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        rows = output_items[0].reshape(-1, self._inlet.size)
        frames = self._inlet.receive(len(rows))
        for index, frame in enumerate(frames):
            rows[index] = frame.items
        return WORK_DONE if self._inlet.ended and not frames else len(frames) * self._inlet.size
