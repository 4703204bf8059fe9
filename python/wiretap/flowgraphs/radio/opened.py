"""A radio of any kind once it is open: all that its users need to know."""

from dataclasses import dataclass
from typing import Any

from gnuradio import gr

from ...blocks.base import Hierarchy
from ...blocks.transmitter import radio_transmitter
from ...schemes import WiretapCode
from ..running import Patience, Stalled

DEFAULT_RATE = 1e6
"""Samples a second. With no rate given, the symbol rate is half of this on every radio."""


@dataclass(frozen=True)
class OpenRadio:
    """One direction of a radio.

    Attributes:
        block: a sink or a source of complex64 samples.
        rate: its true samples a second, with the crystal's error.
        queue: at most this many samples lie between a sink and the air.
        settings: what the radio reports back, in words.
        patience: a sink that takes no sample for this many seconds has failed. None if it may wait.
    """

    block: Any
    rate: float
    symbol_rate: float
    queue: int
    settings: str = ""
    patience: float | None = None

    @property
    def samples_per_symbol(self) -> float:
        return self.rate / self.symbol_rate

    def transmitter(self, code: WiretapCode, *, sides: bool) -> radio_transmitter:
        """The block to put before this sink."""
        return radio_transmitter(code, sides, self.samples_per_symbol, self.rate, self.queue)

    def watched(self) -> Any:
        """The sink, for a transmitter that never lets it starve. If it fails, `run` says so."""
        return self.block if self.patience is None else _Watched(self.block, self.patience)


class _Watched(Hierarchy):
    """gr-soapy tells no one of a failed write, and tries it again for ever."""

    def __init__(self, sink: Any, seconds: float) -> None:
        super().__init__("wiretap_watched_radio", [gr.sizeof_gr_complex], [])
        self._sink, self._seconds, self._patience = sink, seconds, Patience(seconds)
        self.connect(self, sink)

    @property
    def error(self) -> Exception | None:
        if self._sink.detail().done() or not self._patience.spent(self._sink.nitems_read(0)):
            return None
        return Stalled(
            f"the radio took no sample for {self._seconds:g} s: check its cable and power"
        )
