"""Sockets for a radio's samples: plain complex64 in messages of any length, as time goes by."""

import math
import time

import numpy as np
import zmq
from zmq.utils.monitor import recv_monitor_message

from ...core.arrays import Array
from .streams import STEP, ItemSocket, Socket

PIECE_SECONDS = 0.004
"""Of samples in one message. All that waits in one is delay."""

_QUEUED_PIECES = 64

# Zeros in a silence do no harm, but in a burst they ruin it. So a sender that stops in the middle
# of one is taken for slow, until it has been away for this many seconds.
_STALL = 2.0


def piece_samples(rate: float) -> int:
    return max(16, round(rate * PIECE_SECONDS))


class Pace:
    """When the next samples of a stream are due, and when its sender has gone idle."""

    def __init__(self, rate: float) -> None:
        self._rate, self._due, self._sounding = rate, time.monotonic(), False

    @property
    def early(self) -> float:
        """Seconds until more samples are due."""
        return self._due - time.monotonic()

    @property
    def until_idle(self) -> float:
        """Seconds until zeros must stand in for the sender's samples."""
        return self.early + (_STALL if self._sounding else 5 * PIECE_SECONDS)

    def passed(self, samples: Array) -> None:
        # A stream that has fallen far behind does not race to catch up.
        self._due = max(self._due, time.monotonic() - STEP) + len(samples) / self._rate
        self._sounding = bool(samples[-1])

    def follow(self, samples: Array) -> None:
        """As `passed`, for a sender who keeps the time."""
        self._due = min(self._due, time.monotonic())
        self.passed(samples)


class SampleOutlet(Socket):
    def __init__(self, address: str) -> None:
        self._receivers = 0
        super().__init__(zmq.PUSH, address, _QUEUED_PIECES)

    def _prepare(self) -> None:
        events = zmq.EVENT_ACCEPTED | zmq.EVENT_DISCONNECTED
        self._monitor = self._socket.get_monitor_socket(events)

    @property
    def has_receiver(self) -> bool:
        while self._monitor.poll(0):
            joined = recv_monitor_message(self._monitor)["event"] == zmq.EVENT_ACCEPTED
            self._receivers += 1 if joined else -1
        return self._receivers > 0

    def send(self, samples: Array, seconds: float = STEP) -> bool:
        """Whether a receiver had room for them in time."""
        return self._has_room(seconds) and self._put(samples.astype("<c8", copy=False).tobytes())

    def close(self, seconds: float = 0) -> bool:
        if not self._socket.closed:
            self._socket.disable_monitor()
            self._monitor.close(0)
        return super().close(seconds)


class SampleInlet(ItemSocket):
    def __init__(self, address: str) -> None:
        super().__init__(zmq.PULL, address, _QUEUED_PIECES, np.complex64)

    def _prepare(self) -> None:
        # A transmitter may start at any time, and waits for us.
        self._socket.reconnect_ivl = 20

    def receive(self, seconds: float = STEP) -> Array:
        """The next message's samples, or none."""
        ready = self._socket.poll(max(0, math.ceil(1000 * seconds)))
        packet = self._parsed(self._socket.recv()) if ready else None
        return packet.items if packet else np.empty(0, np.complex64)
