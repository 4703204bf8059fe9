"""A stream of samples, two a symbol, to whole bursts."""

from collections.abc import Iterator

import numpy as np

from ..core.arrays import Array
from .acquisition import SPAN, STEP, WINDOW, Sighting, find_preamble
from .burst import MARGIN, SAMPLES_PER_SYMBOL, TAIL, burst_symbols
from .estimation import Received, receive_burst
from .spectra import Spectra
from .taps import FEW_TAPS
from .timing import Clock

# Half of the tail may be missing: the filters' delays hold it back at the end of a stream.
_SPARE = TAIL * SAMPLES_PER_SYMBOL // 2

# A preamble may start this far from where the last burst and its clock put it.
_ON_TIME = 3 * SAMPLES_PER_SYMBOL


class Synchronizer:
    """Cuts bursts from a stream. What it finds does not depend on how the stream is cut.

    After a burst it looks where the next should be, at the same frequency, and keeps what it knows
    of the clock. If none is there, samples may have been lost, so it searches again from just after
    the last preamble. Any `spectra` are given each burst's samples, and those between bursts.
    """

    def __init__(
        self, frame: int, most_taps: int = FEW_TAPS, spectra: Spectra | None = None
    ) -> None:
        self._most_taps, self._clock, self.spectra = most_taps, Clock(), spectra
        self._frame, self._length = frame, burst_symbols(frame) * SAMPLES_PER_SYMBOL
        self._buffer = np.zeros(2 * (self._length + 2 * WINDOW) + MARGIN, np.complex64)
        # Positions count samples from the stream's start; the buffer begins with silence before it.
        self._origin, self.received = -MARGIN, 0
        self._search_from = self._silent_from = 0
        self._expected: Sighting | None = None
        self._found: Sighting | None = None
        self._shift = 0.0

    def retune(self, shift: float) -> None:
        """From here on, the samples are those about `shift` symbol rates from a radio's centre."""
        self._shift, self._expected, self._found = shift, None, None
        self._search_from = self._silent_from = self.received
        if self.spectra:
            self.spectra.forget_silence()

    @property
    def in_a_burst(self) -> bool:
        """Whether a preamble has come, and the rest of its burst has not."""
        return self._found is not None

    @property
    def wanted(self) -> int:
        """How many more samples the next step needs."""
        if self._found:
            end = self._found.start + self._length - _SPARE
        elif self._expected is not None:
            end = self._expected.start + SPAN + MARGIN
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
        expected, self._expected = self._expected, None
        if expected:
            start, end = expected.start - MARGIN, expected.start + SPAN + MARGIN
        else:
            start, end = self._search_from, self._search_from + self._window
        sighting = find_preamble(
            self._view(start, end), expected and expected._replace(start=MARGIN)
        )
        if sighting:
            self._found = sighting._replace(start=start + sighting.start)
            self._search_from = self._found.start
        elif not expected:
            self._search_from += self._window - (WINDOW - STEP)
        if not (expected and sighting and abs(sighting.start - MARGIN) <= _ON_TIME):
            self._clock = Clock()
        if self.spectra and self._silent_from < self._search_from:
            self.spectra.add_silence(self._view(self._silent_from, self._search_from))
            self._silent_from = self._search_from

    def _take(self, found: Sighting) -> tuple[int, Received]:
        samples = self._view(found.start - MARGIN, found.start + self._length - _SPARE)
        received = receive_burst(samples, found, self._frame, self._most_taps, self._clock)
        self._clock, self._silent_from = received.clock, found.start + self._length
        if self.spectra:
            self.spectra.add_burst(samples[MARGIN:], received.frequency, found.swapped)
        following = found.start + round(self._length * (1 + self._clock.stretch))
        self._expected = Sighting(following, received.frequency / SAMPLES_PER_SYMBOL, found.swapped)
        self._found, self._search_from = None, found.start + SPAN
        shift = -self._shift if found.swapped else self._shift
        return found.start, received._replace(frequency=received.frequency + shift)
