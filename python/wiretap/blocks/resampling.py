"""GNU Radio's resamplers, between two samples a symbol and a radio's own rate."""

import math
from fractions import Fraction
from numbers import Real
from typing import Any

from gnuradio import filter as gr_filter
from gnuradio.fft import window

from ..core.errors import require
from ..waveform.burst import ROLL_OFF, SAMPLES_PER_SYMBOL

MOST_SAMPLES_PER_SYMBOL = 1000

_PHASES = 32

# In symbol rates. A receiver must pass a signal that is off by a quarter of one.
_SENT_EDGE, _HEARD_EDGE = (1 + ROLL_OFF) / 2, 0.83


def check_samples_per_symbol(count: float) -> None:
    # A crystal's error may take two samples a symbol a little under.
    require(
        isinstance(count, Real) and 1.99 <= count <= MOST_SAMPLES_PER_SYMBOL,
        f"a symbol must last from 2 to {MOST_SAMPLES_PER_SYMBOL:,} samples, not {count!r:.8}",
    )


def _resampler(before: float, after: float, edge: float) -> list[Any]:
    """From `before` samples a symbol to `after`. Nothing folds onto the band within `edge`."""

    def taps(phases: int) -> Any:
        width = SAMPLES_PER_SYMBOL - 2 * edge
        # GNU Radio's estimate of the length is short for a Kaiser window.
        return gr_filter.firdes.low_pass_2(
            phases, phases * before, 1, width, 80, window.WIN_KAISER, 5.7
        )

    ratio = Fraction(after / before).limit_denominator(512)
    if not math.isclose(ratio, after / before, rel_tol=1e-9):
        return [gr_filter.pfb_arb_resampler_ccf(after / before, taps(_PHASES), _PHASES)]
    if ratio == 1:
        return []
    up, down = ratio.as_integer_ratio()
    return [gr_filter.rational_resampler_ccf(up, down, taps(up))]


def to_radio(samples_per_symbol: float) -> list[Any]:
    """One block, or none."""
    check_samples_per_symbol(samples_per_symbol)
    return _resampler(SAMPLES_PER_SYMBOL, samples_per_symbol, _SENT_EDGE)


def from_radio(samples_per_symbol: float) -> list[Any]:
    """One block, or none."""
    check_samples_per_symbol(samples_per_symbol)
    return _resampler(samples_per_symbol, SAMPLES_PER_SYMBOL, _HEARD_EDGE)
