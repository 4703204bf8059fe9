"""One address for several receivers, each of whom says which he is."""

import time
from collections.abc import Callable

import numpy as np
import zmq

from .packets import Numbered, to_message
from .streams import STEP, Inlet, Outlet

# Seconds that the end of a stream waits for a receiver who has not come.
_LATECOMERS = 10.0


def _name(receiver: int) -> bytes:
    return b"receiver %d" % receiver


class ReceiversInlet(Inlet):
    kind = zmq.DEALER

    def __init__(self, address: str, size: int, receiver: int) -> None:
        super().__init__(address, np.complex64, size, _name(receiver))


class Fanout(Outlet):
    """Sends each receiver his own frame of `size` items.

    It waits for every receiver who is there, and until `wanted` of them are. The frames of an
    absent one join a backlog, which drops its oldest when full.

    Attributes:
        unserved: the receivers who had not taken all their frames at the end.
    """

    kind = zmq.ROUTER

    def __init__(self, address: str, size: int, tags: bool, receivers: int, wanted: int) -> None:
        super().__init__(address, np.complex64, size, tags)
        self._socket.router_mandatory = self._socket.router_handover = 1
        self._backlogs = {number + 1: self._backlog_queue() for number in range(receivers)}
        self._wanted, self.unserved = wanted, list[int]()

    def _flush(self) -> bool:
        """Sends what it can. Tells whether there is no one to wait for."""
        slow = False
        for receiver, backlog in self._backlogs.items():
            try:
                while backlog and self._put(_name(receiver), backlog[0]):
                    backlog.popleft()
                slow |= bool(backlog)
            except zmq.ZMQError as error:
                if error.errno != zmq.EHOSTUNREACH:
                    raise
        return not slow and sum(not each for each in self._backlogs.values()) >= self._wanted

    def _wait(self, done: Callable[[bool], bool], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not (reached := done(self._flush())) and time.monotonic() < deadline:
            # Polling lets ZMQ see who has come; a ROUTER always claims to have room.
            self._socket.poll(2)
        return reached

    def send(self, frame: Numbered, seconds: float = STEP) -> bool:
        """`frame` holds each receiver's items in turn."""
        if not self._wait(bool, seconds):
            return False
        for backlog, items in zip(
            self._backlogs.values(), frame.items.reshape(len(self._backlogs), -1), strict=True
        ):
            backlog.append(to_message(Numbered(frame.number, items), self._tags))
        self._flush()
        return True

    def finish(self, seconds: float) -> bool:
        taken = self._wait(bool, seconds)
        grace = min(seconds, _LATECOMERS) if taken else 0
        self._wait(lambda _: not any(self._backlogs.values()), grace)
        self.unserved = [receiver for receiver, backlog in self._backlogs.items() if backlog]
        for backlog in self._backlogs.values():
            backlog.append(to_message(Numbered(0, np.empty(0, self.dtype)), self._tags))
        self._flush()
        return self.close(seconds if taken else 0) and taken
