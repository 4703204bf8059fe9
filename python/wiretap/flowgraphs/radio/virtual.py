"""The virtual radio, `driver=zmq`: a pair of sockets in place of an antenna."""

from typing import TYPE_CHECKING

from ...core.errors import log, require
from .drivers import VIRTUAL, arguments_of
from .opened import DEFAULT_RATE, OpenRadio
from .virtual_blocks import VirtualSink, VirtualSource

if TYPE_CHECKING:
    from .device import Radio

_MOST_GAIN = 100

# Nothing waits in its sockets. This much silence lets a receiver's filters give up the last burst.
_TAIL_SECONDS = 0.05


def _address(device: str, end: str) -> str:
    arguments = arguments_of(device)
    unknown = sorted(arguments.keys() - {"driver", "tx", "rx"})
    require(not unknown, f"driver={VIRTUAL} takes tx and rx, not {', '.join(map(repr, unknown))}")
    action = "transmit" if end == "tx" else "receive"
    require(end in arguments, f"cannot {action} with {device}: add {end}=tcp://HOST:PORT")
    return arguments[end]


def open_virtual(radio: "Radio", transmit: bool, symbol_rate: float) -> OpenRadio:
    """Its gain is a plain factor, of 0 dB by default."""
    require(not radio.ppm, "a virtual radio has no crystal; the room's --crystal-ppm makes one")
    rate, gain = radio.rate or DEFAULT_RATE, radio.gain or 0
    require(
        abs(gain) <= _MOST_GAIN, f"its gain can be -{_MOST_GAIN} to {_MOST_GAIN} dB, not {gain}"
    )
    if radio.antenna or radio.bandwidth:
        log.warning("a virtual radio has no antenna and no filter to set")
    address, amplitude = _address(radio.device, "tx" if transmit else "rx"), 10 ** (gain / 20)
    block = VirtualSink(address, rate, amplitude) if transmit else VirtualSource(address, amplitude)
    settings = f"a virtual radio at {address}, {rate / 1e6:.10g} Msample/s, gain {gain:g} dB"
    return OpenRadio(block, rate, symbol_rate, int(_TAIL_SECONDS * rate), settings)
