"""Decoded frames to a file or a pipe, for a receiver that takes one message."""

import select
import time
from collections import deque
from collections.abc import Iterable

import numpy as np

from ..core.arrays import Array
from ..core.errors import log
from ..link.delivery import FileReceiver, PipeReceiver
from ..link.framing import SEQUENCES, Chunk, Frame, Reassembler, parse_frame
from ..link.repair import Mender
from .base import SyncBlock
from .running import WORK_DONE, guarded

# A sequence number that falls further than this has wrapped round.
_HALF_THE_SEQUENCES = SEQUENCES // 2


class MessageSink(SyncBlock):
    """Writes the sound frames of one message, and ends with its last.

    With `linger` it first takes the last repair frames too, for a sender who waits until they go.
    """

    def __init__(
        self, secret_bits: int, receiver: FileReceiver | PipeReceiver, linger: bool = False
    ) -> None:
        super().__init__("wiretap_message_sink", [np.uint8], None)
        self.frames = self.sound = self.failed = self.lost = self.size = 0
        self.ended = self.restarted = False
        self.unwritten: deque[Chunk] = deque()
        self.mender, self._reassembler = Mender(), Reassembler(secret_bits)
        self._secret_bits, self._receiver, self._linger = secret_bits, receiver, linger
        self._sequence, self._has_last = -1, False
        self.set_output_multiple(secret_bits)

    @property
    def finished(self) -> bool:
        return self.restarted or (self.ended and (self.mender.settled or not self._linger))

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not self.unwritten:
            self._read(input_items[0][: self._secret_bits])
        if self.unwritten:
            self._write(self.unwritten[0])
        if self.finished:
            return WORK_DONE
        return 0 if self.unwritten else self._secret_bits

    def drain(self, seconds: float) -> None:
        """Once the flowgraph has stopped, writes what still waited for repair frames."""
        self._queue(self.mender.flush())
        deadline = time.monotonic() + seconds
        while self.unwritten:
            if self._write(self.unwritten[0]):
                deadline = time.monotonic() + seconds
            elif time.monotonic() > deadline:
                return

    def _read(self, bits: Array) -> None:
        frame = parse_frame(bits)
        self.sound += frame is not None
        self.failed += frame is None
        if isinstance(frame, Frame):
            # Another message must not pass for the rest of this one.
            if self._has_last or 0 <= self._sequence - frame.sequence < _HALF_THE_SEQUENCES:
                self.restarted = True
                return
            self._sequence = frame.sequence
        self._queue(self.mender.push(frame))

    def _queue(self, frames: Iterable[Frame | None]) -> None:
        for frame in frames:
            if frame is None or self._has_last:
                continue
            self._has_last = frame.last
            for event in self._reassembler.push(frame):
                if isinstance(event, Chunk):
                    self.unwritten.append(event)
                else:
                    self.lost += event.frames
                    log.warning("bytes %d-%d did not arrive", event.start, event.end - 1)

    def _write(self, chunk: Chunk) -> bool:
        if isinstance(self._receiver, PipeReceiver) and not self._receiver.ready():
            return False
        data, rest = chunk.frame.data[: select.PIPE_BUF], chunk.frame.data[select.PIPE_BUF :]
        self._receiver.write(chunk.offset, data)
        self.size += len(data)
        if rest:
            self.unwritten[0] = Chunk(chunk.offset + len(data), chunk.frame._replace(data=rest))
        else:
            self.frames += 1
            self.ended = self.unwritten.popleft().frame.last
        return True
