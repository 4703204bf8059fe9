"""Channel text in which a number is a range, FIRST..LAST/STEP."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from ..core.errors import InputError, require
from ..core.numbers import plain
from .parts import file_named, split_parts

MAX_POINTS = 1000

_NUMBER = r"\s*([-+]?(?:\d{1,20}(?:\.\d{1,20})?|\.\d{1,20})(?:[eE][-+]?\d{1,2})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.(?!\.){_NUMBER}/{_NUMBER}", re.ASCII)
_DECIBELS = re.compile(r"(?<=\d) ?dB(?=\s*(?:\.\.|/|$))", re.IGNORECASE)
_LISTS = ("taps", "zero", "one")
_UNNAMED = {"bec": "erasure", "bsc": "crossover", "awgn": "snr"}


@dataclass(frozen=True)
class Range:
    """The parameter that varies, and each of its values as text."""

    name: str
    values: tuple[str, ...]


def _values(text: str, name: str) -> tuple[str, ...]:
    shown = f"{text.strip()!r:.60}"
    match = _RANGE.fullmatch(_DECIBELS.sub("", text) if name == "snr" else text)
    if not match:
        hint = ", with commas between a list's entries" if name in _LISTS else ""
        raise InputError(f"bad range {shown}: write FIRST..LAST/STEP, like 0..10/2{hint}")
    # In decimal, so that 0.1..0.3/0.1 ends at exactly 0.3.
    first, last, step = map(Decimal, match.groups())
    require(step, f"bad range {shown}: its step is zero")
    require(step > 0 or last <= first, f"bad range {shown}: its step leads away from its end")
    step = step.copy_sign(last - first)
    count = int((last - first) / step) + 1
    require(count <= MAX_POINTS, f"the range {shown} has more than {MAX_POINTS:,} points")
    return tuple(f"{(first + index * step).normalize():f}" for index in range(count))


def _has_range(part: str) -> bool:
    # Three dots that stand alone are NumPy's mark for entries left out; the list reader says so.
    return ".." in re.sub(r"(?<=\s)\.{3}(?=[\s,])", "", part) and file_named(part) is None


def split_ranges(channel: str) -> Iterator[str | Range]:
    """Cuts a channel's text into its ranges and the text between them.

    >>> list(split_ranges("bec:0.1..0.3/0.1"))
    ['bec', ':', Range(name='erasure', values=('0.1', '0.2', '0.3'))]
    """
    model, _, rest = channel.partition(":")
    kind = model.strip().lower()
    parts = split_parts(kind, rest)
    if not any(map(_has_range, parts)):
        yield channel
        return
    yield model
    for part in parts:
        yield ":"
        if not _has_range(part):
            yield part
            continue
        key, equals, value = plain(part).rpartition("=")
        name = key.strip().lower() or _UNNAMED.get(kind, "")
        value = value.strip()
        if name in _LISTS and value[:1] + value[-1:] in ("[]", "()"):
            value = value[1:-1]
        entries = [entry.strip() for entry in value.split(",")]
        for number, entry in enumerate(entries, start=1):
            if before := key + equals if number == 1 else ",":
                yield before
            label = f"{name}{number}" if len(entries) > 1 else name
            yield Range(label, _values(entry, name)) if ".." in entry else entry
