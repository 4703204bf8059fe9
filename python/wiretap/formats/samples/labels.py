"""What other programs tell of a recording in its name, or in a text file beside it."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError, log, require
from ...core.files import read_text
from .metadata import hertz
from .sample_types import ALIASES, NAMES

_NUMBER = r"\d+(?:\.\d+)?"
_FACTORS = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}

# A number is not taken if it may be the end of another, as in 2_4Msps or 2,4Msps.
_START = r"(?<![a-z\d.,])(?<!\b\d_)(?<!\b\d\d_)(?<!_\d_)"
_GQRX = r"_(?P<frequency>\d+)_(?P<rate>\d+)_fc\.raw\Z"
_URH_NUMBER = r"\d+(?:[_.,]\d+)?[kmg]?"  # It writes the decimal point as an underscore.
_URH = rf"-(?P<frequency>{_URH_NUMBER})hz-(?P<rate>{_URH_NUMBER})sps"
_SATDUMP = r"_(?P<rate>\d+)sps_(?P<frequency>\d+)hz\."
_SATDUMP_TYPES = {"s8": "ci8", "s16": "ci16", "f32": "cf32"}
# With their units, or as rtl_433 has them: a bare M is a frequency, and a bare k a rate.
_RATE = rf"{_START}({_NUMBER}(?:[kmg]?(?=sps(?![a-z]))|k(?=\.[a-z])))"
_FREQUENCY = rf"{_START}({_NUMBER}(?:[kmg]?(?=hz(?![a-z]))|m(?=_{_NUMBER}k\.)))"

_PORTAPACK = (".c8", ".c16")


class Label(NamedTuple):
    """In Hz. Each is None if it is not given, or if several are."""

    rate: float | None
    frequency: float | None


def type_in_name(path: Path) -> str | None:
    name, suffix = path.name.lower(), path.suffix.lower().removeprefix(".")
    if name.endswith("_fc.raw"):
        return "cf32"
    # Elsewhere these suffixes mean real samples.
    if suffix in _SATDUMP_TYPES and re.search(_SATDUMP, name):
        return _SATDUMP_TYPES[suffix]
    bare = suffix.removesuffix("_le").removesuffix("_be")
    return suffix if bare in NAMES or bare in ALIASES else None


def _value(text: str) -> float:
    digits = text.rstrip("kmg")
    return round(float(re.sub("[_,]", ".", digits)) * _FACTORS[text[len(digits) :]], 3)


def _in_name(name: str) -> tuple[set[float], set[float]]:
    """The rates and the frequencies."""
    for form in (_GQRX, _URH, _SATDUMP):
        if found := re.search(form, name):
            return {_value(found["rate"])}, {_value(found["frequency"])}
    return set(map(_value, re.findall(_RATE, name))), set(map(_value, re.findall(_FREQUENCY, name)))


def _in_side_file(path: Path, key: str) -> set[float]:
    """A PortaPack writes lines of `key=value` into X.TXT. Any other line is passed over."""
    sides = [side for end in (".TXT", ".txt") if os.path.isfile(side := path.with_suffix(end))]
    if path.suffix.lower() not in _PORTAPACK or not sides:
        return set()
    try:
        text = read_text(sides[0], "side file", 1 << 20)
        values = [each.strip() for each in re.findall(rf"(?im)^[ \t]*{key}[ \t]*=(.*)", text)]
        for value in values:
            # A point could be a decimal one, or part the thousands.
            require(
                re.fullmatch(rf"\d+(\.0)?|{_NUMBER}[eE]\+?\d+", value),
                f"{value!r:.20} is not a whole number of Hz",
            )
        return set(map(float, values))
    except InputError as error:
        log.warning("the %s in %s is not used: %s", key, sides[0], error)
        return set()


def _only(values: set[float]) -> float | None:
    with suppress(InputError):
        return hertz(values.pop(), "it", positive=True) if len(values) == 1 else None
    return None


def label_of(path: Path) -> Label:
    rates, frequencies = _in_name(path.name.lower())
    return Label(
        _only(rates | _in_side_file(path, "sample_rate")),
        _only(frequencies | _in_side_file(path, "center_frequency")),
    )
