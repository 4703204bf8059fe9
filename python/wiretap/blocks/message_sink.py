"""Decoded frames to a file or a pipe, for a receiver that takes one message."""

import select
import time
from collections import deque
from collections.abc import Iterable

import numpy as np

from ..core.arrays import Array
from ..core.errors import log
from ..link.delivery import Delivery, Receiver
from ..protocol.events import Chunk, Loss
from ..protocol.inbox import Inbox
from .base import SyncBlock
from .running import guarded

# Taken in one call, which keeps `stop` prompt.
_MOST_FRAMES = 4096


class MessageSink(SyncBlock):
    """Writes the sound frames of one message. With `warn`, it names each gap as it is found."""

    def __init__(self, secret_bits: int, receiver: Receiver, *, warn: bool = False) -> None:
        super().__init__("wiretap_message_sink", [np.uint8], None)
        self.inbox = Inbox(secret_bits, any_order=receiver.any_order)
        self.unwritten: deque[tuple[int, bytes]] = deque()
        self._secret_bits, self._receiver, self._warn = secret_bits, receiver, warn
        self._taken = 0
        self.set_output_multiple(secret_bits)

    @property
    def frames(self) -> int:
        """How many have been written, or are next to be."""
        return self.inbox.message.frames

    @property
    def decided(self) -> bool:
        """Whether no further frame can change the result."""
        message = self.inbox.message
        return message.wrong or (message.whole and not self.unwritten)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        # The frames stay in the input until their bytes are written, so that we are called again.
        if not self._taken:
            frames = input_items[0].reshape(-1, self._secret_bits)[:_MOST_FRAMES]
            self._queue(self.inbox.push(frames))
            self._taken = frames.size
        if not self._write():
            return 0
        taken, self._taken = min(self._taken, len(input_items[0])), 0
        return taken

    def missing(self, sent: int) -> int:
        """For when the flowgraph has stopped: how many of `sent` data frames are lost."""
        self._queue(self.inbox.flush())
        return sent - self.inbox.message.frames

    def finish(self, size: int | None = None, seconds: float = 0) -> Delivery:
        """For when the flowgraph has stopped. It waits `seconds` for a pipe that is stuck."""
        self._queue(self.inbox.flush())
        written, since = self._receiver.received, time.monotonic()
        while not self._write():
            if self._receiver.received > written:
                written, since = self._receiver.received, time.monotonic()
            elif time.monotonic() - since > seconds:
                break
        return self._receiver.finish(self.inbox, size, written=not self.unwritten)

    def _queue(self, events: Iterable[Chunk | Loss]) -> None:
        for event in events:
            if isinstance(event, Chunk):
                self.unwritten.append((event.offset, event.frame.data))
            elif self._warn:
                log.warning("bytes %d-%d did not arrive", event.start, event.end - 1)

    def _write(self) -> bool:
        """Writes what the receiver will take now, and returns whether that was all."""
        until = time.monotonic() + 0.1
        while self.unwritten and self._receiver.ready() and time.monotonic() < until:
            offset, data = self.unwritten[0]
            self._receiver.write(offset, data[: select.PIPE_BUF])
            if rest := data[select.PIPE_BUF :]:
                self.unwritten[0] = offset + select.PIPE_BUF, rest
            else:
                self.unwritten.popleft()
        return not self.unwritten
