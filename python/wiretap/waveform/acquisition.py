"""Finding a preamble at an unknown time and frequency, with I and Q either way round.

GNU Radio's correlator searches time alone. At the SNR of these codes the preamble must be so long
that a small frequency offset would cancel it, and two crystals need a thousand trial frequencies.
So a cheap screen names a few suspects, and only those are correlated in full. The screen multiplies
each sample by earlier ones, which turns any frequency offset into a constant phase.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg

from ..core.arrays import Array
from .burst import PREAMBLE, SAMPLES_PER_SYMBOL, known_symbols, pulse
from .quick import power, rotation

_GAP = SAMPLES_PER_SYMBOL
SPAN = PREAMBLE * _GAP

WINDOW = 8 * SPAN
"""Samples in one search."""

STEP = WINDOW - SPAN - 4 * _GAP
"""Starting places that one search covers."""

LARGEST_OFFSET = 0.25
"""In cycles a symbol."""

_LAGS = 20
_SUSPECTS, _SUSPICION = 4, 5.3
_NEAR = 4 * _GAP

# In noise the statistic is a sum of three unit exponentials, which exceeds this once in 10^14.
_THRESHOLD = 39.0


class Sighting(NamedTuple):
    """The sample at which a preamble starts, and its frequency offset in cycles a sample.

    If I and Q are `swapped`, the offset is that of the samples' conjugate.
    """

    start: int
    frequency: float
    swapped: bool = False


@cache
def _references(size: int) -> Array:
    """[swapped, lags, size]: conjugate spectra of the preamble's products, spread over echoes."""
    preamble = known_symbols(1)[:PREAMBLE]
    products = np.zeros((_LAGS, size), np.complex64)
    for lag, row in enumerate(products, start=1):
        row[: PREAMBLE - lag] = preamble[lag:] * preamble[:-lag].conj()
    spread = products + 0.6 * (np.roll(products, 1, axis=1) + np.roll(products, -1, axis=1))
    spread /= np.linalg.norm(spread) / np.sqrt(2)
    return fft.fft([spread, spread.conj()]).conj().astype(np.complex64)


@cache
def _turns(reach: float) -> tuple[Array, Array, Array]:
    """Offsets from zero up, in cycles a symbol, and the cosine and sine of each at each lag."""
    offsets = np.linspace(0, reach, round(2 * _LAGS * reach) + 1)
    angles = 2 * np.pi * np.outer(offsets, np.arange(1, _LAGS + 1))
    return offsets, np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)


def _lag_products(samples: Array, size: int) -> Array:
    """[lags, size], one a symbol. Noise outside the band that a signal may be in is left out."""
    spectrum = fft.fft(samples, _GAP * size)
    spectrum[np.abs(fft.fftfreq(len(spectrum), 1 / _GAP)) > 0.5 + LARGEST_OFFSET] = 0
    phases = np.zeros((_GAP, size + _LAGS), np.complex64)
    phases[:, :size] = fft.ifft(spectrum).reshape(size, _GAP).T
    even, odd = (sliding_window_view(row, size)[1:] * row[:size].conj() for row in phases)
    return even + odd


def _weighed(weights: Array, rows: Array) -> Array:
    """A matrix product, in pieces: for a large one BLAS wakes threads, which then spin."""
    pieces = (rows[..., at : at + 1024].copy() for at in range(0, rows.shape[-1], 1024))
    return np.concatenate([weights @ piece for piece in pieces], axis=-1)


def _suspects(samples: Array, reach: float) -> Iterator[Sighting]:
    """The few likeliest preambles, roughly placed, in order of time."""
    size, places = fft.next_fast_len(len(samples) // _GAP + 1), (len(samples) - SPAN) // _GAP
    size = min(size, WINDOW // _GAP)
    products = _lag_products(samples, size)
    energy = np.concatenate([[0], np.cumsum(power(products[-3:]).mean(axis=0), dtype=float)])
    level = (energy[PREAMBLE:][:places] - energy[:places]) / PREAMBLE
    sums = fft.ifft(fft.fft(products, overwrite_x=True) * _references(size), overwrite_x=True)
    offsets, cosines, sines = _turns(reach)
    even, odd = _weighed(cosines, sums.real[..., :places]), _weighed(sines, sums.imag[..., :places])
    scores = even + np.abs(odd)
    best = scores.max(axis=(0, 1)) / np.sqrt(level + 1e-9 * level.max() + 1e-30)
    found = []
    for _ in range(_SUSPECTS):
        place = int(best.argmax())
        if best[place] < _SUSPICION:
            break
        best[max(0, place - 4) : place + 5] = 0
        swapped, index = divmod(int(scores[..., place].argmax()), len(offsets))
        offset = np.copysign(offsets[index], odd[swapped, index, place]) * (1 - 2 * swapped)
        found.append(Sighting(_GAP * place, offset / _GAP, bool(swapped)))
    yield from sorted(found)


def _confirmed(samples: Array, suspect: Sighting) -> Sighting | None:
    """Correlates in full, over the times and frequencies near a suspect."""
    taps, first = pulse().astype(np.complex64), suspect.start - _NEAR
    padded = np.pad(samples, 4 * len(taps))[first + 4 * len(taps) - len(taps) // 2 :]
    piece = padded[: SPAN + 2 * (_NEAR + _GAP) + len(taps)]
    piece = (piece.conj() if suspect.swapped else piece) * rotation(-suspect.frequency, len(piece))
    matched = np.convolve(piece, taps, "valid")
    rows = sliding_window_view(matched, SPAN)[:, ::_GAP] * known_symbols(1)[:PREAMBLE].conj()
    fours = sum(rows[:, n::4] for n in range(4))
    spectra = fft.fft(fours, PREAMBLE)
    powers = power(spectra)
    # An unknown channel spreads the peak over neighbouring symbols, so three are added.
    summed = powers[: -2 * _GAP] + powers[_GAP:-_GAP] + powers[2 * _GAP :]
    place, index = divmod(int(summed.argmax()), PREAMBLE)
    # In an ISI code's own data those three go together, and would pass for a preamble unwhitened.
    sums, count = spectra[place : place + 2 * _GAP + 1 : _GAP, index], len(matched) - 2 * _GAP
    lags = [np.vdot(matched[:count], matched[_GAP * n :][:count]) / count for n in range(3)]
    covariance = linalg.toeplitz(lags) + (0.02 * lags[0].real + 1e-9) * np.eye(3)
    if not 1.02 * np.vdot(sums, np.linalg.solve(covariance, sums)).real > _THRESHOLD * PREAMBLE:
        return None
    start = first + place + int(powers[place : place + 2 * _GAP + 1, index].argmax())
    offset = float(fft.fftfreq(PREAMBLE, 4 * _GAP)[index])
    return Sighting(max(0, start), suspect.frequency + offset, suspect.swapped)


def find_preamble(
    samples: Array, expected: Sighting | None = None, reach: float = LARGEST_OFFSET
) -> Sighting | None:
    """The first preamble that lies wholly in at most WINDOW samples, unless `expected` is right.

    Offsets are tried up to `reach` cycles a symbol.
    """
    if len(samples) <= SPAN + 2 * _GAP:
        return None
    samples = samples - samples.mean()
    if not (level := float(power(samples).mean(dtype=float))) > 1e-36:
        return None
    samples *= np.float32(1 / np.sqrt(level))
    if expected and (sighting := _confirmed(samples, expected)):
        return sighting
    suspects = _suspects(samples, reach)
    return next(filter(None, (_confirmed(samples, each) for each in suspects)), None)
