"""What goes on the air: one burst for each frame. Version 1 of the waveform; see docs/radio.md.

Pilots are added to the symbols instead of being put between them. Gaps would break up the echoes
that an ISI code hides behind; a known sequence on top changes nothing that Eve can learn.
"""

import hashlib
import math
from functools import cache

import numpy as np

from ..core.arrays import Array, frozen
from ..core.pulses import root_raised_cosine

SAMPLES_PER_SYMBOL = 2
PREAMBLE = 512
TAIL = 64
PILOT_AMPLITUDE = 0.25

AMPLITUDE = 0.2
"""Puts a converter's range of 1 at 6.9 standard deviations of a multicarrier code's I and Q.

It is the same for every code, so that a channel measured with one holds for another.
"""

MARGIN = 128
"""Samples that a receiver needs before a burst's start."""

ROLL_OFF = 0.35
_PULSE_SYMBOLS = 16


def burst_symbols(frame: int) -> int:
    return PREAMBLE + frame + TAIL


@cache
def known_symbols(frame: int) -> Array:
    """A burst without its data: the preamble, then the pilots. QPSK, fixed by a hash."""
    count = burst_symbols(frame)
    bits = np.frombuffer(hashlib.shake_128(b"gr-wiretap burst 1").digest(count), np.uint8) & 3
    symbols = np.exp(0.5j * np.pi * (bits + 0.5))
    symbols[PREAMBLE:] *= PILOT_AMPLITUDE
    return frozen(symbols, np.complex64)


def bursts(frames: Array) -> Array:
    """[frames, symbols] to [frames, burst_symbols]."""
    return np.pad(frames, ((0, 0), (PREAMBLE, TAIL))) + known_symbols(frames.shape[1])


@cache
def pulse() -> Array:
    """A root raised cosine of unit energy."""
    reach = _PULSE_SYMBOLS * SAMPLES_PER_SYMBOL // 2
    taps = root_raised_cosine(np.arange(-reach, reach + 1) / SAMPLES_PER_SYMBOL, ROLL_OFF)
    return frozen(taps / np.linalg.norm(taps), float)


def derivative(symbols: Array) -> Array:
    """How matched-filtered symbols change as they are sampled later, for each symbol of delay."""
    slope = np.zeros_like(symbols)
    for step in range(1, 5):
        taper = math.cos(math.pi * ROLL_OFF * step) / (1 - (2 * ROLL_OFF * step) ** 2)
        slope[step:] += (-1) ** step / step * taper * symbols[:-step]
        slope[:-step] -= (-1) ** step / step * taper * symbols[step:]
    return slope


def shaping_taps() -> Array:
    """The transmit filter, for symbols that are SAMPLES_PER_SYMBOL apart."""
    return pulse() * AMPLITUDE * np.sqrt(SAMPLES_PER_SYMBOL)
