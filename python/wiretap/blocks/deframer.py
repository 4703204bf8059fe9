"""Frames of secret bits back to bytes or PDUs."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..core.arrays import Array
from ..core.batches import BUFFER_ITEMS
from ..formats.codefile import CodeLike, load_code
from ..link.framing import Chunk, Frame, Loss, Reassembler, Spare, parse_frames
from ..link.repair import Mender
from .base import BasicBlock
from .frame_block import FAILED_TAG
from .framer import MAX_PDU_BYTES
from .running import guarded

OFFSET_TAG = pmt.intern("wiretap_offset")

_LOST, _PDUS = pmt.intern("lost"), pmt.intern("pdus")
_MOST_HELD_TAGS = 4096


class deframer(BasicBlock):
    """Checks each frame and passes on only what is sound: as bytes, or with `pdus` as whole PDUs.

    Each gap is published on `lost` as {start, end, frames}, in bytes with the end excluded. In a
    stream, the first byte after a gap has the tag `wiretap_offset`, which holds its true position.
    If the stream has repair frames, what follows a gap waits for them.

    Attributes:
        lost_frames: how many frames failed or never came, and were not repaired.
        messages: how many last frames of a message have arrived.
    """

    def __init__(self, code: CodeLike, pdus: bool = False) -> None:
        secret_bits = load_code(code).secret_bits
        super().__init__("wiretap_deframer", [np.uint8], [] if pdus else [np.uint8])
        self.lost_frames = self.messages = 0
        self._secret_bits, self._as_pdus = secret_bits, pdus
        self._reassembler = Reassembler(secret_bits)
        self._mender, self._heard = Mender(), False
        self._events: deque[Chunk | Loss] = deque()
        self._position = 0
        self._loose_tags: list[tuple[Any, ...]] = []
        self._frame_tags: dict[int, list[tuple[Any, ...]]] = {}
        self._pdu: bytearray | None = None
        self._tags: list[tuple[Any, ...]] = []
        self.message_port_register_out(_LOST)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        if pdus:
            self.message_port_register_out(_PDUS)
            self.set_output_multiple(secret_bits)
        else:
            self.set_output_multiple(self._reassembler.payload)
            self.set_relative_rate(self._reassembler.payload, secret_bits)
            self.set_min_output_buffer(0, max(BUFFER_ITEMS // 8, 2 * self._reassembler.payload))

    @property
    def repaired_frames(self) -> int:
        """How many lost frames were restored."""
        return self._mender.repaired

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._events else self._secret_bits]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        size, payload, read, written = self._secret_bits, self._reassembler.payload, 0, 0
        bits = input_items[0]
        if not self._as_pdus:
            bits = bits[: len(output_items[0]) // payload * size]
        arrivals = self._arrivals(bits[: len(bits) // size * size].reshape(-1, size))
        while self._as_pdus or written + payload <= len(output_items[0]):
            if self._events:
                written += self._deliver(self._events.popleft(), output_items, written)
            elif arrival := next(arrivals, None):
                self._read(*arrival)
                read += size
            else:
                break
        self.consume(0, read)
        return written

    def _arrivals(self, frames: Array) -> Iterator[tuple[Frame | Spare | None, list[Any]]]:
        """What each of the input's first frames holds, and its tags."""
        origin, tags = self.nitems_read(0), dict[int, list[Any]]()
        for tag in self.get_tags_in_window(0, 0, frames.size):
            if not pmt.eq(tag.key, FAILED_TAG):
                own = tags.setdefault((tag.offset - origin) // self._secret_bits, [])
                own.append((tag.key, tag.value, tag.srcid))
        for index, frame in enumerate(parse_frames(frames)):
            yield frame, tags.get(index, [])

    def _read(self, frame: Frame | Spare | None, tags: list[Any]) -> None:
        self._loose_tags += tags
        del self._loose_tags[:-_MOST_HELD_TAGS]
        if isinstance(frame, Frame):
            self._frame_tags[frame.sequence], self._loose_tags = self._loose_tags, []
        mended = list(self._mender.push(frame))
        if self._mender.protected and not self._heard:
            # Until now, nothing said that the frames which failed might yet be repaired.
            self.lost_frames, self._reassembler = 0, Reassembler(self._secret_bits)
        self._heard |= frame is not None
        for each in mended:
            self._events.extend(self._reassembler.push(each))

    def _deliver(self, event: Chunk | Loss, output_items: list[Array], at: int) -> int:
        if isinstance(event, Loss):
            self._report(event)
            return 0
        self._tags += self._frame_tags.pop(event.frame.sequence, [])
        del self._tags[:-_MOST_HELD_TAGS]
        written = 0
        if self._as_pdus:
            self._collect(event)
        else:
            written = self._write(event, output_items[0], at)
        self.messages += event.frame.last
        return written

    def remainder(self) -> list[Chunk]:
        """What still waited for repair frames when the stream ended. No block can write then."""
        self._events.extend(
            e for each in self._mender.flush() for e in self._reassembler.push(each)
        )
        chunks = [event for event in self._events if isinstance(event, Chunk)]
        self.lost_frames += sum(event.frames for event in self._events if isinstance(event, Loss))
        self.messages += sum(chunk.frame.last for chunk in chunks)
        self._events.clear()
        return chunks

    def _report(self, loss: Loss) -> None:
        self.lost_frames += loss.frames
        self._pdu = None
        self.message_port_pub(_LOST, pmt.to_pmt(loss._asdict()))

    def _write(self, chunk: Chunk, output: Array, at: int) -> int:
        data = np.frombuffer(chunk.frame.data, np.uint8)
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

    def _collect(self, chunk: Chunk) -> None:
        """A PDU is published only if all its frames arrive. Tags become its metadata."""
        if chunk.frame.first:
            self._pdu = bytearray()
        if self._pdu is None or len(self._pdu) + len(chunk.frame.data) > MAX_PDU_BYTES:
            self._pdu = None
            self._tags.clear()
            return
        self._pdu += chunk.frame.data
        if chunk.frame.last:
            metadata = pmt.make_dict()
            for key, value, _ in self._tags:
                metadata = pmt.dict_add(metadata, key, value)
            vector = pmt.init_u8vector(len(self._pdu), list(self._pdu))
            self.message_port_pub(_PDUS, pmt.cons(metadata, vector))
            self._pdu = None
            self._tags.clear()
