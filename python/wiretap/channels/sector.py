"""Every angle in a range, for a phased array. docs/eves.md has the covering argument."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..core.arrays import Array
from ..core.errors import require
from ..core.spectra import between_points, response
from .envelopes import Envelope, NearTaps, heard
from .gaussian import Isi
from .phased_array import EXACT_ERROR, EXACT_POINTS, EXACT_TAPS, PhasedArray, sine_of
from .text import Interval, value_text

_POINTS = EXACT_POINTS
_PIECES = 4
_MOST_CELLS = 400
# Cells are made narrow enough to move the unnormalised response by about this much.
_DRIFT = 0.002
_TIE = 1e-9
_MOST_TIES = 8


def _drift(array: PhasedArray, frequency: float) -> float:
    """How fast, at most, the sum of the elements' phasors moves with the sine of the angle."""
    delays = array.seconds(1e-9) / 1e-9
    return float(2 * np.pi * frequency * np.abs(delays - delays.mean()).sum())


def _cells(edges: Array, drift: float) -> Iterator[tuple[float, float]]:
    """Middles and half-widths of cells that cover the range, and straddle none of these edges."""
    width = max(2 * _DRIFT / max(drift, 1e-9), (edges[-1] - edges[0]) / _MOST_CELLS, 1e-12)
    for low, high in itertools.pairwise(edges):
        count = max(1, int(np.ceil((high - low) / width)))
        half = (high - low) / count / 2
        yield from ((low + (2 * cell + 1) * half, half) for cell in range(count))


def _normalised(sizes: Array, norm: float, drift: float) -> Array:
    return (sizes + drift) / max(norm - drift, 1e-30)


def _rounded_cells(array: PhasedArray, low: float, high: float) -> Iterator[Array]:
    drift, rates = _drift(array, array.carrier), array.seconds(1e-9)[1:] / 1e-9 * array.baud
    jumps = (np.arange(array.slots(high)[-1] + 1) + 0.5) / rates[:, None]
    jumps = np.unique(jumps[(low - _TIE <= jumps) & (jumps <= high + _TIE)])
    require(len(jumps) <= 4096, "this array's taps jump too often in this range of angles")

    def cell(sine: float, half: float, slots: Array) -> Array:
        taps = array.rounded_taps(sine, slots)
        sizes = np.abs(response(taps, _POINTS))
        return _normalised(sizes, float(np.linalg.norm(taps)), drift * (half + 4 * _TIE))

    edges = np.concatenate([[low], np.clip(jumps, low, high), [high]])
    yield from (cell(sine, half, array.slots(sine)) for sine, half in _cells(edges, drift))
    # At a jump, each element that lies between two taps may fall into either.
    for sine in jumps:
        early, late = array.slots(sine - 2 * _TIE), array.slots(sine + 2 * _TIE)
        if (late - early).sum() > _MOST_TIES:
            yield np.full(_POINTS, np.inf)
            return
        for slots in itertools.product(*map(range, early, late + 1)):
            yield cell(sine, 0, np.array(slots))


def _exact_cells(array: PhasedArray, low: float, high: float) -> Iterator[Array]:
    drift = _drift(array, array.carrier + array.baud)
    for sine, half in _cells(np.array([low, high]), drift):
        power = array.matched_power(sine)
        yield _normalised(np.sqrt(power), np.sqrt(power.mean()), drift * half) + EXACT_ERROR


def _memory(array: PhasedArray, sine: float) -> int:
    return EXACT_TAPS - 1 if array.delays == "exact" else int(array.slots(sine + 2 * _TIE)[-1])


@lru_cache(maxsize=64)
def _cover(array: PhasedArray, low: float, high: float) -> Array:
    """A limit on every member's response, within half a step of each of `_POINTS` frequencies."""
    taps, limit = _memory(array, high) + 1, np.zeros(_POINTS)
    for sizes in (_exact_cells if array.delays == "exact" else _rounded_cells)(array, low, high):
        np.maximum(limit, sizes, out=limit)
    # Taps of unit energy can do no more than this.
    limit, share = np.minimum(limit, np.sqrt(taps)), between_points(taps, _POINTS)
    return limit + share * limit.max() / (1 - share)


@lru_cache(maxsize=64)
def _tried(array: PhasedArray, low: float, high: float) -> list[tuple[complex, ...]]:
    return [tuple(array.taps(sine)) for sine in np.linspace(low, high, 13)]


@dataclass(frozen=True)
class Sector(Envelope):
    """The array's channel at any angle from `first` to `last`, give or take `tolerance`."""

    array: PhasedArray
    first: float
    last: float
    tolerance: float = 0.0

    def __str__(self) -> str:
        angles = Interval(self.first, self.last)
        named = {"angle": angles, "snr": self.snr, **vars(self.array), "tolerance": self.tolerance}
        if self.array.delays != "exact":
            del named["rolloff"]
        return ":".join(["array", *(f"{name}={value_text(each)}" for name, each in named.items())])

    def pieces(self) -> list["Sector"]:
        """No one angle hears what all of them do, so narrower ranges have lower envelopes."""
        edges = itertools.pairwise(map(float, np.linspace(self.first, self.last, _PIECES + 1)))
        return [replace(self, first=first, last=last) for first, last in edges]

    @property
    def _sines(self) -> tuple[float, float]:
        low, high = sorted(map(sine_of, (self.first, self.last)))
        return 0.0 if self.first * self.last < 0 else low, high

    @property
    def memory(self) -> int:
        return _memory(self.array, self._sines[1])

    def sizes(self, size: int) -> Array:
        nearest = np.rint(np.arange(size) * (_POINTS / size)).astype(int) % _POINTS
        return _cover(self.array, *self._sines)[nearest] + self.tolerance * np.sqrt(self.memory + 1)

    def worst(self, spectrum: Array) -> Isi:
        found = (NearTaps(self.snr, t, self.tolerance) for t in _tried(self.array, *self._sines))
        return max((each.worst(spectrum) for each in found), key=lambda c: heard(c, spectrum))
