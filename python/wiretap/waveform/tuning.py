"""Finding Alice anywhere in the sampled band, and bringing her to its centre.

To seek a preamble at every frequency would cost a search for each symbol rate of the band. So only
places whose power stands out are searched, and whatever has long been there stops standing out.
"""

import math
from collections import deque
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage, signal

from ..core.arrays import Array
from .acquisition import LARGEST_OFFSET, WINDOW, Sighting, find_preamble
from .burst import PREAMBLE, SAMPLES_PER_SYMBOL, TAIL, burst_symbols, known_symbols, pulse
from .quick import rotation
from .spectra import BINS_A_VALUE, periodograms

# All lengths are in symbols. A search may miss a preamble that is this near to its window's end.
_GUARD = 16
_LONGEST_STRIDE = WINDOW // SAMPLES_PER_SYMBOL - PREAMBLE - _GUARD

# After a preamble, none is sought for this long: 0.5 s at 500 ksymbol/s.
REST = 1 << 18

# Of the past, this much is given again after a move, and shows the noise at Alice's frequency.
# At many samples a symbol, the second number bounds its samples.
_PAST, _MOST_PAST = 1 << 16, 1 << 22

# The DC offset is a mean over this long, which takes 45 dB less than a signal's power from it.
_DC_MEMORY = 1 << 15

# A place stands out by so many standard errors, which Es/N0 = -8 dB exceeds by half. It is judged
# in so many bins a symbol rate, and becomes usual in about so many bursts.
_STANDS_OUT, _BINS, _BURSTS_TO_FORGET = 4, 16, 4
_MOST_PLACES = 4

# Echoes can put the peak of Alice's power this many symbol rates from her carrier.
_REACH = 0.5


class Tuned(NamedTuple):
    """Samples. If `shift` is given, they start anew, about that many symbol rates off centre."""

    samples: Array
    shift: float | None = None


