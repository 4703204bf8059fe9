"""A radio and its settings, before it is opened."""

import math
import sys
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ...blocks.resampling import check_samples_per_symbol
from ...core.errors import require
from ...core.public import public
from ...waveform.burst import SAMPLES_PER_SYMBOL
from .drivers import VIRTUAL, driver_behind
from .modules import driver_of
from .opened import DEFAULT_RATE, OpenRadio
from .soapy import open_soapy
from .virtual import open_virtual

_MOST_PPM = 1000


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


@public
@dataclass(frozen=True)
class Radio:
    """A radio and its settings. Nothing is opened before `sink` or `source` is called.

    `device` is SoapySDR's text, such as `driver=hackrf,serial=1234`, or that of the virtual radio,
    `driver=zmq,tx=ADDRESS,rx=ADDRESS`, which needs no frequency. `frequency` and `bandwidth` are
    in Hz, `rate` in samples a second and `gain` in dB. `ppm` is how fast its crystal runs: the
    tuning allows for that, and `true_rate` gives the result.

    With no gain, a transmitter takes its lowest and a receiver the middle of its range. With no
    bandwidth, it takes one that fits the signal. With no antenna, the driver's own is kept. With a
    rate of None, it takes one that suits it and carries 500 ksymbol/s.
    """

    device: str
    frequency: float | None = None
    rate: float | None = None
    gain: float | None = None
    antenna: str | None = None
    ppm: float = 0
    bandwidth: float | None = None

    def __post_init__(self) -> None:
        # Without a driver's name, SoapySDR opens whichever radio it finds first.
        require(
            isinstance(self.device, str) and self.device.isprintable() and driver_of(self.device),
            f"a device must name its driver, as in driver=hackrf; got {self.device!r}",
        )
        require(self.frequency is not None or self._is_virtual, f"{self.device} needs a frequency")
        sizes = {"frequency": self.frequency, "sample rate": self.rate, "bandwidth": self.bandwidth}
        for what, value in sizes.items():
            require(
                value is None or (_is_finite(value) and value > 0),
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
    def _is_virtual(self) -> bool:
        return driver_of(self.device) == VIRTUAL

    @property
    def crystal(self) -> float:
        """How many times too fast its clock and carrier run."""
        return 1 + self.ppm * 1e-6

    @property
    def true_rate(self) -> float | None:
        return self.rate and self.rate * self.crystal

    @property
    def gain_is_reduction(self) -> bool:
        """Whether a larger `gain` gives a weaker signal, as on an SDRplay."""
        return driver_behind(self.device).gain_is_reduction

    def sink(self) -> Any:
        """A block that transmits complex64 samples."""
        return self.open(transmit=True).block

    def source(self) -> Any:
        """A block that receives complex64 samples. It never ends by itself."""
        return self.open(transmit=False).block

    def open(self, *, transmit: bool, symbol_rate: float | None = None) -> OpenRadio:
        """Tunes it, and prints what it reports on stderr. The default is half of `rate` symbols."""
        symbol_rate = symbol_rate or (self.rate or DEFAULT_RATE) / SAMPLES_PER_SYMBOL
        opened = (open_virtual if self._is_virtual else open_soapy)(self, transmit, symbol_rate)
        check_samples_per_symbol(opened.samples_per_symbol)
        action = "transmitting" if transmit else "receiving"
        print(f"{action} {symbol_rate / 1e3:.10g} ksymbol/s: {opened.settings}", file=sys.stderr)
        return opened
