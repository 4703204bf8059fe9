"""The options with which a command uses a radio, or a recording of one."""

from typing import TYPE_CHECKING, Any

import click

from ...core.errors import InputError, require
from .parsing import given
from .party import positive
from .shared import together

if TYPE_CHECKING:
    from ...flowgraphs.radio.antenna import Listening
    from ...flowgraphs.radio.device import Radio

rates = together(
    click.option(
        "--rate",
        metavar="N",
        type=positive(10**12),
        default=1_000_000,
        show_default=True,
        help="Samples a second. Without it, a radio that needs more takes more.",
    ),
    click.option(
        "--symbol-rate",
        metavar="N",
        type=positive(10**12),
        help="Symbols a second, the same at both ends; by default half of --rate, or 500,000.",
    ),
)
options = together(
    click.option(
        "--device",
        metavar="ARGS",
        help="A SoapySDR radio, such as driver=hackrf, or driver=zmq,tx=ADDR,rx=ADDR.",
    ),
    click.option(
        "--frequency", metavar="HZ", type=positive(10**12), help="Needed by a real radio."
    ),
    rates,
    click.option(
        "--ppm", metavar="N", type=float, default=0, help="How fast this radio's crystal runs."
    ),
    click.option(
        "--gain",
        metavar="DB",
        type=float,
        help="By default the lowest to transmit, and mid-range to receive.",
    ),
    click.option(
        "--bandwidth",
        metavar="HZ",
        type=positive(10**12),
        help="Of the radio's filter; by default it fits the signal.",
    ),
    click.option("--antenna", metavar="NAME", help="By default the driver's own."),
    click.option("--record", metavar="X.sigmf-meta", help="Write the radio's samples as SigMF."),
)
listening_options = together(
    options,
    click.option(
        "--replay", metavar="FILE", help="A radio's samples: a file, a FIFO, or - for stdin."
    ),
    click.option("--type", "datatype", metavar="T", help="Of a raw file: cf32, ci16_be, cu8, etc."),
)


def refuse(names: tuple[str, ...], reason: str) -> None:
    """Refuses whichever of these parameters was given, rather than ignore it."""
    for flag in given(*names):
        raise InputError(f"{flag} {reason}")


def require_frequency(device: str, frequency: float | None) -> None:
    from ...flowgraphs.radio.drivers import VIRTUAL
    from ...flowgraphs.radio.modules import driver_of

    require(frequency is not None or driver_of(device) == VIRTUAL, "--device needs --frequency")


def chosen(device: str | None, **settings: Any) -> "Radio | None":
    from ...flowgraphs.radio.device import Radio

    if device is None:
        refuse(("frequency", "gain", "bandwidth", "antenna", "ppm"), "needs --device")
        return None
    require_frequency(device, settings["frequency"])
    if not given("rate"):
        del settings["rate"]
    return Radio(device, **settings)


def listening(
    symbol_rate: float | None,
    record: str | None,
    replay: str | None,
    datatype: str | None,
    **settings: Any,
) -> "Listening | None":
    """What `listening_options` ask for, if anything."""
    from ...flowgraphs.radio.antenna import Listening

    if replay is None:
        refuse(("datatype",), "needs --replay")
    else:
        refuse(("device",), "and --replay are two sources; give one")
    if device := chosen(**settings):
        return Listening(device, symbol_rate, record)
    refuse(("record",), "needs --device")
    if replay is None:
        refuse(("rate", "symbol_rate"), "needs --device or --replay")
        return None
    return Listening(
        replay, symbol_rate, None, settings["rate"] if given("rate") else None, datatype
    )
