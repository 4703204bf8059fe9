"""The text that names a channel, on the command line, in Python and in GRC."""

from inspect import Parameter, signature
from typing import Any, TypeAlias

from ..core.errors import InputError, require
from ..core.numbers import real_number, whole_number
from ..core.public import public
from .base import Channel
from .discrete import Bec, Bsc, Dmc
from .fading import Rayleigh
from .gaussian import Awgn, Isi
from .lists import read_list
from .parts import file_named, split_parts
from .phased_array import phased_array
from .tap_file import read_taps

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


def _value(text: str, annotation: Any, name: str) -> Any:
    if annotation == tuple[complex, ...]:
        return read_list(text, name)
    if annotation == tuple[float, ...]:
        values = read_list(text, name)
        require(not any(value.imag for value in values), f"{name} must be real, not complex")
        return tuple(value.real for value in values)
    if annotation is int:
        return whole_number(text, name)
    return real_number(text, name, "dB" if name == "snr" else "")


def _build(model: Any, example: str, parts: list[str], allow_files: bool) -> Channel:
    parameters = signature(model).parameters
    given: dict[str, Any] = {}
    for part in parts:
        if model in (Dmc, Isi) and (path := file_named(part)) is not None:
            require(allow_files, "it may not name a file here")
            if model is Dmc:
                require(not given, "give either a file or the rows zero and one, not both")
                return Dmc.from_file(path)
            require("taps" not in given, "taps is given twice")
            given["taps"] = read_taps(path)
            continue
        name, equals, text = (piece.strip() for piece in part.partition("="))
        if not equals and len(parameters) == 1:
            name, text = next(iter(parameters)), name
        name = name.lower()
        require(name in parameters, f"{name!r:.40} is not a parameter; write it like {example}")
        require(name not in given, f"{name} is given twice")
        given[name] = _value(text, parameters[name].annotation, name)
    for name in parameters:
        known = name in given or parameters[name].default is not Parameter.empty
        require(known, f"{name} is missing; write it like {example}")
    channel: Channel = model(**given)
    return channel


@public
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
        return _build(*_MODELS[name], split_parts(name, rest) if rest else [], allow_files)
    except InputError as error:
        raise InputError(f"bad channel {shown}: {error}") from None


def as_isi(channel: ChannelLike) -> Isi:
    """The taps and the noise of a Gaussian channel; white noise has the one tap 1."""
    model = parse_channel(channel)
    model = Isi(model.snr, (1,)) if isinstance(model, Awgn) else model
    if not isinstance(model, Isi):
        raise InputError(f"this needs isi, array or awgn channels, not {model}")
    return model