class _Lookout:
    """Names the frequencies, in symbol rates, where there is more power than usual."""

    def __init__(self, samples_per_symbol: float, forgetting: float) -> None:
        size = fft.next_fast_len(round(_BINS * samples_per_symbol))
        self._frequencies = fft.fftfreq(size, 1 / samples_per_symbol)
        self._usual, self._forgetting = np.zeros(size), forgetting

    def places(self, samples: Array) -> list[float]:
        """The likeliest first."""
        size = len(self._usual)
        segments = (samples - samples.mean())[: len(samples) // size * size].reshape(-1, size)
        spectrum = periodograms(segments).mean(axis=0, dtype=float)
        # A mean of logarithms, so that a tone counts for little and a wide signal for much.
        levels = ndimage.uniform_filter1d(np.log(spectrum + 1e-30), _BINS, mode="wrap")
        excess = levels - self._usual
        # Against the quietest quarter of the band, so that a change of gain is no news.
        excess -= np.sort(excess)[size // 4]
        self._usual += self._forgetting * excess
        error = math.sqrt(BINS_A_VALUE / (_BINS * len(segments)))
        highest = excess == ndimage.maximum_filter1d(excess, _BINS + 1, mode="wrap")
        peaks = np.flatnonzero(highest & (excess > _STANDS_OUT * error))
        return list(self._frequencies[peaks[np.argsort(-excess[peaks])][:_MOST_PLACES]])


@cache
def _shaped_preamble() -> Array:
    return signal.upfirdn(pulse(), known_symbols(1)[:PREAMBLE], SAMPLES_PER_SYMBOL)


class _Band:
    """Some samples, from which a channel can be cut at any frequency, in symbol rates."""

    def __init__(self, samples: Array, samples_per_symbol: float) -> None:
        self._spectrum = fft.fft(samples - samples.mean(), fft.next_fast_len(len(samples)))
        self._width, self._bin = samples_per_symbol, samples_per_symbol / len(self._spectrum)

    def _channel(self, centre: float) -> Array:
        count = round(SAMPLES_PER_SYMBOL / self._bin)
        bins = fft.ifftshift(np.arange(count) - count // 2) + round(centre / self._bin)
        return fft.ifft(self._spectrum.take(bins, mode="wrap"))[:WINDOW]

    def _strength(self, carrier: float, swapped: bool) -> float:
        preamble = _shaped_preamble().conj() if swapped else _shaped_preamble()
        return float(np.abs(signal.correlate(self._channel(carrier), preamble, method="fft")).max())

    def carrier_near(self, place: float) -> float | None:
        """That of a preamble, if there is one."""
        place = round(place / self._bin) * self._bin
        if not (found := find_preamble(self._channel(place), reach=_REACH)):
            return None
        seen = place + SAMPLES_PER_SYMBOL * found.frequency * (-1 if found.swapped else 1)
        # The edge of her band passes for Alice a symbol rate away, and so does her I/Q image.
        rivals = [(seen + step, found.swapped) for step in (0, -1, 1)]
        rivals += [(-carrier, not swapped) for carrier, swapped in rivals]
        for carrier, swapped in sorted(rivals, key=lambda rival: -self._strength(*rival)):
            # A loud neighbour is strong by chance alone.
            if find_preamble(self._channel(carrier), Sighting(found.start, 0, swapped)):
                return math.remainder(carrier, self._width)
        return None


class Tuner:
    """Keeps Alice within the synchroniser's reach. How the stream is cut changes nothing.

    Samples pass at once, and untouched while she is near the centre. If she is found elsewhere, the
    recent ones are given again with her carrier at zero, before her first burst has ended. After
    each preamble the tuner rests for `rest` symbols, and then stays if her bursts still come.
    """

    def __init__(self, frame: int, samples_per_symbol: float, rest: float = REST) -> None:
        burst = burst_symbols(frame)
        # A burst that starts in the first stride of a look fills all the rest of it.
        look = min(burst - TAIL, 2 * _LONGEST_STRIDE)
        stride = max(_GUARD, min(look // 2, look - PREAMBLE - _GUARD))
        self._look, self._stride, self._searched = (
            round(symbols * samples_per_symbol)
            for symbols in (look, stride, stride + PREAMBLE + _GUARD)
        )
        self._samples_per_symbol, self._shift = samples_per_symbol, 0.0
        self._lookout = _Lookout(samples_per_symbol, stride / (_BURSTS_TO_FORGET * burst))
        # From here on, time is counted in strides.
        self._in_a_look = math.ceil(self._look / self._stride)
        past = min(_PAST // stride, _MOST_PAST // self._stride)
        self._past: deque[Array] = deque(maxlen=self._in_a_look + past)
        self._rest, self._patience = rest / stride, 2 * burst / stride + 1
        self._time, self._wakes, self._roams = 0, 0.0, 0.0
        self._dc, self._dc_memory = 0j, _DC_MEMORY / stride
        self._filling, self._filled = np.empty(self._stride, np.complex64), 0

    def push(self, samples: Array) -> Iterator[Tuned]:
        while len(samples):
            piece, samples = np.split(samples, [self._stride - self._filled])
            yield Tuned(self._mixed(piece, self._time * self._stride + self._filled))
            self._filling[self._filled :][: len(piece)] = piece
            self._filled += len(piece)
            if self._filled == self._stride:
                self._keep_stride()
                yield from self._follow()

    def _mixed(self, samples: Array, start: int) -> Array:
        if not self._shift:
            return samples
        cycles = -self._shift / self._samples_per_symbol
        phase = np.complex64(np.exp(2j * np.pi * (cycles * start % 1)))
        # The receiver's DC offset would become a tone, which no later step removes.
        return (samples - np.complex64(self._dc)) * (phase * rotation(cycles, len(samples)))

    def _keep_stride(self) -> None:
        self._time += 1
        self._dc += (complex(self._filling.mean()) - self._dc) / min(self._time, self._dc_memory)
        self._past.append(self._filling)
        self._filling, self._filled = np.empty_like(self._filling), 0
        # What may hold bursts that were received is never given again.
        while self._time < self._roams and len(self._past) > self._in_a_look:
            self._past.popleft()

    def _follow(self) -> Iterator[Tuned]:
        if self._time < self._wakes or (carrier := self._carrier()) is None:
            return
        self._wakes = self._time + self._rest
        self._roams = self._wakes + self._patience
        if abs(carrier - self._shift) > LARGEST_OFFSET:
            self._shift = carrier if abs(carrier) > LARGEST_OFFSET else 0.0
            past = np.concatenate(self._past)
            yield Tuned(self._mixed(past, self._time * self._stride - len(past)), self._shift)

    def _carrier(self) -> float | None:
        """That of a burst which starts in the first stride of the latest look."""
        latest = list(islice(reversed(self._past), self._in_a_look))[::-1]
        # Before the stream began there was only its DC offset.
        before = np.full(max(0, self._look - len(latest) * self._stride), self._dc, np.complex64)
        look = np.concatenate([before, *latest])[-self._look :]
        staying = self._time < self._roams
        places = [self._shift] if staying else self._lookout.places(look[self._stride :])
        if not places:
            return None
        band = _Band(look[: self._searched], self._samples_per_symbol)
        return next((each for each in map(band.carrier_near, places) if each is not None), None)
