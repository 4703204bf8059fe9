"""Keeping a transmitter's driver fed."""

import time

import numpy as np

from ..core.arrays import Array
from .base import BasicBlock
from .framer import EndWatch
from .running import WORK_DONE, guarded

# A driver may discard its queue when the stream closes. SoapyHackRF and libhackrf hold 19 buffers
# of this size between them, and fill one more.
_QUEUE = 22 * 131_072

_LEAD_SECONDS, _FILL_SECONDS = 0.2, 0.1


class Feeder(BasicBlock):
    """Passes whole bursts of symbols on, with silence before, between and after them.

    A driver may release only full buffers, and play zeros when it has none. So a pause would stop
    one burst short of its end, and put the silence there.
    """

    def __init__(self, watch: EndWatch, burst: int, rate: float, samples_per_symbol: float) -> None:
        super().__init__("wiretap_feeder", [np.complex64], [np.complex64])
        self._watch, self._burst = watch, burst
        self._rate, self._queue = rate / samples_per_symbol, int(_QUEUE / samples_per_symbol)

    def start(self) -> bool:
        # The first burst should find the driver with something in hand.
        self._zeros = min(self._queue, int(_LEAD_SECONDS * self._rate))
        self._all_in_buffer = self._flushed = False
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        symbols, out = input_items[0], output_items[0]
        if count := min(self._zeros, len(out)):
            out[:count], self._zeros = 0, self._zeros - count
        elif count := min(len(symbols), len(out)):
            out[:count] = symbols[:count]
            self.consume(0, count)
        elif self._flushed:
            return WORK_DONE
        elif self._all_in_buffer:
            self._zeros, self._flushed = self._queue, True
        else:
            self._idle()
        return count

    def _idle(self) -> None:
        start = time.monotonic()
        self._all_in_buffer = self._watch.wait()
        # Twice what the radio has used meanwhile: it sets the pace, and no other sink is flooded.
        if self.nitems_read(0) % self._burst == 0:
            self._zeros = int(min(2 * (time.monotonic() - start), _FILL_SECONDS) * self._rate)
