"""The options with which `alice` and `bob` use a radio."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import InputError, require
from .parsing import given
from .party import positive

if TYPE_CHECKING:
    from ..flowgraphs.radio.device import Radio

_OPTIONS = (
    click.option("--device", metavar="ARGS", help="A SoapySDR radio, such as driver=hackrf."),
    click.option("--frequency", metavar="HZ", type=positive(10**12), help="Needed with --device."),
    click.option(
        "--rate",
        metavar="N",
        type=positive(10**12),
        default=1_000_000,
        show_default=True,
        help="Samples a second; two make a symbol.",
    ),
    click.option("--gain", metavar="DB", type=float, help="By default the driver's own."),
    click.option("--antenna", metavar="NAME", help="By default the driver's own."),
    click.option("--record", metavar="X.sigmf-meta", help="Write the radio's samples as SigMF."),
)


def options(command: Callable[..., int]) -> Callable[..., int]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def refuse(names: tuple[str, ...], reason: str) -> None:
    """Refuses whichever of these parameters was given, rather than ignore it."""
    for flag in given(*names):
        raise InputError(f"{flag} {reason}")


def chosen(device: str | None, **settings: Any) -> "Radio | None":
    from ..flowgraphs.radio.device import Radio

    if device is None:
        refuse(("frequency", "gain", "antenna"), "needs --device")
        return None
    require(settings["frequency"] is not None, "--device needs --frequency")
    return Radio(device, **settings)
