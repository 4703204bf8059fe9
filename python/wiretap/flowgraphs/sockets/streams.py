"""ZMQ sockets for frames and figures. As in GNU Radio, senders bind and receivers connect."""

import json
import re
import threading
import time
from collections import deque
from typing import Any, Self

import numpy as np
import zmq

from ...core.errors import InputError, log, require
from .packets import Aligner, Numbered, Packet, from_message, to_message

STEP = 0.1
"""The longest that a block waits in one call, in seconds."""

FAREWELL = 2.0
"""How long a sender that has finished waits for a receiver that it can do without."""

_QUEUE_BYTES = 1 << 22
_BACKLOG_BYTES = 1 << 25
_LARGEST_MESSAGE = 1 << 28
_FIGURES_PERIOD = 0.5


class Socket:
    """Binds, unless it has a `name` to connect by; an empty one will do."""

    def __init__(self, kind: int, address: str, queue: int, name: bytes | None = None) -> None:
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
        if name:
            self._socket.routing_id = name
        self._prepare()
        try:
            (self._socket.bind if name is None else self._socket.connect)(address)
        except zmq.ZMQError as error:
            self.close()
            raise InputError(f"cannot use {address}: {zmq.strerror(error.errno or 0)}") from None

    def _prepare(self) -> None:
        """Sets what must be set before the socket binds or connects."""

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

    def _has_room(self, seconds: float) -> bool:
        return bool(self._socket.poll(int(1000 * seconds), zmq.POLLOUT))

    def _put(self, *parts: bytes) -> bool:
        try:
            self._socket.send_multipart(parts, zmq.NOBLOCK)
        except zmq.Again:
            return False
        return True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Outlet(Socket):
    """Sends frames of `size` items, one a message, and drops none."""

    kind: int = zmq.PUSH

    def __init__(self, address: str, dtype: Any, size: int, tags: bool = True) -> None:
        self.dtype, self.size, self._tags = dtype, size, tags
        self._frame_bytes = size * np.dtype(dtype).itemsize
        super().__init__(self.kind, address, _QUEUE_BYTES // self._frame_bytes)

    def send(self, frame: Numbered, seconds: float = STEP) -> bool:
        """Whether a receiver had room for the frame in time."""
        return self._has_room(seconds) and self._put(to_message(frame, self._tags))

    def _backlog_queue(self) -> deque[Any]:
        return deque(maxlen=max(2, _BACKLOG_BYTES // self._frame_bytes))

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
        self._backlog: deque[Numbered] = self._backlog_queue()

    def send(self, frame: Numbered, seconds: float = STEP) -> bool:
        if len(self._backlog) == self._backlog.maxlen:
            self.dropped += 1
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


class ItemSocket(Socket):
    """Connects, and receives a stream of `dtype`, with or without GNU Radio's tags."""

    def __init__(self, kind: int, address: str, queue: int, dtype: Any, name: bytes = b"") -> None:
        super().__init__(kind, address, queue, name)
        self.dtype, self._warned = dtype, False

    def _parsed(self, message: bytes) -> Packet | None:
        try:
            return from_message(message, self.dtype)
        except ValueError:
            if not self._warned:
                kind = np.dtype(self.dtype).name
                log.warning(
                    "skipping messages from %s that are no stream of %s", self.address, kind
                )
            self._warned = True
            return None


class Inlet(ItemSocket):
    """Receives whole frames of `size` items, however the sender cuts them into messages.

    Attributes:
        ended: whether the sender has marked the end of its stream, and every frame has been taken.
        missed: how many frames were skipped, by their numbers.
    """

    kind: int = zmq.PULL

    def __init__(self, address: str, dtype: Any, size: int, name: bytes = b"") -> None:
        queue = _QUEUE_BYTES // (size * np.dtype(dtype).itemsize)
        super().__init__(self.kind, address, queue, dtype, name)
        self.size, self.ended = size, False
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
            self._read(*self._socket.recv_multipart())
        for frame in frames:
            self.missed += max(0, frame.number - self._expected)
            self._expected = frame.number + 1
        return frames

    def _read(self, message: bytes, *more: bytes) -> None:
        if packet := self._parsed(message):
            self.ended = not len(packet.items)
            self._ready.extend(self._aligner.push(packet))


class Publisher(Socket):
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
