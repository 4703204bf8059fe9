"""Taps among the variables that MATLAB or Octave has saved: which they are, and Octave's text."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from ..core.errors import InputError, require
from ..core.numbers import real_number, whole_number
from .base import MAX_MEMORY

_USUAL_NAMES = ("h", "taps")
_OCTAVE_VARIABLE = re.compile(r"^# name: (\w+)[ \t]*\n# type: (.*)\n", re.MULTILINE)
_FULL_TYPE = re.compile(r"(global )?(float |u?int\d+ )?(complex )?(scalar|matrix)")


class Variable(NamedTuple):
    name: str
    taps: tuple[complex, ...]


def require_vector(shape: tuple[int, ...]) -> None:
    count = math.prod(shape)
    require(
        count == max(shape, default=1) and count <= MAX_MEMORY + 1,
        f"taps are a vector of at most {MAX_MEMORY + 1} real or complex numbers, not an array of "
        f"shape {list(shape)!s:.40}",
    )


def choose(shapes: Mapping[str, tuple[int, ...] | None]) -> str:
    """The variable with a usual name, or else the only one that is not a single number.

    >>> choose({"room": (1, 5), "snr": (1, 1)}), choose({"h": (5, 1), "signal": (1, 900)})
    ('room', 'h')
    """
    sizes = {name: shape and math.prod(shape) for name, shape in shapes.items()}
    if usual := [name for name in _USUAL_NAMES if name in sizes]:
        # Another of the same length may hold their delays, their other part, or another channel.
        names = [name for name, size in sizes.items() if size == sizes[usual[0]] or name in usual]
    else:
        names = [name for name, size in sizes.items() if size != 1] or list(sizes)
    require(names, "it holds no variables")
    listed = ", ".join(f"{name!r:.40}" for name in names[:20])
    require(len(names) == 1, f"the taps may be in any of {listed}; save them by themselves")
    shape = shapes[names[0]]
    if not shape:
        raise InputError(f"its variable {listed} is not a full array of numbers; save it as one")
    require_vector(shape)
    return names[0]


def is_octave(text: str) -> bool:
    return bool(_OCTAVE_VARIABLE.search(text))


def _shape_and_numbers(kind: str, body: str) -> tuple[tuple[int, ...] | None, list[str]]:
    if not _FULL_TYPE.fullmatch(kind.strip()):
        return None, []
    words = re.sub(r"#.*", "", body).split()
    header = dict(re.findall(r"^# (rows|columns|ndims): (\d+)", body, re.MULTILINE))
    if "ndims" in header:
        count = whole_number(header["ndims"], "ndims")
        sizes, words = words[:count], words[count:]
    else:
        sizes = [header.get("rows", "1"), header.get("columns", "1")]
    return tuple(whole_number(size, "a size") for size in sizes), words


def _tap(word: str) -> complex:
    pair = re.fullmatch(r"\((.*),(.*)\)", word)
    return complex(*(real_number(part, "a tap") for part in (pair.groups() if pair else [word])))


def parse_octave(text: str) -> Variable:
    """From what Octave's `save` writes by default."""
    _, *pieces = _OCTAVE_VARIABLE.split(text)
    names = pieces[::3]
    require(len(set(names)) == len(names), "it repeats a name; save the taps by themselves")
    saved = dict(zip(names, map(_shape_and_numbers, pieces[1::3], pieces[2::3]), strict=True))
    name = choose({name: shape for name, (shape, _) in saved.items()})
    shape, words = saved[name]
    count = math.prod(shape or ())
    require(len(words) == count, f"{name!r:.40} should have {count} taps, but has {len(words):,}")
    return Variable(name, tuple(map(_tap, words)))
