"""One burst's samples to its frame and its channel, all from the known symbols."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..channels import Isi
from ..core.arrays import Array
from .acquisition import Sighting
from .burst import PILOT_AMPLITUDE, PREAMBLE, SAMPLES_PER_SYMBOL, TAIL, known_symbols
from .conditioning import conditioned
from .equalizer import equalized
from .quick import phasors, power, smoothed
from .taps import (
    EARLY,
    FEW_TAPS,
    MOST_TAPS,
    ROWS,
    best_phase,
    clear_echoes,
    lateness,
    preamble_fit,
    shortest_run,
)
from .timing import Clock, Timing

HIGHEST_SNR = 40.0

_PIECE = 64

# Above this SNR, as a ratio, a fiftieth of a symbol in timing begins to count.
_EXACT_SNR = 10

# The pilots under one phase estimate have at least this SNR together: an error of 3 degrees.
_PHASE_SNR = 180


class Received(NamedTuple):
    """A frame at one sample a symbol, and the channel that it went through, scaled to unit gain.

    Attributes:
        channel: to decode for. Its noise includes the receiver's own errors.
        variance: of each tap.
        echo: what follows the frame, where its last echoes fall.
        snr: of the path alone, in dB.
        frequency: the carrier's offset, in cycles a symbol.
        swapped: whether I and Q were.
    """

    samples: Array
    channel: Isi
    variance: float
    echo: Array
    snr: float
    frequency: float
    clock: Clock
    swapped: bool


def _through(symbols: Array, taps: Array) -> Array:
    heard = np.zeros(len(symbols), np.complex64)
    for delay in np.flatnonzero(taps):
        heard[delay:] += np.complex64(taps[delay]) * symbols[: len(symbols) - delay]
    return heard


def _smooth_phase(pieces: Array, width: float) -> Array:
    return np.angle(smoothed(pieces, width / _PIECE / 3.5))


def _phase(products: Array, strengths: Array, width: float, finer: float) -> Array:
    """Of each piece: a line, and what smoothing over `finer` times `width` symbols adds to it."""
    starts = np.arange(0, len(products), _PIECE)
    pieces, weights = np.add.reduceat(products, starts), np.add.reduceat(strengths, starts)
    rough = np.unwrap(_smooth_phase(pieces, width))
    times = starts - np.average(starts, weights=weights)
    moments = weights * rough + (pieces * phasors(-rough)).imag
    line = times * (times * moments).sum() / (times**2 * weights).sum()
    return line + _smooth_phase(pieces * phasors(-line), finer * width)


def _weights(size: int, taps: int, preamble: float, pilots: float) -> Array:
    weights = np.full(size, pilots, np.float32)
    weights[taps : PREAMBLE - taps] = preamble
    weights[-TAIL:] = 0
    return weights


def _correlations(weighted: Array, samples: Array, count: int) -> Array:
    """At lags from 0. In short pieces: for a long one BLAS wakes threads, which then spin."""
    padded, size = np.pad(samples, (0, count - 1)), 8192
    pieces = (
        np.correlate(padded[at : at + size + count - 1], weighted[at : at + size], "valid")
        for at in range(0, len(weighted), size)
    )
    return np.sum(list(pieces), axis=0, dtype=complex)


@lru_cache(maxsize=16)
def _grams(frame: int, count: int) -> tuple[Array, Array]:
    """The matrices of a least-squares fit of `count` taps: to the preamble, and to the pilots."""
    known = known_symbols(frame)
    lags = np.arange(count)[:, None] - np.arange(count) + count - 1

    def gram(weights: Array) -> Array:
        weighted, late = np.pad(known * weights, (0, count - 1)), np.pad(known, (count - 1, 0))
        return _correlations(weighted, late, 2 * count - 1)[lags]

    return gram(_weights(len(known), count, 1, 0)), gram(_weights(len(known), count, 0, 1))


def _tracked(
    symbols: Array, known: Array, count: int, most: int, finer: float
) -> tuple[Array, Array, float]:
    """Removes the phase. Gives `count` taps, at most `most` in use, and their variance."""

    def used(gains: Array, variance: float) -> Array:
        return clear_echoes(gains, variance, most) if count > FEW_TAPS else np.arange(count)

    gains, noise = preamble_fit(symbols, count)
    taps, delays = np.zeros(count, complex), used(gains, noise / len(symbols[ROWS]))
    taps[delays] = gains[delays] + 1e-9
    # Under the pilots the data count as noise, so the preamble weighs more.
    signal = float(power(taps).sum())
    trust = 1 / (noise + signal / 1000), 1 / (noise + signal)
    weights = _weights(len(known), count, *trust)
    width = _PHASE_SNR * (noise + signal) / (signal * PILOT_AMPLITUDE**2)
    products = symbols * _through(known * weights, taps).conj()
    phase = _phase(products, signal * weights * power(known), width, finer)
    symbols = symbols * np.repeat(phasors(-phase), _PIECE)[: len(known)]

    preamble, pilots = _grams(len(known) - PREAMBLE - TAIL, count)
    gram = trust[0] * preamble + trust[1] * pilots
    sums = _correlations(known * weights, symbols, count)
    variance = 1 / gram[0, 0].real
    taps, delays = np.zeros(count, complex), used(np.linalg.solve(gram, sums), variance)
    taps[delays] = np.linalg.solve(gram[np.ix_(delays, delays)], sums[delays]) + 1e-9
    return symbols, taps, variance


def _without_senders_faults(data: Array, known: Array, taps: Array) -> tuple[Array, float]:
    """Takes away a transmitter's carrier leak and I/Q image, if they show. Also gives the noise."""
    rest, mirrored = data[ROWS], _through(known[:PREAMBLE].conj(), taps)[ROWS]
    leak, image = rest.mean(), np.vdot(mirrored, rest) / (power(mirrored).sum() + 1e-20)
    noise, signal = float(power(rest - leak - image * mirrored).mean()), power(taps).sum()
    if abs(leak) ** 2 > noise / 50:
        data, rest = data - leak, rest - leak
    if abs(image) ** 2 * signal > noise / 50:
        sent = equalized(data, taps, noise + 1e-4 * signal)[0] + known
        data, rest = data - image * _through(sent.conj(), taps), rest - image * mirrored
    return data, float(power(rest).sum() / (len(rest) - np.count_nonzero(taps)))


