"""The SO-TCSM encoder, mapper, silence gate and soft-output decoder."""

from typing import Any

import numpy as np
from gnuradio import gr

from ..catalog.codes import CodeLike
from ..channels import ChannelLike
from ..channels.fading import fading
from ..core.arrays import Array
from ..core.batches import buffer_slots, stream_frames
from ..core.errors import require
from ..schemes.tcsm import TcsmCode, WaitingMapper
from ..trellis.sova import Sova
from .base import BasicBlock
from .fading import gains_type
from .frame_block import FrameBlock, Frames, Port
from .running import guarded
from .stages import code_of_kind


class _Uneven(BasicBlock):
    """A block whose output rate depends on its data. It moves the tags of input 0 itself."""

    def __init__(self, name: str, code: TcsmCode, inputs: list[Any], outputs: list[Any]) -> None:
        super().__init__(name, inputs, outputs)
        self.code = code
        self._tags: list[tuple[int, Any]] = []
        self.set_tag_propagation_policy(gr.TPP_DONT)
        for port in range(len(outputs)):
            self.set_min_output_buffer(port, buffer_slots(code.antennas))

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def take(self, places: Array, written: int) -> None:
        """Consumes items of input 0, whose tags belong at `places` from the next output item on.

        A tag whose place is not among the `written` items waits for it.
        """
        first = self.nitems_read(0)
        for tag in self.get_tags_in_window(0, 0, len(places)):
            self._tags.append((int(places[tag.offset - first]), tag))
        for place, tag in self._tags:
            if place < written:
                self.add_item_tag(0, self.nitems_written(0) + place, tag.key, tag.value, tag.srcid)
        self._tags = [(place - written, tag) for place, tag in self._tags if place >= written]
        self.consume(0, len(places))


class tcsm_encoder(FrameBlock):
    """Secret bits to the trellis encoder's labels, one a byte."""

    def __init__(self, code: CodeLike) -> None:
        tcsm = code_of_kind(code, TcsmCode, "tcsm_encoder")
        ports = [Port(np.uint8, tcsm.secret_bits)], [Port(np.uint8, tcsm.symbols)]
        super().__init__("tcsm_encoder", *ports, stream_frames(tcsm.symbols))
        self.code = tcsm

    def process(self, *inputs: Array) -> Frames:
        return Frames([self.code.labels(inputs[0])])


class tcsm_mapper(_Uneven):
    """Labels (input 0) and Bob's gains as Alice knows them (input 1) to one stream an antenna.

    In a silent slot the label waits, so nothing is lost. Tags go to the first antenna's stream.
    With `points`, input 0 takes noisy constellation points, as from a radio, and keeps their noise.
    """

    def __init__(self, code: CodeLike, points: bool = False) -> None:
        tcsm = code_of_kind(code, TcsmCode, "tcsm_mapper")
        inputs = [np.complex64 if points else np.uint8, gains_type(tcsm.antennas)]
        super().__init__("tcsm_mapper", tcsm, inputs, [np.complex64] * tcsm.antennas)

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        state, mapper = input_items[1][: len(output_items[0])], self.code.mapper
        symbols = labels = input_items[0][: len(state)]
        if labels.dtype == np.uint8:
            points = mapper.trellis.points
            require((labels < len(points)).all(), f"labels must be below {len(points)}")
            symbols = points.astype(np.complex64).take(labels)
        slots = mapper.pauses.slots(symbols, state, np.flatnonzero(mapper.pauses.active(state)))
        count = slots[-1] + 1 if len(slots) == len(symbols) else len(state)
        sent = np.zeros((count, self.code.antennas), np.complex64)
        sent[slots] = mapper.steer(symbols[: len(slots)], state.take(slots, axis=0))
        for output, stream in zip(output_items, sent.T, strict=True):
            output[:count] = stream
        self.take(slots, count)
        self.consume(1, count)
        return int(count)


class silence_gate(_Uneven):
    """Drops the slots in which Alice was silent, from samples (input 0) and their gains (input 1).

    Without `told` this is Bob, with his own channel. With it, a third input brings the gains that
    Alice used, and a second output passes on input 1: that is how Eve's probe is fed.
    """

    def __init__(
        self, code: CodeLike, channel: ChannelLike | None = None, told: bool = False
    ) -> None:
        tcsm = code_of_kind(code, TcsmCode, "silence_gate")
        require(
            not (told and isinstance(tcsm.mapper, WaitingMapper)),
            "these silences depend on the data, not on gains alone; feed Eve from the air block",
        )
        extra = [gains_type(tcsm.antennas)] if told else []
        inputs = [np.complex64, gains_type(tcsm.antennas), *extra]
        super().__init__("wiretap_silence_gate", tcsm, inputs, [np.complex64, *extra])
        self.channel = fading(tcsm.bob_channel(channel))
        self._slots = 1 if told else tcsm.mapper.pauses.listening_slots(self.channel, tcsm.length)
        self.set_output_multiple(self._slots)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self._slots] * ninputs

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        count = min(map(len, (*input_items, *output_items))) // self._slots * self._slots
        samples, gains, *told = (items[:count] for items in input_items)
        if told:
            active = self.code.mapper.pauses.active(told[0])
        else:
            active = self.code.mapper.pauses.heard_active(
                samples, gains, self.channel, self.code.length
            )
        kept = int(active.sum())
        for output, items in zip(output_items, (samples, gains), strict=False):
            np.compress(active, items, axis=0, out=output[:kept])
        self.take(np.cumsum(active) - active, kept)
        for port in range(1, len(input_items)):
            self.consume(port, count)
        return kept


class sova_decoder(_Uneven):
    """Samples to one LLR for each secret bit, a fixed delay behind them.

    The end of a frame, where the state is known, releases the rest.
    """

    def __init__(
        self, code: CodeLike, channel: ChannelLike | None = None, delay: int | None = None
    ) -> None:
        tcsm = code_of_kind(code, TcsmCode, "sova_decoder")
        require(
            not tcsm.link.aerial.bobs_gains,
            f"a {tcsm.scheme} code needs gains; use the decoder block",
        )
        super().__init__("wiretap_sova_decoder", tcsm, [np.complex64], [np.float32])
        self._sova = Sova(tcsm.bob_kernel, delay or tcsm.delay)
        self._read = self._decided = 0
        self._ready: Array = np.empty(0, np.float32)
        self.set_channel(channel)

    def set_channel(self, channel: ChannelLike | None) -> None:
        self.channel = self.code.bob_channel(channel)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if len(self._ready) else 1]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        code, places = self.code, np.empty(0, int)
        if not len(self._ready):
            samples = input_items[0][: code.length - self._read]
            bits = (self._read + np.arange(len(samples))) * code.mapper.trellis.input_bits
            places = np.minimum(bits, code.secret_bits - 1) - self._decided
            llrs = self._sova.push(code.bob_features(samples, self.channel))
            self._read = (self._read + len(samples)) % code.length
            if not self._read:
                llrs = np.concatenate([llrs, self._sova.finish(True)])
            self._ready = llrs[: code.secret_bits - self._decided]
            self._decided = self._decided + len(self._ready) if self._read else 0
        count = min(len(self._ready), len(output_items[0]))
        output_items[0][:count], self._ready = self._ready[:count], self._ready[count:]
        self.take(places, count)
        return count
