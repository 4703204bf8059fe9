"""The text that names a channel, on the command line, in Python and in GRC."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from inspect import Parameter, signature
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..core.errors import InputError, naming, require
from ..core.numbers import real_number, whole_number
from ..core.public import public
from .base import Channel, number_text
from .copies import combined
from .discrete import Bec, Bsc, Dmc
from .fading import Rayleigh
from .gaussian import Awgn, Isi, tap_text
from .lists import read_complex_list, read_list
from .parts import file_named, split_parts
from .phased_array import phased_array
from .tap_file import read_taps

ChannelLike: TypeAlias = Channel | str

_MAX_TEXT = 1 << 18
# A sweep's step may follow. A set holds every value between, so it means nothing there.
_INTERVAL = re.compile(r"([^/]{1,60}?)\.\.([^/]{1,60})(?:/([^/]{1,60}))?")
_LIST = re.compile(r"\b(taps|zero|one)=([-+.,\dej]*[\dj])")
_SHOWN_CHARACTERS = 64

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


class Interval(NamedTuple):
    """Every value from `low` to `high`."""

    low: float
    high: float


class Reading(NamedTuple):
    """A channel's text, read but not yet built. `extras` has any `tolerance` and `antennas`."""

    name: str
    given: dict[str, Any]
    extras: dict[str, Any]

    @property
    def is_set(self) -> bool:
        values = (*self.given.values(), *self.extras.values())
        return bool(self.extras.get("tolerance")) or any(isinstance(v, Interval) for v in values)

    def arguments(self) -> dict[str, Any]:
        """Those given, with the model's defaults."""
        parameters = signature(_MODELS[self.name][0]).parameters
        return {name: self.given.get(name, each.default) for name, each in parameters.items()}

    def build(self, **chosen: Any) -> Any:
        """The channel of one antenna, with these values in place of those given."""
        return _MODELS[self.name][0](**self.given | chosen)


def _value(text: str, annotation: Any, name: str) -> Any:
    if annotation in (tuple[complex, ...], tuple[float, ...]):
        ranged = re.search(r"\d\s*\.\.(?!\.)\s*[-+.\d]", text)
        require(not ranged, f"outside a sweep, {name} cannot hold a range; tolerance= covers taps")
        if annotation == tuple[complex, ...]:
            return read_complex_list(text, name)
        values = read_list(text, name)
        require(not any(value.imag for value in values), f"{name} must be real, not complex")
        return tuple(value.real for value in values)
    if annotation is str:
        return text.lower()
    if (found := _INTERVAL.fullmatch(text)) and "..." not in text:
        ends = [_value(end or "0", annotation, name) for end in found.groups()]
        plain = all(not isinstance(end, Interval) and math.isfinite(end) for end in ends)
        require(plain, f"the range of {name} needs two finite ends, as in 1..2")
        return Interval(*sorted(ends[:2]))
    if annotation is int:
        return whole_number(text, name)
    return real_number(text, name, "dB" if name == "snr" else "")


def value_text(value: Any) -> str:
    """Text that reads back as this value of a parameter."""
    if isinstance(value, Interval):
        return "..".join(map(number_text, value))
    if isinstance(value, tuple):
        return ",".join(map(tap_text, map(complex, value)))
    return value if isinstance(value, str) else number_text(value)


def shortened(text: str) -> str:
    """For a reader: the same words, with each channel's long lists cut. They will not read back.

    >>> shortened(f"Eve is {Isi(3, (0.5,) * 64)}.")
    'Eve is isi:snr=3:taps=0.5,0.5,...(64 in all).'
    """

    def cut(found: re.Match[str]) -> str:
        entries = found[2].split(",")
        if len(found[2]) <= _SHOWN_CHARACTERS or len(entries) <= 2:
            return found[0]
        return f"{found[1]}={entries[0]},{entries[1]},...({len(entries):,} in all)"

    return _LIST.sub(cut, text)


