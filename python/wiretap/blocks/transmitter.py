"""The radio's transmitter as a block."""

import numpy as np
from gnuradio import filter as gr_filter, gr

from ..core.arrays import Array
from ..core.batches import PROMPT_ITEMS
from ..core.errors import log, require
from ..formats.codefile import CodeLike, load_code
from ..waveform.burst import SAMPLES_PER_SYMBOL, burst_symbols, bursts, shaping_taps
from ..waveform.payload import Payload
from .base import Hierarchy, SyncBlock
from .feeder import Feeder
from .frame_block import FrameBlock, Frames, Port
from .framer import EndWatch
from .resampling import to_radio
from .running import guarded


class _BurstBuilder(FrameBlock):
    def __init__(self, payload: Payload) -> None:
        sizes = payload.items, burst_symbols(payload.symbols)
        inputs, outputs = ([Port(np.complex64, size)] for size in sizes)
        super().__init__("wiretap_burst_builder", inputs, outputs, payload.code.batch_frames)
        self._payload = payload

    def process(self, *inputs: Array) -> Frames:
        return Frames([bursts(self._payload.of(inputs[0]))])


class _PeakWatch(SyncBlock):
    """Counts I and Q values beyond full scale. A driver's cast may wrap one unless it is `cut`."""

    def __init__(self, cut: bool) -> None:
        super().__init__("wiretap_peak_watch", [np.complex64], [np.complex64])
        self._cut, self.peaks = cut, 0

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        output_items[0][:] = input_items[0]
        values = output_items[0].view(np.float32)
        if peaks := int(np.count_nonzero(np.abs(values) > 1)):
            if not self.peaks:
                log.warning("a peak is beyond full scale; the report does not cover its clipping")
            self.peaks += peaks
            if self._cut:
                np.clip(values, -1, 1, out=values)
        return len(output_items[0])


class radio_transmitter(Hierarchy):
    """Frames of symbols to shaped bursts with a preamble and pilots. It opens no radio itself.

    With `sides`, each frame is followed by its side messages, as `encoder` gives them. For a
    radio, give its sample rate as `live_rate`: silence then fills every pause and pushes the last
    burst out of the driver, and peaks are limited to full scale.
    """

    def __init__(
        self,
        code: CodeLike,
        sides: bool = False,
        samples_per_symbol: float = 2,
        live_rate: float = 0,
    ) -> None:
        payload, size = Payload(load_code(code), sides), gr.sizeof_gr_complex
        require(0 <= live_rate < float("inf"), f"live_rate cannot be {live_rate}")
        builder = _BurstBuilder(payload)
        peaks = _PeakWatch(cut=bool(live_rate))
        chain = [
            gr_filter.interp_fir_filter_ccf(SAMPLES_PER_SYMBOL, shaping_taps()),
            *to_radio(samples_per_symbol),
            peaks,
        ]
        super().__init__("wiretap_radio_transmitter", [size], [size])
        self._peaks = peaks
        if live_rate:
            watch = EndWatch(np.complex64)
            self.connect(builder, watch)
            feeder = Feeder(watch, burst_symbols(payload.symbols), live_rate, samples_per_symbol)
            chain = [feeder, *chain]
        for block in chain:
            block.set_min_output_buffer(0, PROMPT_ITEMS // 8)
        self.connect(self, builder, *chain, self)

    @property
    def clipped_peaks(self) -> int:
        """How many I and Q values have gone beyond full scale."""
        return self._peaks.peaks
