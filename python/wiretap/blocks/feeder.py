"""Keeping a transmitter's driver fed, with no more silence on the way to it than that takes."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..waveform.burst import TAIL
from .base import BasicBlock
from .framer import EndWatch
from .running import WORK_DONE, guarded

LONGEST_QUEUE = 33 * 131_072
"""In samples, for a driver that is not known: LimeSuite's own is 32 of these, and USB has more."""

# Before the first burst, so that it finds the driver with something in hand.
_LEAD_SECONDS = 0.2

# A new burst waits behind the silence that is in the filters, so they get no more than this.
_AHEAD_SECONDS = 0.008

# Topping that up this often outruns a radio, yet cannot flood a sink that sets no pace.
_POLL_SECONDS = 0.004


class Feeder(BasicBlock):
    """Passes whole bursts of symbols on, with silence before, between and after them.

    A driver may release only full buffers, and play zeros when it has none. So a pause would stop
    one burst short of its end, and put the silence there. It may also drop its queue as it closes.

    `burst`, the driver's `queue` and `rate` count symbols. `stages` are the blocks that follow,
    each with the items that it reads for one symbol.
    """

    def __init__(
        self,
        watch: EndWatch,
        burst: int,
        queue: int,
        rate: float,
        stages: Sequence[tuple[Any, float]],
    ) -> None:
        super().__init__("wiretap_feeder", [np.complex64], [np.complex64])
        self._watch, self._burst, self._queue, self._stages = watch, burst, queue, stages
        self._lead = min(queue, int(_LEAD_SECONDS * rate))
        # However slow the link, the filters need a few symbols before they give any.
        self._ahead = max(TAIL, int(_AHEAD_SECONDS * rate))

    def start(self) -> bool:
        self._zeros, self._due = self._lead, 0
        self._all_in_buffer = self._flushed = False
        return True

    @property
    def aired(self) -> float:
        """Grows until all that was given has left the driver, and not with a pause's silence."""
        last, items = self._stages[-1]
        return float(min(last.nitems_read(0) / items - self._queue, self._due))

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
            self._zeros, self._flushed = self._queue + TAIL, True
        else:
            return self._fill_pause(out)
        if count:
            self._due = self.nitems_written(0) + count
        return count

    def _fill_pause(self, out: Array) -> int:
        self._all_in_buffer = self._watch.wait(_POLL_SECONDS)
        if self.nitems_read(0) % self._burst:
            return 0
        silence = out[: max(0, self._ahead - self._in_filters())]
        silence[:] = 0
        return len(silence)

    def _in_filters(self) -> int:
        """Symbols that have left this block, and wait before a later stage."""
        return round(
            sum(
                (writer.nitems_written(0) - reader.nitems_read(0)) / items
                for (writer, _), (reader, items) in pairwise([(self, 1), *self._stages])
            )
        )
