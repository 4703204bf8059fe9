"""Opening a SoapySDR radio as gr-soapy's own source or sink, with nothing left as it booted."""

import ctypes
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, cast

from ...core.errors import InputError, log, require
from ...waveform.burst import ROLL_OFF
from .drivers import driver_behind
from .modules import cure_for, driver_of, set_unlisted_rate
from .opened import DEFAULT_RATE, OpenRadio

if TYPE_CHECKING:
    from .device import Radio

# A radio that rounds the rate by more than this cannot do it.
_RATE_TOLERANCE = 1e-4

# In symbol rates. The receiver looks at two, and an analogue filter droops towards its edges.
_BANDWIDTH = 3

# A healthy driver takes samples many times a second.
_STALL_SECONDS = 5

# A refusal lists no more ranges than this.
_MOST_LISTED = 4

Limits = Sequence[tuple[float, float]]


def open_soapy(radio: "Radio", transmit: bool, symbol_rate: float) -> OpenRadio:
    try:
        from gnuradio import soapy
    except ImportError:
        raise InputError("a radio needs gr-soapy, which this GNU Radio lacks") from None
    driver = driver_behind(radio.device)
    kind, action = ("sink", "transmit") if transmit else ("source", "receive")
    try:
        with _printing_to_stderr():
            stream = driver.stream if transmit else ""
            block = getattr(soapy, kind)(radio.device, "fc32", 1, "", stream, [""], [""])
            settings = _Tuner(block, radio, transmit).tune(symbol_rate)
            _try_stream(block)
    except (RuntimeError, ValueError, IndexError) as error:
        cause = " ".join(str(error).split()).removeprefix(f"{kind}: ")
        if cause.endswith("make() no match"):
            cause = f"SoapySDR has no such driver; {cure_for(driver_of(radio.device))}"
        raise InputError(f"cannot {action} with {radio.device}: {cause}") from None
    # It would warn of every failed transfer, and GNU Radio logs to stdout, which may carry data.
    block.set_log_level("error" if os.path.sameopenfile(1, 2) else "off")
    rate = block.get_sample_rate(0) * radio.crystal
    return OpenRadio(block, rate, symbol_rate, driver.queue, settings, _STALL_SECONDS)


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    """Drivers print banners as they open, and stdout may be carrying data."""
    flush, stdout = ctypes.CDLL(None).fflush, os.dup(1)
    flush(None)
    os.dup2(2, 1)
    try:
        yield
    finally:
        flush(None)
        os.dup2(stdout, 1)
        os.close(stdout)


def _try_stream(block: Any) -> None:
    """If a driver threw as a flowgraph started, GNU Radio would wait for its block for ever."""
    try:
        block.start()
    except RuntimeError as error:
        raise InputError(f"its stream does not start: {error}") from None
    finally:
        block.stop()