def receive_burst(
    samples: Array, found: Sighting, frame: int, most_taps: int, clock: Clock
) -> Received:
    """From raw samples whose burst starts MARGIN in. `clock` is what earlier bursts have shown."""
    known, (samples, frequency, snr) = known_symbols(frame), conditioned(samples, found)
    timing = Timing(samples, frame, snr, clock)
    lead, exact = EARLY * SAMPLES_PER_SYMBOL, snr > _EXACT_SNR
    if most_taps <= FEW_TAPS:
        delay, count = shortest_run(timing.response)
    else:
        delay, count = best_phase(timing.response), MOST_TAPS
    if exact:
        delay -= lateness(timing.symbols(delay - lead, exact, blocks=1))
    symbols = timing.symbols(delay - lead if count > FEW_TAPS else delay, exact)[: len(known)]

    # The error in the phase should stay well under the noise.
    finer = float(np.clip(10 * snr / _PHASE_SNR, 1, 10))
    symbols, taps, variance = _tracked(symbols, known, count, most_taps, finer)
    data, noise = _without_senders_faults(symbols - _through(known, taps), known, taps)
    signal, (first, last) = float(power(taps).sum()), np.flatnonzero(taps)[[0, -1]]
    data = data[PREAMBLE + first :] / np.float32(np.sqrt(signal))
    path, whole = (
        float(np.clip(-10 * np.log10(noise / signal + own + 1e-9), -30, HIGHEST_SNR))
        for own in (0, 1 / (finer * _PHASE_SNR))
    )
    return Received(
        data[:frame],
        Isi(whole, tuple(taps[first : last + 1] / np.sqrt(signal))),
        variance / signal,
        data[frame : frame + TAIL // 2],
        path,
        frequency * SAMPLES_PER_SYMBOL + timing.frequency,
        timing.clock,
        found.swapped,
    )
