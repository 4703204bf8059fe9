"""The radio's transmitter as a block."""

import math
from typing import Any

import numpy as np
from gnuradio import filter as gr_filter, gr

from ..catalog.codes import CodeLike, load_code
from ..core.arrays import Array
from ..core.batches import PROMPT_ITEMS
from ..core.errors import log, require
from ..waveform.burst import SAMPLES_PER_SYMBOL, burst_symbols, bursts, shaping_taps
from ..waveform.payload import Payload
from .base import Hierarchy, SyncBlock
from .feeder import LONGEST_QUEUE, Feeder
from .frame_block import FrameBlock, Frames, Port
from .framer import EndWatch
from .resampling import to_radio
from .running import guarded

# A bladeRF multiplies by 2,048, and its 12 bits end one short of that.
_FULL_SCALE = 2047 / 2048

_BUFFER = PROMPT_ITEMS // 8

# A radio keeps the buffer before it full, so all that it holds is delay. It also bridges the
# moments when Python is busy. With the feeder's 8 ms, this leaves half of 50 for encoding.
_LAST_BUFFER_SECONDS = 0.015

# GNU Radio's own size for a buffer of complex64, and the least that it can make of one: a page.
_USUAL_BUFFER, _LEAST_BUFFER = 8192, 512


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
        if peaks := int(np.count_nonzero(np.abs(values) > _FULL_SCALE)):
            if not self.peaks:
                log.warning("a peak is beyond full scale; the report does not cover its clipping")
            self.peaks += peaks
            if self._cut:
                np.clip(values, -_FULL_SCALE, _FULL_SCALE, out=values)
        return len(output_items[0])


def _size_buffer(block: Any, items: int) -> None:
    """GNU Radio heeds only one of a buffer's two limits."""
    if items < _USUAL_BUFFER:
        block.set_max_output_buffer(0, max(items, _LEAST_BUFFER))
    else:
        block.set_min_output_buffer(0, items)


class radio_transmitter(Hierarchy):
    """Frames of symbols to shaped bursts with a preamble and pilots. It opens no radio itself.

    With `sides`, each frame is followed by its side messages, as `encoder` gives them. For a
    radio, give its sample rate as `live_rate`: silence then fills every pause and pushes the last
    burst out of the driver, and peaks are limited to full scale. `queue` is the most samples that
    the driver holds. A frame that comes in a pause waits for those, and under 50 ms more.
    """

    def __init__(
        self,
        code: CodeLike,
        sides: bool = False,
        samples_per_symbol: float = 2,
        live_rate: float = 0,
        queue: int = LONGEST_QUEUE,
    ) -> None:
        payload, size = Payload(load_code(code), sides), gr.sizeof_gr_complex
        require(0 <= live_rate < float("inf"), f"live_rate cannot be {live_rate}")
        require(queue >= 0, f"a driver's queue cannot hold {queue} samples")
        builder, peaks = _BurstBuilder(payload), _PeakWatch(cut=bool(live_rate))
        stages = [
            (gr_filter.interp_fir_filter_ccf(SAMPLES_PER_SYMBOL, shaping_taps()), 1),
            *((block, SAMPLES_PER_SYMBOL) for block in to_radio(samples_per_symbol)),
            (peaks, samples_per_symbol),
        ]
        super().__init__("wiretap_radio_transmitter", [size], [size])
        self._peaks, self._feeder = peaks, None
        chain, last_buffer = [block for block, _ in stages], _BUFFER
        if live_rate:
            watch = EndWatch(np.complex64)
            self.connect(builder, watch)
            self._feeder = Feeder(
                watch,
                burst_symbols(payload.symbols),
                math.ceil(queue / samples_per_symbol),
                live_rate / samples_per_symbol,
                stages,
            )
            chain = [self._feeder, *chain]
            last_buffer = min(int(_LAST_BUFFER_SECONDS * live_rate), PROMPT_ITEMS)
        for block in chain:
            _size_buffer(block, last_buffer if block is peaks else _BUFFER)
        self.connect(self, builder, *chain, self)

    @property
    def progress(self) -> float:
        """While it runs: a count that grows for as long as a burst is on its way to the air."""
        return self._feeder.aired if self._feeder else self._peaks.nitems_read(0)

    @property
    def clipped_peaks(self) -> int:
        """How many I and Q values have gone beyond full scale."""
        return self._peaks.peaks
