"""The text that names a channel, on the command line, in Python and in GRC."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Any, TypeAlias

from ..core.errors import InputError, require
from .base import Channel
from .discrete import Bec, Bsc, Dmc
from .fading import Rayleigh
from .gaussian import Awgn, Isi
from .phased_array import phased_array

ChannelLike: TypeAlias = Channel | str

_MAX_TEXT = 1 << 18

# The text's parameters are those of the callable that makes the channel.
_MODELS: dict[str, tuple[Any, str]] = {
    "bec": (Bec, "bec:0.25"),
    "bsc": (Bsc, "bsc:0.02"),
    "awgn": (Awgn, "awgn:snr=2"),
    "isi": (Isi, "isi:snr=2:taps=0.8,0.3-0.5j"),
    "rayleigh": (Rayleigh, "rayleigh:snr=20:coherence=50"),
    "array": (phased_array, "array:snr=2:angle=45"),
    "dmc": (Dmc, "dmc:file=w.csv"),
}


def _complex(text: str) -> complex:
    compact = text.replace(" ", "")
    return complex(compact[:-1] + "j" if compact.endswith("i") else compact)


def _read(text: str, kind: Callable[[str], Any], name: str) -> Any:
    try:
        return kind(text)
    except ValueError:
        expected = "a whole number" if kind is int else "a number"
        raise InputError(f"{name} must be {expected}, not {text.strip()!r}") from None


def _value(text: str, annotation: Any, name: str) -> Any:
    if annotation == tuple[complex, ...]:
        return tuple(_read(part, _complex, "each tap") for part in text.split(","))
    if annotation == tuple[float, ...]:
        return tuple(_read(part, float, f"each entry of {name}") for part in text.split(","))
    return _read(text, annotation, name)


def _build(model: Any, example: str, parts: list[str]) -> Channel:
    parameters = signature(model).parameters
    given: dict[str, Any] = {}
    for part in parts:
        name, equals, text = (piece.strip() for piece in part.partition("="))
        if not equals and len(parameters) == 1:
            name, text = next(iter(parameters)), name
        require(name in parameters, f"{name!r} is not a parameter; write it like {example}")
        require(name not in given, f"{name} is given twice")
        given[name] = _value(text, parameters[name].annotation, name)
    for name in parameters:
        known = name in given or parameters[name].default is not Parameter.empty
        require(known, f"{name} is missing; write it like {example}")
    channel: Channel = model(**given)
    return channel


def parse_channel(channel: ChannelLike, *, allow_files: bool = True) -> Channel:
    """The channel that a text names. A channel passes through.

    >>> parse_channel("isi:snr=3:taps=1,-0.5j")
    Isi(snr=3.0, taps=((1+0j), -0.5j))
    """
    if isinstance(channel, Channel):
        return channel
    require(isinstance(channel, str), f"a channel is text such as awgn:snr=2, not {channel!r}")
    shown = repr(channel if len(channel) <= 90 else channel[:87] + "...")
    try:
        require(len(channel) <= _MAX_TEXT, f"it is longer than {_MAX_TEXT:,} characters")
        name, _, rest = (piece.strip() for piece in channel.partition(":"))
        name = name.lower()
        require(name in _MODELS, f"its model must be one of {', '.join(_MODELS)}")
        if name == "dmc" and rest.startswith("file="):
            require(allow_files, "it may not name a file here")
            return Dmc.from_file(rest.removeprefix("file="))
        # A minus sign copied from a paper is not the ASCII one.
        parts = rest.replace("\N{MINUS SIGN}", "-").split(":") if rest else []
        return _build(*_MODELS[name], parts)
    except InputError as error:
        raise InputError(f"bad channel {shown}: {error}") from None
