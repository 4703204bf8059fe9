"""Channel text in which a number is a range, FIRST..LAST/STEP."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from ..core.errors import InputError, require

MAX_POINTS = 1000

_NUMBER = r"\s*([-+]?(?:\d{1,20}(?:\.\d{1,20})?|\.\d{1,20})(?:[eE][-+]?\d{1,2})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.(?!\.){_NUMBER}/{_NUMBER}", re.ASCII)
_UNNAMED = {"bec": "erasure", "bsc": "crossover", "awgn": "snr"}


@dataclass(frozen=True)
class Range:
    """The parameter that varies, and each of its values as text."""

    name: str
    values: tuple[str, ...]


def _values(text: str) -> tuple[str, ...]:
    shown = f"{text.strip()!r:.60}"
    match = _RANGE.fullmatch(text.replace("\N{MINUS SIGN}", "-"))
    if not match:
        raise InputError(f"bad range {shown}: write FIRST..LAST/STEP, like 0..10/2")
    # In decimal, so that 0.1..0.3/0.1 ends at exactly 0.3.
    first, last, step = map(Decimal, match.groups())
    require(step, f"bad range {shown}: its step is zero")
    require(step > 0 or last <= first, f"bad range {shown}: its step leads away from its end")
    step = step.copy_sign(last - first)
    count = int((last - first) / step) + 1
    require(count <= MAX_POINTS, f"the range {shown} has more than {MAX_POINTS:,} points")
    return tuple(f"{(first + index * step).normalize():f}" for index in range(count))


def split_ranges(channel: str) -> Iterator[str | Range]:
    """Cuts a channel's text into its ranges and the text between them.

    >>> list(split_ranges("bec:0.1..0.3/0.1"))
    ['bec', ':', Range(name='erasure', values=('0.1', '0.2', '0.3'))]
    """
    model, _, rest = channel.partition(":")
    if ".." not in rest or rest.lstrip().startswith("file="):
        yield channel
        return
    yield model
    for part in rest.split(":"):
        key, equals, value = part.rpartition("=")
        name = key.strip() or _UNNAMED.get(model.strip().lower(), "")
        entries = value.split(",")
        for number, entry in enumerate(entries, start=1):
            yield f":{key}{equals}" if number == 1 else ","
            label = f"{name}{number}" if len(entries) > 1 else name
            yield Range(label, _values(entry)) if ".." in entry else entry
