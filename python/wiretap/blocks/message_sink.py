"""Decoded frames to a file or a pipe, for a receiver that takes one message."""

import select

import numpy as np

from ..core.arrays import Array
from ..core.errors import log
from ..link.delivery import FileReceiver, PipeReceiver
from ..link.framing import Chunk, Reassembler, parse_frame
from .base import SyncBlock
from .running import WORK_DONE, guarded

# A sequence number that falls further than this has wrapped round.
_HALF_THE_SEQUENCES = 1 << 28


class MessageSink(SyncBlock):
    """Writes the sound frames of one message, and ends with its last."""

    def __init__(self, secret_bits: int, receiver: FileReceiver | PipeReceiver) -> None:
        super().__init__("wiretap_message_sink", [np.uint8], None)
        self.frames = self.failed = self.lost = self.size = 0
        self.ended = self.restarted = False
        self.unwritten: Chunk | None = None
        self._secret_bits, self._receiver = secret_bits, receiver
        self._reassembler = Reassembler(secret_bits)
        self._sequence = -1
        self.set_output_multiple(secret_bits)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not self.unwritten:
            self._read(input_items[0][: self._secret_bits])
        if self.unwritten:
            self._write(self.unwritten)
        if self.ended or self.restarted:
            return WORK_DONE
        return 0 if self.unwritten else self._secret_bits

    def _read(self, bits: Array) -> None:
        frame = parse_frame(bits)
        if frame is None:
            self.failed += 1
        elif 0 <= self._sequence - frame.sequence < _HALF_THE_SEQUENCES:
            # Another message must not pass for the rest of this one.
            self.restarted = True
        else:
            self._sequence = frame.sequence
            for event in self._reassembler.push(frame):
                if isinstance(event, Chunk):
                    self.unwritten = event
                else:
                    self.lost += event.frames
                    log.warning("bytes %d-%d did not arrive", event.start, event.end - 1)

    def _write(self, chunk: Chunk) -> None:
        if isinstance(self._receiver, PipeReceiver) and not self._receiver.ready():
            return
        data, rest = chunk.frame.data[: select.PIPE_BUF], chunk.frame.data[select.PIPE_BUF :]
        self._receiver.write(chunk.offset, data)
        self.size += len(data)
        if rest:
            self.unwritten = Chunk(chunk.offset + len(data), chunk.frame._replace(data=rest))
        else:
            self.frames += 1
            self.unwritten, self.ended = None, chunk.frame.last
