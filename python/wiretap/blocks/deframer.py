"""Frames of secret bits back to bytes or PDUs."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..core.arrays import Array
from ..formats.codefile import CodeLike, load_code
from ..link.framing import Chunk, Loss, Reassembler, parse_frame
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

    Attributes:
        lost_frames: how many frames failed or never came.
        messages: how many last frames of a message have arrived.
    """

    def __init__(self, code: CodeLike, pdus: bool = False) -> None:
        secret_bits = load_code(code).secret_bits
        super().__init__("wiretap_deframer", [np.uint8], [] if pdus else [np.uint8])
        self.lost_frames = self.messages = 0
        self._secret_bits, self._as_pdus = secret_bits, pdus
        self._reassembler = Reassembler(secret_bits)
        self._position = 0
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

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self._secret_bits]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        size, written = self._secret_bits, 0
        frames = len(input_items[0]) // size
        if not self._as_pdus:
            frames = min(frames, len(output_items[0]) // self._reassembler.payload)
        for first in range(0, frames * size, size):
            tags = self.get_tags_in_window(0, first, first + size)
            self._tags += [(t.key, t.value, t.srcid) for t in tags if not pmt.eq(t.key, FAILED_TAG)]
            del self._tags[:-_MOST_HELD_TAGS]
            for event in self._reassembler.push(parse_frame(input_items[0][first : first + size])):
                if isinstance(event, Loss):
                    self._report(event)
                    continue
                if self._as_pdus:
                    self._collect(event)
                else:
                    written += self._write(event, output_items[0], written)
                self.messages += event.frame.last
        self.consume(0, frames * size)
        return written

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
