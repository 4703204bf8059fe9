"""Frames of secret bits back to bytes or PDUs."""

import time
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..catalog.codes import CodeLike, load_code
from ..core.arrays import Array
from ..core.batches import BUFFER_ITEMS
from ..core.errors import log
from ..protocol.events import Chunk, Frame, Heard, Loss
from ..protocol.layout import payload_bytes
from ..protocol.reader import Reader
from ..protocol.stream import Ending, Event, Stream
from .base import BasicBlock
from .frame_block import FAILED_TAG
from .pdus import MAX_PDU_BYTES, make_pdu
from .running import guarded

OFFSET_TAG = pmt.intern("wiretap_offset")

_LOST, _PDUS = pmt.intern("lost"), pmt.intern("pdus")
_MOST_HELD_TAGS = 4096

# A block is not told that its input has ended. After this long with none, no frame is merely late.
_LATEST_SECONDS = 1


class deframer(BasicBlock):
    """Checks each frame and passes on only what is sound: as bytes, or with `pdus` as whole PDUs.

    Each gap is published on `lost` as {start, end, frames}, in bytes with the end excluded. In a
    stream, the first byte after a gap has the tag `wiretap_offset`, which holds its true position.
    What follows a gap waits for a frame that is late, or for repair frames.
    """

    def __init__(self, code: CodeLike, pdus: bool = False) -> None:
        secret_bits = load_code(code).secret_bits
        super().__init__("wiretap_deframer", [np.uint8], [] if pdus else [np.uint8])
        self._secret_bits, self._as_pdus = secret_bits, pdus
        self._payload = payload_bytes(secret_bits)
        self._begin()
        self.message_port_register_out(_LOST)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        if pdus:
            self.message_port_register_out(_PDUS)
            self.set_output_multiple(secret_bits)
        else:
            self.set_output_multiple(self._payload)
            self.set_relative_rate(self._payload, secret_bits)
            self.set_min_output_buffer(0, max(BUFFER_ITEMS // 8, 2 * self._payload))

    def _begin(self) -> None:
        self._reader, self._stream = Reader(), Stream(self._payload)
        self._events: deque[Event] = deque()
        self._position, self._heard_at = 0, 0.0
        self._loose_tags: list[tuple[Any, ...]] = []
        self._frame_tags: dict[tuple[int, int], list[tuple[Any, ...]]] = {}
        self._tags: list[tuple[Any, ...]] = []
        self._pdu: bytearray | None = bytearray()

    def start(self) -> bool:
        if self.is_new_run():
            self._begin()
        return True

    @property
    def lost_frames(self) -> int:
        """How many frames failed or never came, and were not repaired."""
        return self._stream.lost

    @property
    def repaired_frames(self) -> int:
        """How many lost frames were restored."""
        return self._stream.repaired

    @property
    def messages(self) -> int:
        """How many messages have ended. They were all whole if no frame was lost."""
        return self._stream.messages

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        waiting = self._events or self._stream.hesitates or self._reader.hesitates
        return [0 if waiting else self._secret_bits]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        size, payload, read, written = self._secret_bits, self._payload, 0, 0
        bits = input_items[0]
        if not self._as_pdus:
            bits = bits[: len(output_items[0]) // payload * size]
        if len(bits) < size and not self._events:
            self._wait()
        arrivals = self._arrivals(bits[: len(bits) // size * size].reshape(-1, size))
        while self._as_pdus or written + payload <= len(output_items[0]):
            if self._events:
                written += self._deliver(self._events.popleft(), output_items, written)
            elif arrival := next(arrivals, None):
                count, heard, tags = arrival
                self._read(heard, tags)
                read += count * size
            else:
                break
        if read:
            self._heard_at = time.monotonic()
        self.consume(0, read)
        return written

    def remainder(self) -> list[Chunk]:
        """What still waited for repair frames when the stream ended. No block can write then."""
        self._events.extend((*self._stream.push(self._reader.flush()), *self._stream.close()))
        chunks = [event for event in self._events if isinstance(event, Chunk)]
        self._events.clear()
        return chunks

    def _wait(self) -> None:
        if time.monotonic() - self._heard_at < _LATEST_SECONDS:
            time.sleep(0.005)
            return
        self._events.extend(self._stream.push(self._reader.flush()))
        if self._stream.hesitates:
            self._events.extend(self._stream.give_up())

    def _arrivals(self, frames: Array) -> Iterator[tuple[int, list[Heard], list[Any]]]:
        """What the input's first frames bring: how many at a time, and with their tags."""
        origin, tags = self.nitems_read(0), dict[int, list[Any]]()
        for tag in self.get_tags_in_window(0, 0, frames.size):
            if not pmt.eq(tag.key, FAILED_TAG):
                own = tags.setdefault((tag.offset - origin) // self._secret_bits, [])
                own.append((tag.key, tag.value, tag.srcid))
        if tags:
            each = enumerate(self._reader.read(frames))
            yield from ((1, heard, tags.get(index, [])) for index, heard in each)
        else:
            yield from ((count, heard, []) for count, heard in self._reader.read_runs(frames))

    def _read(self, heard: list[Heard], tags: list[Any]) -> None:
        self._loose_tags += tags
        del self._loose_tags[:-_MOST_HELD_TAGS]
        frame = next(filter(None, heard), None) if self._loose_tags else None
        if isinstance(frame, Frame) and (frame.data or frame.last):
            self._frame_tags[frame.message, frame.sequence] = self._loose_tags
            self._loose_tags = []
            if len(self._frame_tags) > _MOST_HELD_TAGS:
                del self._frame_tags[next(iter(self._frame_tags))]
        self._events.extend(self._stream.push(heard))

    def _deliver(self, event: Event, output_items: list[Array], at: int) -> int:
        if isinstance(event, Loss):
            self.message_port_pub(_LOST, pmt.to_pmt(event._asdict()))
        elif isinstance(event, Chunk):
            self._tags += self._frame_tags.pop((event.frame.message, event.frame.sequence), [])
            del self._tags[:-_MOST_HELD_TAGS]
            if not self._as_pdus:
                return self._write(event, output_items[0], at)
            self._collect(event.frame.data)
        elif self._as_pdus:
            self._publish(event)
        return 0

    def _write(self, chunk: Chunk, output: Array, at: int) -> int:
        data = np.frombuffer(chunk.frame.data, np.uint8)[: len(output) - at]
        if rest := chunk.frame.data[len(data) :]:
            self._events.appendleft(
                Chunk(chunk.offset + len(data), chunk.frame._replace(data=rest))
            )
        if not len(data):
            return 0
        if chunk.offset != self._position:
            self._tags.append((OFFSET_TAG, pmt.from_uint64(chunk.offset), pmt.PMT_F))
        # The tags of lost frames move on to the next byte that does arrive.
        for tag in self._tags:
            self.add_item_tag(0, self.nitems_written(0) + at, *tag)
        self._tags.clear()
        output[at : at + len(data)] = data
        self._position = chunk.offset + len(data)
        return len(data)

    def _collect(self, data: bytes) -> None:
        if self._pdu is None:
            return
        self._pdu += data
        if len(self._pdu) > MAX_PDU_BYTES:
            log.warning("a message of over %d MB is too long for a PDU", MAX_PDU_BYTES >> 20)
            self._pdu = None

    def _publish(self, ending: Ending) -> None:
        """Tags become the PDU's metadata."""
        if ending.whole and self._pdu is not None:
            metadata = pmt.make_dict()
            for key, value, _ in self._tags:
                metadata = pmt.dict_add(metadata, key, value)
            self.message_port_pub(_PDUS, make_pdu(metadata, self._pdu))
        self._pdu = bytearray()
        self._tags.clear()
