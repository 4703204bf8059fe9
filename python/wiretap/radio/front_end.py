"""The radio's transmitter and receiver as blocks, at two samples a symbol."""

from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import filter as gr_filter
from gnuradio import gr

from ..blocks.base import BasicBlock, Hierarchy
from ..blocks.coding import channel_tag
from ..blocks.frame_block import FrameBlock, Frames, Port
from ..blocks.running import guarded
from ..channels import Channel, Isi
from ..core.arrays import Array
from ..core.errors import InputError, require
from ..link.codefile import CodeLike, load_code
from ..schemes import WiretapCode
from . import waveform
from .estimation import Received, equalized
from .synchronizer import Synchronizer

SHORTEST_FRAME = 256

_STATS = pmt.intern("stats")


def _checked(code: CodeLike) -> WiretapCode:
    code = load_code(code)
    require(
        code.symbols >= SHORTEST_FRAME,
        f"the radio needs frames of {SHORTEST_FRAME} symbols or more, not {code.symbols}",
    )
    return code


class _BurstBuilder(FrameBlock):
    def __init__(self, code: WiretapCode) -> None:
        sizes = code.symbols, waveform.burst_symbols(code.symbols)
        inputs, outputs = ([Port(np.complex64, size)] for size in sizes)
        super().__init__("wiretap_burst_builder", inputs, outputs, code.batch_frames)

    def process(self, *inputs: Array) -> Frames:
        return Frames([waveform.bursts(inputs[0])])


class radio_transmitter(Hierarchy):
    """Frames of symbols to shaped bursts with a preamble and pilots. It opens no radio itself."""

    def __init__(self, code: CodeLike) -> None:
        builder, size = _BurstBuilder(_checked(code)), gr.sizeof_gr_complex
        super().__init__("wiretap_radio_transmitter", [size], [size])
        taps = waveform.pulse() * waveform.AMPLITUDE * np.sqrt(waveform.SAMPLES_PER_SYMBOL)
        shaper = gr_filter.interp_fir_filter_ccf(waveform.SAMPLES_PER_SYMBOL, taps)
        self.connect(self, builder, shaper, self)


class _BurstReceiver(BasicBlock):
    def __init__(self, code: WiretapCode, emulate: bool) -> None:
        super().__init__("wiretap_burst_receiver", [np.complex64], [np.complex64])
        self.bursts = 0
        self.channel: Isi | None = None
        self._code, self._emulate = code, emulate
        self._synchronizer = Synchronizer(code.symbols)
        self._ready: deque[tuple[Array, list[tuple[Any, ...]]]] = deque()
        self._tags: deque[Any] = deque(maxlen=4096)
        self.set_output_multiple(code.symbols)
        self.set_relative_rate(1, 2 * waveform.SAMPLES_PER_SYMBOL)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_out(_STATS)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [int(not self._ready)]

    def _for_decoder(self, received: Received) -> tuple[Array, Channel]:
        """The samples as they are if the code copes with their echoes, and otherwise equalised."""
        try:
            require(not self._emulate and received.channel.memory, "nothing to cope with")
            self._code.check_channel(received.channel)
        except InputError:
            return equalized(received)
        return received

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not self._ready:
            # A bounded bite keeps `stop` prompt while searching through noise.
            samples = input_items[0][: max(1 << 16, self._synchronizer.wanted)]
            self._tags.extend(self.get_tags_in_window(0, 0, len(samples)))
            for start, received in self._synchronizer.push(samples):
                self._queue(start, received)
            self.consume(0, len(samples))
        if not self._ready:
            return 0
        frame, tags = self._ready.popleft()
        for tag in tags:
            self.add_item_tag(0, self.nitems_written(0), *tag)
        output_items[0][: len(frame)] = frame
        return len(frame)

    def _queue(self, start: int, received: Received) -> None:
        frame, channel = self._for_decoder(received)
        tags = [] if self._emulate else [channel_tag(channel)]
        while (
            self._tags and self._tags[0].offset < start + len(frame) * waveform.SAMPLES_PER_SYMBOL
        ):
            tag = self._tags.popleft()
            tags.append((tag.key, tag.value, tag.srcid))
        self._ready.append((frame, tags))
        self.bursts, self.channel = self.bursts + 1, received.channel
        found = {
            "bursts": self.bursts,
            "snr": self.channel.snr,
            "taps": np.array(self.channel.taps),
        }
        self.message_port_pub(_STATS, pmt.to_pmt(found))


class radio_receiver(Hierarchy):
    """Samples from a radio to whole frames, each tagged with its channel for the decoder.

    With `emulate` the frames are equalised and untagged, ready for an emulated channel. Each
    burst's SNR and taps are published on `stats`.
    """

    def __init__(self, code: CodeLike, emulate: bool = False) -> None:
        receiver, size = _BurstReceiver(_checked(code), emulate), gr.sizeof_gr_complex
        super().__init__("wiretap_radio_receiver", [size], [size])
        self._receiver = receiver
        self.connect(self, gr_filter.fir_filter_ccf(1, waveform.pulse()), receiver, self)
        self.give_messages("stats", receiver)

    @property
    def bursts(self) -> int:
        return self._receiver.bursts

    @property
    def channel(self) -> Isi | None:
        """The last burst's."""
        return self._receiver.channel
