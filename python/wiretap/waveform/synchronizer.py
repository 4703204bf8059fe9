"""A stream of matched-filtered samples to whole bursts."""

from collections.abc import Iterator

import numpy as np

from ..core.arrays import Array
from .acquisition import SPAN, STEP, WINDOW, Sighting, find_preamble
from .burst import SAMPLES_PER_SYMBOL, TAIL, burst_symbols
from .estimation import MARGIN, Received, receive_burst

# Half of the tail may be missing: the filters' delays hold it back at the end of a stream.
_SPARE = TAIL * SAMPLES_PER_SYMBOL // 2


class Synchronizer:
    """Cuts bursts from a stream. What it finds does not depend on how the stream is cut.

    After a burst it looks where the next should be. If none is there, samples may have been lost,
    so it searches again from just after the last preamble.
    """

    def __init__(self, frame: int) -> None:
        self._frame, self._length = frame, burst_symbols(frame) * SAMPLES_PER_SYMBOL
        self._buffer = np.zeros(2 * (self._length + 2 * WINDOW) + MARGIN, np.complex64)
        # Positions count samples from the stream's start; the buffer begins with silence before it.
        self._origin, self.received = -MARGIN, 0
        self._search_from = 0
        self._expected: int | None = None
        self._found: Sighting | None = None

    @property
    def wanted(self) -> int:
        """How many more samples the next step needs."""
        if self._found:
            end = self._found.start + self._length - _SPARE
        elif self._expected is not None:
            end = self._expected + SPAN + 2 * MARGIN
        else:
            end = self._search_from + self._window
        return max(0, end - self.received)

    @property
    def _window(self) -> int:
        """No longer than a burst, so that a lone short one is not left waiting for more samples."""
        return min(
            WINDOW,
            self._length - SPAN // 2 if self._length < 3 * SPAN else self._length - SPAN - _SPARE,
        )

    def _view(self, start: int, end: int) -> Array:
        return self._buffer[start - self._origin : end - self._origin]

    def push(self, samples: Array) -> Iterator[tuple[int, Received]]:
        """Yields each burst that these samples complete, with the position of its start."""
        while True:
            count = min(self.wanted, len(samples))
            self._append(samples[:count])
            samples = samples[count:]
            if self.wanted:
                return
            if self._found:
                yield self._take(self._found)
            else:
                self._search()

    def _append(self, samples: Array) -> None:
        if self.received + len(samples) - self._origin > len(self._buffer):
            kept = self._view(self._search_from - MARGIN, self.received).copy()
            self._buffer[: len(kept)], self._origin = kept, self._search_from - MARGIN
        usable = (np.abs(samples.real) < 1e9) & (np.abs(samples.imag) < 1e9)
        self._view(self.received, self.received + len(samples))[:] = np.where(usable, samples, 0)
        self.received += len(samples)

    def _search(self) -> None:
        if self._expected is None:
            start, end = self._search_from, self._search_from + self._window
        else:
            start, end = self._expected - 2 * MARGIN, self._expected + SPAN + 2 * MARGIN
        sighting = find_preamble(self._view(start, end))
        if sighting:
            self._found = sighting._replace(start=start + sighting.start)
            self._search_from = self._found.start
        elif self._expected is None:
            self._search_from += self._window - (WINDOW - STEP)
        self._expected = None

    def _take(self, found: Sighting) -> tuple[int, Received]:
        end = found.start + self._length
        samples = np.pad(self._view(found.start - MARGIN, end - _SPARE), (0, _SPARE + MARGIN))
        self._found, self._expected, self._search_from = None, end, found.start + SPAN
        return found.start, receive_burst(samples, found.frequency, self._frame)
