"""Bytes or PDUs to frames of secret bits."""

import threading
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..catalog.codes import CodeLike, load_code
from ..core.arrays import Array
from ..core.batches import BUFFER_ITEMS
from ..core.errors import log
from ..protocol.framer import Framer, framer_for
from .base import BasicBlock, Hierarchy, SyncBlock
from .pdus import MAX_PDU_BYTES, bytes_of, size_of
from .running import WORK_DONE, guarded

QUEUE_BYTES = MAX_PDU_BYTES
"""Of PDUs that wait for the link. A message port cannot push back, so any more are dropped."""

# What Python spends to hold a PDU, however short.
_PDU_COST = 400


class EndWatch(SyncBlock):
    """Learns where a stream ends.

    A Python block cannot ask whether its input has ended, and cannot write once it is told to stop.
    So this sink reads the same stream, and is stopped in that block's place.
    """

    def __init__(self, item: Any = np.uint8) -> None:
        super().__init__("wiretap_end_watch", [item], None)
        self.ended = False
        self._activity = threading.Event()

    def start(self) -> bool:
        if self.is_new_run():
            self.ended = False
        return True

    def wait(self, seconds: float = 0.05) -> bool:
        """Whether the stream had ended. If not, waits a little for more of it.

        The last items may have come since the caller measured its input, so it must look once more.
        """
        ended = self.ended
        self._activity.wait(0 if ended else seconds)
        self._activity.clear()
        return ended

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        self._activity.set()
        return len(input_items[0])

    def stop(self) -> bool:
        # Not done means that the flowgraph was stopped: a cut message must not pass as a whole one.
        if self.detail().done():
            self.ended = True
            self._activity.set()
        return True


class _FramerBlock(BasicBlock):
    def __init__(self, framer: Framer, inputs: list[Any]) -> None:
        super().__init__("wiretap_framer", inputs, [np.uint8])
        self._framer, self.dropped = framer, 0
        self.set_output_multiple(framer.secret_bits)
        self.set_min_output_buffer(0, max(BUFFER_ITEMS, 2 * framer.secret_bits))
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def start(self) -> bool:
        if self.is_new_run():
            self._framer.restart()
            # A group's repair frames come all at once, and may not fit the output.
            self._unwritten: Array = np.zeros(0, np.uint8)
            self._begin()
        return True

    def _begin(self) -> None:
        """Forgets whatever else the last run left."""
        raise NotImplementedError

    def _room(self, output: Array) -> int:
        """Bytes that can be pushed without making more data frames than `output` holds."""
        return len(output) // self._framer.secret_bits * self._framer.payload

    def _write(self, output: Array) -> int:
        bits, self._unwritten = np.split(self._unwritten, [len(output)])
        output[: len(bits)] = bits
        return len(bits)


class _StreamFramer(_FramerBlock):
    def __init__(self, framer: Framer, watch: EndWatch) -> None:
        super().__init__(framer, [np.uint8])
        self.set_relative_rate(framer.secret_bits, framer.payload)
        self._watch = watch

    def _begin(self) -> None:
        self._message_bytes = self._message_frames = 0
        self._tags: deque[tuple[int, Any]] = deque()
        self._all_in_buffer = self._finished = False

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not len(self._unwritten):
            if self._finished:
                return WORK_DONE
            self._read(input_items[0][: self._room(output_items[0])])
        count, size = self._write(output_items[0]), self._framer.secret_bits
        while self._tags and self._tags[0][0] < self._message_frames + count // size:
            frame, tag = self._tags.popleft()
            offset = self.nitems_written(0) + (frame - self._message_frames) * size
            self.add_item_tag(0, offset, tag.key, tag.value, tag.srcid)
        self._message_frames += count // size
        return count

    def _read(self, data: Array) -> None:
        self._finished = not len(data) and self._all_in_buffer
        if not len(data) and not self._finished:
            self._all_in_buffer = self._watch.wait()
            return
        framer, origin = self._framer, self.nitems_read(0) - self._message_bytes
        for tag in self.get_tags_in_window(0, 0, len(data)):
            self._tags.append((framer.groups.place((tag.offset - origin) // framer.payload), tag))
        self._unwritten = framer.push(data.tobytes(), end=self._finished).ravel()
        self._message_bytes += len(data)
        self.consume(0, len(data))


class _PduFramer(_FramerBlock):
    def __init__(self, framer: Framer) -> None:
        super().__init__(framer, [])
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.take_pdu)

    def _begin(self) -> None:
        # Each PDU stands with the number of those that were dropped just before it.
        self._pdus: deque[tuple[memoryview, int]] = deque()
        self.dropped = self._queued = self._just_dropped = self._sent = 0

    @guarded
    def take_pdu(self, pdu: Any) -> None:
        cost = size_of(pdu) + _PDU_COST
        if not self._pdus or self._queued + cost <= QUEUE_BYTES:
            self._pdus.append((memoryview(bytes_of(pdu)), self._just_dropped))
            self._queued, self._just_dropped = self._queued + cost, 0
            return
        self.dropped, self._just_dropped = self.dropped + 1, self._just_dropped + 1
        if self.dropped.bit_count() == 1:
            log.warning(
                "PDUs come faster than the link carries them: %d MB wait, and %d were dropped",
                self._queued >> 20,
                self.dropped,
            )

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        output = output_items[0]
        written = self._write(output)
        while self._pdus and (room := self._room(output[written:])):
            pdu, dropped = self._pdus[0]
            if not self._sent:
                self._framer.skip(dropped)
            data, self._sent = pdu[self._sent : self._sent + room], self._sent + room
            if end := self._sent >= len(pdu):
                self._pdus.popleft()
                self._queued, self._sent = self._queued - len(pdu) - _PDU_COST, 0
            self._unwritten = self._framer.push(bytes(data), end=end).ravel()
            written += self._write(output[written:])
        return written


class framer(Hierarchy):
    """A stream of bytes, or with `pdus` the message port `pdus`, to frames of secret bits.

    A stream is one message, whose last frame leaves when the stream ends. Each PDU is a message of
    its own and leaves at once; its metadata is not sent. `repair` adds that many per cent of repair
    frames, from which a deframer restores lost ones. Up to 64 MB of PDUs wait for the link.
    """

    def __init__(self, code: CodeLike, pdus: bool = False, repair: float = 0) -> None:
        frames = framer_for(load_code(code), repair)
        super().__init__("wiretap_framer", [] if pdus else [1], [1])
        block: _FramerBlock
        if pdus:
            block = _PduFramer(frames)
            self.take_messages("pdus", block)
        else:
            watch = EndWatch()
            block = _StreamFramer(frames, watch)
            self.connect(self, watch)
            self.connect(self, block)
        self.connect(block, self)
        self._block = block

    @property
    def dropped_pdus(self) -> int:
        """How many PDUs of this run found the queue full."""
        return self._block.dropped
