"""ZMQ sockets for frames and figures. As in GNU Radio, senders bind and receivers connect."""

import json
import re
import threading
import time
from collections import deque
from typing import Any, Self

import numpy as np
import zmq

from ..core.arrays import Array
from ..core.errors import InputError, require
from .base import SyncBlock
from .packets import Aligner, Numbered, pack, unpack
from .running import WORK_DONE, guarded, log

STEP = 0.1
"""The longest that a block waits in one call, in seconds."""

FAREWELL = 2.0
"""How long a sender that has finished waits for a receiver that it can do without."""

_QUEUE_BYTES = 1 << 22
_BACKLOG_BYTES = 1 << 25
_LARGEST_MESSAGE = 1 << 28
_FIGURES_PERIOD = 0.5


class _Socket:
    def __init__(self, kind: int, address: str, queue: int) -> None:
        # Over ipc://, ZMQ discards what a slow receiver has not read when the sender exits.
        form = re.fullmatch(r"tcp://\S+:([0-9]{1,5})", address)
        require(
            form and 0 < int(form[1]) < 1 << 16,
            f"an address is written tcp://HOST:PORT, not {address!r}",
        )
        self.address = address
        self._context = zmq.Context()
        self._socket = self._context.socket(kind)
        self._socket.linger, self._socket.maxmsgsize = 0, _LARGEST_MESSAGE
        self._socket.sndhwm = self._socket.rcvhwm = max(2, queue)
        try:
            (self._socket.connect if kind == zmq.PULL else self._socket.bind)(address)
        except zmq.ZMQError as error:
            self.close()
            raise InputError(f"cannot use {address}: {zmq.strerror(error.errno)}") from None

    def close(self, seconds: float = 0) -> bool:
        """Gives what is queued this long to leave, and tells whether it did."""
        if self._socket.closed:
            return True
        # ZMQ does not say whether its linger ran out, so it gets a longer one than we wait for.
        self._socket.close(int(1000 * (seconds + 1)) if seconds else 0)
        closing = threading.Thread(target=self._context.term, daemon=True)
        closing.start()
        closing.join(seconds or 1)
        return not closing.is_alive()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Outlet(_Socket):
    """Sends frames of `size` items, one a message, and drops none."""

    def __init__(self, address: str, dtype: Any, size: int, tags: bool = True) -> None:
        self.dtype, self.size, self._tags = dtype, size, tags
        self._frame_bytes = size * np.dtype(dtype).itemsize
        super().__init__(zmq.PUSH, address, _QUEUE_BYTES // self._frame_bytes)

    def send(self, frame: Numbered, seconds: float = STEP) -> bool:
        """Whether a receiver had room for the frame in time."""
        if not self._socket.poll(int(1000 * seconds), zmq.POLLOUT):
            return False
        try:
            self._socket.send(pack(frame, self._tags), zmq.NOBLOCK)
        except zmq.Again:
            return False
        return True

    def finish(self, seconds: float) -> bool:
        """Marks the end of the stream and closes. Tells whether all had left in time."""
        # A Bob who has his last frame may be gone already.
        self.send(Numbered(0, np.empty(0, self.dtype)), min(seconds, FAREWELL))
        return self.close(seconds)


class LossyOutlet(Outlet):
    """Never waits. Frames that find no room join a backlog, which drops its oldest when full."""

    def __init__(self, address: str, dtype: Any, size: int, tags: bool = True) -> None:
        super().__init__(address, dtype, size, tags)
        self.dropped = 0
        self._backlog: deque[Numbered] = deque(maxlen=max(2, _BACKLOG_BYTES // self._frame_bytes))

    def send(self, frame: Numbered, seconds: float = STEP) -> bool:
        self.dropped += len(self._backlog) == self._backlog.maxlen
        self._backlog.append(Numbered(frame.number, frame.items.copy()))
        self.flush()
        return True

    def flush(self, seconds: float = 0) -> None:
        """Sends the backlog, until one frame finds no room in time."""
        while self._backlog and super().send(self._backlog[0], seconds):
            self._backlog.popleft()

    def finish(self, seconds: float = FAREWELL) -> bool:
        """A slow receiver gets the rest, if it takes each frame within `seconds`."""
        self.flush(seconds)
        self.dropped += len(self._backlog)
        marked = not self._backlog and super().send(Numbered(0, np.empty(0, self.dtype)), seconds)
        self._backlog.clear()
        return self.close(seconds if marked else 0) and marked


class Inlet(_Socket):
    """Receives whole frames of `size` items, however the sender cuts them into messages.

    Attributes:
        ended: whether the sender has marked the end of its stream, and every frame has been taken.
        missed: how many frames were skipped, by their numbers.
    """

    def __init__(self, address: str, dtype: Any, size: int) -> None:
        super().__init__(zmq.PULL, address, _QUEUE_BYTES // (size * np.dtype(dtype).itemsize))
        self.dtype, self.size = dtype, size
        self.ended = self._warned = False
        self.missed = self._expected = 0
        self._aligner = Aligner(dtype, size)
        self._ready: deque[Numbered] = deque()

    def receive(self, most: int, seconds: float = STEP) -> list[Numbered]:
        """Up to `most` frames. Waits only for the first."""
        start, frames = time.monotonic(), list[Numbered]()
        while len(frames) < most and not self.ended:
            if self._ready:
                frames.append(self._ready.popleft())
                continue
            spent = time.monotonic() - start
            wait = 0 if frames else max(0, seconds - spent)
            if spent > seconds + STEP or not self._socket.poll(int(1000 * wait)):
                break
            self._read(self._socket.recv())
        for frame in frames:
            self.missed += max(0, frame.number - self._expected)
            self._expected = frame.number + 1
        return frames

    def _read(self, message: bytes) -> None:
        try:
            packet = unpack(message, self.dtype)
        except ValueError:
            if not self._warned:
                kind = np.dtype(self.dtype).name
                log.warning(
                    "skipping messages from %s that are no stream of %s", self.address, kind
                )
            self._warned = True
            return
        self.ended = not len(packet.items)
        self._ready.extend(self._aligner.push(packet))


class Publisher(_Socket):
    """Publishes one party's figures as JSON. With no one listening they are dropped."""

    def __init__(self, address: str, party: str) -> None:
        super().__init__(zmq.PUB, address, 16)
        self._party, self._start, self._due = party, time.monotonic(), 0.0

    def publish(self, figures: dict[str, Any], final: bool = False) -> None:
        now = time.monotonic()
        if final or now >= self._due:
            self._due = now + _FIGURES_PERIOD
            head = {"party": self._party, "seconds": round(now - self._start, 3), "final": final}
            self._socket.send_string(json.dumps(head | figures, allow_nan=False))
        if final:
            self.close(_FIGURES_PERIOD)


class OutletSink(SyncBlock):
    """Numbers a stream's frames and sends them, at no more than `pace` items a second if given."""

    def __init__(self, outlet: Outlet, pace: float | None = None) -> None:
        super().__init__("wiretap_zmq_sink", [outlet.dtype], None)
        self._outlet, self._period = outlet, outlet.size / pace if pace else 0
        self._due = 0.0
        self.set_output_multiple(outlet.size)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        size = self._outlet.size
        if (early := self._due - time.monotonic()) > 0:
            time.sleep(min(early, STEP))
            return 0
        if not self._outlet.send(Numbered(self.nitems_read(0) // size, input_items[0][:size])):
            return 0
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
