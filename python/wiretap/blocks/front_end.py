"""The radio's transmitter and receiver as blocks, at two samples a symbol."""

from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import filter as gr_filter, gr

from ..channels import Isi
from ..core.arrays import Array
from ..formats.codefile import CodeLike, load_code
from ..waveform.burst import SAMPLES_PER_SYMBOL, burst_symbols, bursts, pulse, shaping_taps
from ..waveform.estimation import Received
from ..waveform.payload import Payload
from ..waveform.synchronizer import Synchronizer
from .base import BasicBlock, Hierarchy
from .coding import channel_tag
from .frame_block import FrameBlock, Frames, Port
from .running import guarded

_STATS = pmt.intern("stats")


class _BurstBuilder(FrameBlock):
    def __init__(self, payload: Payload) -> None:
        sizes = payload.items, burst_symbols(payload.symbols)
        inputs, outputs = ([Port(np.complex64, size)] for size in sizes)
        super().__init__("wiretap_burst_builder", inputs, outputs, payload.code.batch_frames)
        self._payload = payload

    def process(self, *inputs: Array) -> Frames:
        return Frames([bursts(self._payload.of(inputs[0]))])


class radio_transmitter(Hierarchy):
    """Frames of symbols to shaped bursts with a preamble and pilots. It opens no radio itself.

    With `sides`, each frame is followed by its side messages, as `encoder` gives them.
    """

    def __init__(self, code: CodeLike, sides: bool = False) -> None:
        builder, size = _BurstBuilder(Payload(load_code(code), sides)), gr.sizeof_gr_complex
        super().__init__("wiretap_radio_transmitter", [size], [size])
        shaper = gr_filter.interp_fir_filter_ccf(SAMPLES_PER_SYMBOL, shaping_taps())
        self.connect(self, builder, shaper, self)


class _BurstReceiver(BasicBlock):
    def __init__(self, payload: Payload, emulate: bool) -> None:
        super().__init__("wiretap_burst_receiver", [np.complex64], [np.complex64])
        self.bursts = 0
        self.channel: Isi | None = None
        self._payload, self._emulate = payload, emulate
        self._synchronizer = Synchronizer(payload.symbols)
        self._ready: deque[tuple[Array, list[tuple[Any, ...]]]] = deque()
        self._tags: deque[Any] = deque(maxlen=4096)
        self.set_output_multiple(payload.items)
        self.set_relative_rate(1, 2 * SAMPLES_PER_SYMBOL)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_out(_STATS)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [int(not self._ready)]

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
        frame, channel = self._payload.frame(received, self._emulate)
        tags = [] if self._emulate else [channel_tag(channel)]
        end = start + min(len(frame), self._payload.symbols) * SAMPLES_PER_SYMBOL
        while self._tags and self._tags[0].offset < end:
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
    burst's SNR and taps are published on `stats`. `sides` is as for the transmitter.
    """

    def __init__(self, code: CodeLike, emulate: bool = False, sides: bool = False) -> None:
        payload, size = Payload(load_code(code), sides), gr.sizeof_gr_complex
        receiver = _BurstReceiver(payload, emulate)
        super().__init__("wiretap_radio_receiver", [size], [size])
        self._receiver = receiver
        self.connect(self, gr_filter.fir_filter_ccf(1, pulse()), receiver, self)
        self.give_messages("stats", receiver)

    @property
    def bursts(self) -> int:
        return self._receiver.bursts

    @property
    def channel(self) -> Isi | None:
        """The last burst's."""
        return self._receiver.channel
