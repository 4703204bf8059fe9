"""SoapySDR radios, as gr-soapy's own source and sink."""

import ctypes
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ...core.errors import InputError, log, require
from ...core.public import public
from .modules import arguments_of, cure_for, driver_of

# A driver may round the rate in silence, which the other end sees as a clock offset.
_RATE_TOLERANCE = 1e-4

_MOST_PPM = 1000

# Its driver offers 1 Msample/s, which is below the converters' range.
_HACKRF_LEAST_RATE = 2e6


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


def _require_within(what: str, value: float, unit: str, ranges: Sequence[Any]) -> None:
    """gr-soapy tunes to any frequency unchecked, and only logs a gain that it does not set."""
    limits = [(each.minimum(), each.maximum()) for each in ranges]
    offered = ", ".join(f"{a:.10g}" if a == b else f"{a:.10g} to {b:.10g}" for a, b in limits)
    require(
        not limits or any(low <= value <= high for low, high in limits),
        f"its {what} can be {offered} {unit}, not {value:.10g}",
    )


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


@public
@dataclass(frozen=True)
class Radio:
    """A SoapySDR device and its settings. Nothing is opened before `sink` or `source` is called.

    `device` is SoapySDR's text, such as `driver=hackrf,serial=1234`. `frequency` is in Hz, `rate`
    in samples a second and `gain` in dB. With no gain or antenna, the driver's own is kept. `ppm`
    is how fast its crystal runs: the tuning allows for that, and `true_rate` gives the result.
    """

    device: str
    frequency: float
    rate: float
    gain: float | None = None
    antenna: str | None = None
    ppm: float = 0

    def __post_init__(self) -> None:
        # Without a driver's name, SoapySDR opens whichever radio it finds first.
        require(
            isinstance(self.device, str) and self.device.isprintable() and driver_of(self.device),
            f"a device must name its driver, as in driver=hackrf; got {self.device!r}",
        )
        for what, value in (("frequency", self.frequency), ("sample rate", self.rate)):
            require(
                _is_finite(value) and value > 0,
                f"the {what} must be a positive number, not {value!r}",
            )
        require(
            self.gain is None or _is_finite(self.gain),
            f"the gain must be a number of dB, not {self.gain!r}",
        )
        require(
            self.antenna is None or (isinstance(self.antenna, str) and self.antenna),
            f"the antenna must be a name, not {self.antenna!r}",
        )
        require(
            _is_finite(self.ppm) and abs(self.ppm) <= _MOST_PPM,
            f"a crystal's error must be within {_MOST_PPM:,} ppm, not {self.ppm!r}",
        )

    @property
    def true_rate(self) -> float:
        return self.rate * (1 + self.ppm * 1e-6)

    def sink(self) -> Any:
        """A block that transmits complex64 samples."""
        return self._open("sink", "transmit")

    def source(self) -> Any:
        """A block that receives complex64 samples. It never ends by itself."""
        return self._open("source", "receive")

    def _open(self, kind: str, action: str) -> Any:
        try:
            from gnuradio import soapy
        except ImportError:
            raise InputError("a radio needs gr-soapy, which this GNU Radio lacks") from None
        try:
            with _printing_to_stderr():
                block = getattr(soapy, kind)(self.device, "fc32", 1, "", "", [""], [""])
                self._configure(block)
        except (RuntimeError, ValueError, IndexError) as error:
            cause = " ".join(str(error).split()).removeprefix(f"{kind}: ")
            if cause.endswith("make() no match"):
                cause = f"SoapySDR has no such driver; {cure_for(driver_of(self.device))}"
            raise InputError(f"cannot {action} with {self.device}: {cause}") from None
        # GNU Radio logs to stdout, so the block may log only if that leads where stderr does.
        if not os.path.sameopenfile(1, 2):
            block.set_log_level("off")
        return block

    def _configure(self, block: Any) -> None:
        _require_within("sample rate", self.rate, "Hz", block.get_sample_rate_range(0))
        if "hackrf" in arguments_of(self.device).values() and self.rate < _HACKRF_LEAST_RATE:
            log.warning(
                "a HackRF works from 2e6 samples a second; give --rate 8e6 and a --symbol-rate"
            )
        block.set_sample_rate(0, self.rate)
        actual = block.get_sample_rate(0)
        require(
            math.isclose(actual, self.rate, rel_tol=_RATE_TOLERANCE),
            f"its nearest sample rate to {self.rate:.10g} Hz is {actual:.10g}",
        )
        if self.antenna is not None:
            block.set_antenna(0, self.antenna)
        _require_within("frequency", self.frequency, "Hz", block.get_frequency_range(0))
        block.set_frequency(0, self.frequency / (1 + self.ppm * 1e-6))
        if self.gain is not None:
            _require_within("gain", self.gain, "dB", [block.get_gain_range(0)])
            if block.has_gain_mode(0):
                block.set_gain_mode(0, False)
            block.set_gain(0, self.gain)
