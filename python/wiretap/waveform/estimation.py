"""One burst's timing, clock, frequency, phase, taps and noise, all from its known symbols.

The data of an ISI code are far from white, and lie under the noise, so blind loops would not lock.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from ..channels import Awgn, Isi
from ..core.arrays import Array
from .burst import PILOT_AMPLITUDE, PREAMBLE, SAMPLES_PER_SYMBOL, TAIL, known_symbols

_GAP = SAMPLES_PER_SYMBOL
_BLOCK = 512
_BLOCKS_IN_PHASE = 24
_LARGEST_CLOCK_ERROR = 100e-6
_MOST_TAPS = 5

# The pilots that one phase estimate rests on have this SNR together: an error of 3 degrees.
_PHASE_SNR = 180

MARGIN = 96
"""Samples needed before a burst's start and after its end."""

_LAGS = np.arange(-64, 64)
_TURNS = -2j * np.pi * fft.fftfreq(len(_LAGS), 1.0)


class Received(NamedTuple):
    """A frame at one sample a symbol, and the channel that it went through, scaled to unit gain."""

    samples: Array
    channel: Isi


def rotation(frequency: float, count: int) -> Array:
    """exp(2 pi j frequency n), as the product of two short tables."""
    fine, coarse = (
        np.exp(2j * np.pi * frequency * step * np.arange(n)).astype("c8")
        for step, n in ((1, 512), (512, count // 512 + 1))
    )
    return np.outer(coarse, fine).ravel()[:count]


@cache
def _pilot_spectra(frame: int) -> Array:
    known = known_symbols(frame)
    blocks = np.pad(known, (0, -len(known) % _BLOCK)).reshape(-1, _BLOCK)
    spread = np.zeros((len(blocks), _GAP * _BLOCK), np.complex64)
    spread[:, ::_GAP] = blocks
    return fft.fft(spread, fft.next_fast_len(_GAP * _BLOCK + len(_LAGS))).conj()


def _block_responses(samples: Array, frame: int) -> Array:
    """[blocks, frequencies]: each block's correlation with its pilots over `_LAGS`, transformed."""
    spectra, step = _pilot_spectra(frame), _GAP * _BLOCK
    padded = np.pad(samples[MARGIN + _LAGS[0] :], (0, step + len(_LAGS)))
    windows = sliding_window_view(padded, step + len(_LAGS))[::step][: len(spectra)]
    return fft.fft(fft.ifft(fft.fft(windows, spectra.shape[1]) * spectra)[:, : len(_LAGS)])


def _near_peak(spectra: Array, reach: int) -> Array:
    """Time responses within `reach` samples of lag zero. The other lags hold only noise."""
    return fft.ifft(spectra)[..., np.abs(_LAGS) <= reach]


def _frequency_and_clock(responses: Array) -> tuple[float, float, Array]:
    """Cycles a block, samples of drift a block, and the channel's response at the burst's start."""
    count = len(responses)
    times, most = np.arange(count) + 0.5, min(_LARGEST_CLOCK_ERROR * _GAP * _BLOCK, 40 / count)
    groups = np.array_split(np.arange(count), -(-count // _BLOCKS_IN_PHASE))

    # The preamble leaves a small frequency error. Phases are trusted only within a group of blocks.
    lags = _near_peak(responses, 10 + int(most * count))
    size = 1024
    power = sum((np.abs(fft.fft(lags[group], size, axis=0)) ** 2).sum(axis=1) for group in groups)
    offsets = fft.fftfreq(size, 1.0)
    frequency = float(offsets[np.where(np.abs(offsets) < 0.15, power, 0).argmax()]) * (count > 3)
    responses = responses * np.exp(-2j * np.pi * frequency * times)[:, None]

    def aligned(drift: float) -> Array:
        shifted = responses * np.exp(-np.outer(drift * times, _TURNS))
        return np.array([shifted[group].sum(axis=0) for group in groups])

    # Only at the right clock do all groups show one response, whatever their phases.
    sums = np.array([responses[group].sum(axis=0) for group in groups])
    middles = np.array([times[group].mean() for group in groups])
    drifts = np.linspace(-most, most, 2 * int(20 * most * count) + 1)
    shifted = _near_peak(sums * np.exp(-drifts[:, None, None] * np.outer(middles, _TURNS)), 10)
    agreement = np.abs(shifted @ shifted.conj().swapaxes(1, 2)).sum(axis=(1, 2))
    drift = float(drifts[agreement.argmax()]) if len(groups) > 1 else 0.0

    sums = aligned(drift)
    near = _near_peak(sums, 10)
    phases = np.linalg.svd(near, full_matrices=False)[0][:, 0]
    return frequency, drift, phases.conj() @ sums


def _first_tap(response: Array, noise: float) -> tuple[float, int]:
    """The delay in samples and the count of symbol-spaced taps that best account for a response.

    Each tap must explain more than noise would, and more than a thousandth of the energy.
    """
    delays = np.arange(-_MOST_TAPS * _GAP * 16, _GAP * 16) / 16
    places = delays[:, None] + _GAP * np.arange(_MOST_TAPS) - _LAGS[0]
    fine = (
        np.abs(fft.ifft(np.insert(response, len(response) // 2, np.zeros(15 * len(response))))) ** 2
    )
    captured = np.cumsum(fine[np.rint(16 * places).astype(int)], axis=1)
    price = captured.max() * max(6 * noise, 1e-3)
    delay, taps = np.unravel_index(
        (captured - price * np.arange(_MOST_TAPS)).argmax(), captured.shape
    )
    return float(delays[delay]), int(taps) + 1


@cache
def _interpolator() -> Array:
    offsets = np.arange(-3, 5) - np.arange(129)[:, None] / 128
    weights = np.sinc(offsets) * np.i0(4.5 * np.sqrt(1 - (offsets / 4.01) ** 2))
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


def _resample(samples: Array, places: Array) -> Array:
    whole = np.clip(np.floor(places).astype(int), 3, len(samples) - 5)
    weights = _interpolator()[np.clip(np.rint((places - whole) * 128).astype(int), 0, 128)]
    return np.einsum("ij,ij->i", sliding_window_view(samples, 8)[whole - 3], weights)


def _echoes(known: Array, taps: int) -> Array:
    """[symbols, taps]: each known symbol and those before it."""
    return sliding_window_view(np.pad(known, (taps - 1, 0)), taps)[:, ::-1]


def _preamble_fit(symbols: Array, known: Array, taps: int) -> tuple[Array, float]:
    """Least-squares taps from the preamble alone, and the noise variance that is left."""
    rows, heard = _echoes(known[:PREAMBLE], taps)[8:-8], symbols[8 : PREAMBLE - 8]
    gains = np.linalg.lstsq(rows, heard, rcond=None)[0]
    return gains, float((np.abs(heard - rows @ gains) ** 2).sum() / (len(heard) - taps))


def _track(symbols: Array, known: Array, gains: Array, noise: float) -> tuple[Array, Array]:
    """Removes the wandering phase, and estimates the taps again from the whole burst."""
    signal, piece = float(np.vdot(gains, gains).real), 64
    # Under the pilots the data count as noise, so the preamble weighs more.
    weighted = known * np.where(
        np.arange(len(known)) < PREAMBLE, 1 / (noise + signal / 100), 1 / (noise + signal)
    ).astype("f4")
    width = _PHASE_SNR * (noise + signal) / (signal * PILOT_AMPLITUDE**2) / piece
    turned = symbols
    for _ in range(2):
        products = symbols * np.convolve(weighted, gains.astype("c8"))[: len(symbols)].conj()
        pieces = np.add.reduceat(products, np.arange(0, len(symbols), piece))
        smooth = ndimage.gaussian_filter1d(pieces, min(width / 3.5, len(pieces)), mode="constant")
        turned = (
            symbols * np.repeat(np.exp(-1j * np.angle(smooth)).astype("c8"), piece)[: len(symbols)]
        )
        shifts = range(len(gains))
        gram = [np.vdot(weighted[: len(known) - d], known[d:]) for d in shifts]
        matrix = np.array(
            [[gram[i - j] if i >= j else np.conj(gram[j - i]) for j in shifts] for i in shifts]
        )
        gains = np.linalg.solve(
            matrix, [np.vdot(weighted[: len(known) - d], turned[d:]) for d in shifts]
        )
    return turned, gains


def receive_burst(samples: Array, frequency: float, frame: int) -> Received:
    """From matched-filtered samples whose burst starts MARGIN in, at about `frequency`."""
    known = known_symbols(frame)
    level = float(np.abs(samples[MARGIN:][: _GAP * PREAMBLE]).mean()) + 1e-20
    samples = samples * rotation(-frequency, len(samples)) * np.float32(1 / level)
    offset, drift, response = _frequency_and_clock(_block_responses(samples, frame))
    lags = np.abs(fft.ifft(response)) ** 2
    delay, taps = _first_tap(response, float(np.median(lags) / np.log(2) / lags.max()))

    places = MARGIN + delay + np.arange(len(known)) * (_GAP + drift / _BLOCK)
    symbols = _resample(samples, places) * rotation(-offset / _BLOCK, len(known))
    symbols, gains = _track(symbols, known, *_preamble_fit(symbols, known, taps))
    signal = float(np.vdot(gains, gains).real) + 1e-30
    noise = _preamble_fit(symbols, known, taps)[1]
    data = (symbols - np.convolve(known, gains.astype("c8"))[: len(known)])[PREAMBLE:-TAIL]
    # Errors in the phase and the taps act as noise too, so the SNR never reads above 25 dB.
    snr = float(np.clip(-10 * np.log10(noise / signal + 10**-2.5), -30, 25))
    return Received(data / np.float32(np.sqrt(signal)), Isi(snr, tuple(gains / np.sqrt(signal))))


def equalized(received: Received) -> tuple[Array, Awgn]:
    """For codes of memoryless channels: an unbiased linear MMSE equaliser, and the SNR after it."""
    samples, channel = received
    size = fft.next_fast_len(len(samples) + 256)
    response = fft.fft(np.array(channel.taps, np.complex64), size)
    inverse = response.conj() / (np.abs(response) ** 2 + np.float32(10 ** (-channel.snr / 10)))
    bias = float(np.clip((inverse * response).real.mean(), 1e-6, 1 - 1e-6))
    symbols = fft.ifft(fft.fft(samples, size) * inverse)[: len(samples)] / np.float32(bias)
    return symbols, Awgn(10 * np.log10(bias / (1 - bias)))