class _Tuner:
    """Writes each setting. gr-soapy checks few, and only logs a gain that it does not set."""

    def __init__(self, block: Any, radio: "Radio", transmit: bool) -> None:
        self._block, self._radio, self._transmit = block, radio, transmit
        self._driver = driver_behind(radio.device)

    def tune(self, symbol_rate: float) -> str:
        """Returns what the radio then reports."""
        block, radio = self._block, self._radio
        if self._transmit:
            # Its carrier may leak as it tunes.
            block.set_gain(0, block.get_gain_range(0).minimum())
        self._set_rate()
        if radio.antenna is not None:
            block.set_antenna(0, radio.antenna)
        frequency = cast(float, radio.frequency)
        _require_within("frequency", frequency, "Hz", _limits(block.get_frequency_range(0)))
        block.set_frequency(0, frequency / radio.crystal)
        # What the radio offers for these two may depend on the frequency.
        self._set_bandwidth(symbol_rate)
        self._set_gain()
        return self._read_back()

    def _set_rate(self) -> None:
        block, driver = self._block, self._driver
        listed = _limits(block.get_sample_rate_range(0))
        rate = self._radio.rate or _least_from(max(DEFAULT_RATE, driver.usual_rate), listed)
        if driver.takes_any_rate and not _within(rate, listed):
            set_unlisted_rate(self._radio.device, self._transmit, rate)
        else:
            _require_within("sample rate", rate, "Hz", listed)
            block.set_sample_rate(0, rate)
        actual = block.get_sample_rate(0)
        require(
            math.isclose(actual, rate, rel_tol=_RATE_TOLERANCE),
            f"its nearest sample rate to {rate:.10g} Hz is {actual:.10g}",
        )
        if rate < driver.least_rate:
            log.warning(
                "a %s works from %ge6 samples a second; leave --rate out, or raise it",
                driver.name,
                driver.least_rate / 1e6,
            )

    def _set_bandwidth(self, symbol_rate: float) -> None:
        block, given = self._block, self._radio.bandwidth
        if not (offered := _limits(block.get_bandwidth_range(0))):
            require(given is None, "its bandwidth cannot be set")
            return
        rate, signal = block.get_sample_rate(0), (1 + ROLL_OFF) * symbol_rate
        if given is not None:
            # Drivers take values between those that they list, and round them.
            _require_within("bandwidth", given, "Hz", [(offered[0][0], offered[-1][1])])
        block.set_bandwidth(0, given or _least_from(min(_BANDWIDTH * symbol_rate, rate), offered))
        actual = block.get_bandwidth(0)
        # A symbol rate too high for the sample rate is refused later, and needs no warning too.
        if 0 < actual < signal < rate:
            log.warning("a bandwidth of %.10g Hz cuts the signal, of %.10g", actual, signal)
        if self._driver.folds and not self._transmit and actual > 2 * rate - signal:
            log.warning(
                "noise from a bandwidth of %.10g Hz folds onto the signal, so that a measured Eve "
                "seems weaker than she is; raise --rate",
                actual,
            )

    def _set_gain(self) -> None:
        block, gain = self._block, self._radio.gain
        # A step of the automatic gain within a burst loses its frame.
        if block.has_gain_mode(0):
            block.set_gain_mode(0, False)
        ((lowest, highest),) = limits = _limits([block.get_gain_range(0)])
        if gain is None:
            gain = lowest if self._transmit else (lowest + highest) // 2
        _require_within("gain", gain, "dB", limits)
        block.set_gain(0, gain)

    def _read_back(self) -> str:
        block = self._block
        name = "gain reduction" if self._driver.gain_is_reduction else "gain"
        gain = f"{name} {block.get_gain(0):g} dB"
        if self._radio.gain is None:
            gain += f" ({'the lowest' if self._transmit else 'mid-range'}, as none was given)"
        width = block.get_bandwidth(0)
        return (
            f"{block.get_sample_rate(0) / 1e6:.10g} Msample/s, "
            f"{block.get_frequency(0) / 1e6:.10g} MHz, {gain}, "
            f"bandwidth {f'{width / 1e6:.10g} MHz' if width > 0 else 'unknown'}, "
            f"antenna {block.get_antenna(0) or 'unknown'}"
        )


def _limits(ranges: Sequence[Any]) -> Limits:
    return sorted((each.minimum(), each.maximum()) for each in ranges)


def _within(value: float, limits: Limits) -> bool:
    return not limits or any(low <= value <= high for low, high in limits)


def _least_from(wanted: float, limits: Limits) -> float:
    """The least value on offer that is no less than `wanted`, or else the largest."""
    enough = (max(low, wanted) for low, high in limits if high >= wanted)
    return min(enough, default=limits[-1][1] if limits else wanted)


def _require_within(what: str, value: float, unit: str, limits: Limits) -> None:
    nearest = sorted(limits, key=lambda ends: min(abs(end - value) for end in ends))[:_MOST_LISTED]
    offered = ", ".join(
        f"{a:.10g}" if a == b else f"{a:.10g} to {b:.10g}" for a, b in sorted(nearest)
    )
    others = " among others" if len(limits) > len(nearest) else ""
    require(_within(value, limits), f"its {what} can be {offered} {unit}{others}, not {value:.10g}")