def _read(kind: str, parts: list[str], allow_files: bool) -> Reading:
    model, example = _MODELS[kind]
    parameters = signature(model).parameters
    types = {"antennas": int} | ({"tolerance": float} if kind in ("awgn", "isi", "array") else {})
    types |= {name: each.annotation for name, each in parameters.items()}
    given: dict[str, Any] = {}
    for part in parts:
        if model in (Dmc, Isi) and (path := file_named(part)) is not None:
            require(allow_files, "it may not name a file here")
            if model is Dmc:
                rows = given.keys() & parameters.keys()
                require(not rows, "give either a file or the rows zero and one, not both")
                given |= vars(Dmc.from_file(path))
            else:
                require("taps" not in given, "taps is given twice")
                given["taps"] = read_taps(path)
            continue
        name, equals, text = (piece.strip() for piece in part.partition("="))
        if not equals and len(parameters) == 1:
            name, text = next(iter(parameters)), name
        name = name.lower()
        require(name in types, f"{name!r:.40} is not a parameter; write it like {example}")
        require(name not in given, f"{name} is given twice")
        given[name] = _value(text, types[name], name)
    for name in parameters:
        known = name in given or parameters[name].default is not Parameter.empty
        require(known, f"{name} is missing; write it like {example}")
    require("rolloff" not in given or given.get("delays") == "exact", "rolloff needs delays=exact")
    extras = {name: given.pop(name) for name in types if name in given and name not in parameters}
    tolerance = np.ravel(extras.get("tolerance", 0))
    require(((tolerance >= 0) & (tolerance <= 1e6)).all(), "tolerance must lie from 0 to 1e6")
    return Reading(kind, given, extras)


@contextmanager
def reading(text: str, allow_files: bool = True) -> Iterator[Reading]:
    """Reads a channel's text. An error, here or in the body, quotes that text."""
    require(isinstance(text, str), f"a channel is text such as awgn:snr=2, not {text!r}")
    shown = repr(text if len(text) <= 90 else text[:87] + "...")
    with naming(f"bad channel {shown}"):
        require(len(text) <= _MAX_TEXT, f"it is longer than {_MAX_TEXT:,} characters")
        name, _, rest = (piece.strip() for piece in text.partition(":"))
        name = name.lower()
        require(name in _MODELS, f"its model must be one of {', '.join(_MODELS)}")
        yield _read(name, split_parts(name, rest) if rest else [], allow_files)


def _one(text: ChannelLike, allow_files: bool, ignoring: str = "") -> Channel:
    if isinstance(text, Channel):
        return text
    with reading(text, allow_files) as read:
        read.extras.pop(ignoring, None)
        require(not read.is_set, "it is a set of channels, and one is needed here")
        channel: Channel = combined(read.build(), read.extras.get("antennas", 1))
    return channel


@public
def parse_channel(channel: ChannelLike, *, allow_files: bool = True) -> Channel:
    """The channel that a text names. A channel passes through.

    >>> parse_channel("isi:snr=3:taps=1,-0.5j")
    Isi(snr=3.0, taps=((1+0j), -0.5j))
    """
    return _one(channel, allow_files)


def parse_bob(channel: ChannelLike) -> Channel:
    """As `parse_channel`, but of measured taps with a tolerance, Bob has the centre."""
    return _one(channel, True, ignoring="tolerance")


def as_isi(channel: ChannelLike) -> Isi:
    """The taps and the noise of a Gaussian channel; white noise has the one tap 1."""
    model = parse_channel(channel)
    model = Isi(model.snr, (1,)) if isinstance(model, Awgn) else model
    if not isinstance(model, Isi):
        raise InputError(f"this needs isi, array or awgn channels, not {model}")
    return model


def array_among(texts: Sequence[str]) -> Reading | None:
    """The first of these texts, or of the members of a set, that names a phased array."""
    for text in (member for each in texts for member in each.split(" | ")):
        if text.strip().lower().startswith("array"):
            with reading(text) as read:
                return read
    return None
