"""Single numbers, as people type them and programs print them."""

import re
from decimal import Decimal

from .errors import InputError, require

# Python would read 1_0 as ten. Only groups of three are surely meant that way.
_DIGITS = r"(?:\d{1,3}(?:_\d{3})+|\d+)"
UNSIGNED = rf"(?:(?:{_DIGITS}(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?|nan)"
"""A pattern for a number with no sign, in lower case."""

_REAL = re.compile(rf"[-+]?{UNSIGNED}")
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.(?:float|complex|u?int)\d+(?=\()")
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\ufeff", "")
)
_MOST_DIGITS = 100


def plain(text: str) -> str:
    """`text` with ASCII for typeset minus signs and spaces, and (2.0) for np.float64(2.0)."""
    text = text if text.isascii() else text.translate(_TYPOGRAPHY)
    return _NUMPY_SCALAR.sub("", text)


def _bare(text: str) -> str:
    text = plain(text).strip()
    return text[1:-1].strip() if text.startswith("(") and text.endswith(")") else text


def to_real(text: str) -> float | None:
    """The number that `text` is and nothing more, or None."""
    return float(text) if _REAL.fullmatch(text.lower()) else None


def real_number(text: str, name: str, unit: str = "") -> float:
    """A number, which its `unit` may follow.

    >>> real_number("-3 dB", "snr", "dB")
    -3.0
    """
    value = to_real(_bare(plain(text).strip().lower().removesuffix(unit.lower())))
    if value is None:
        raise InputError(f"{name} must be a number such as 0.25, not {text.strip()!r:.40}")
    return value


def whole_number(text: str, name: str = "a count") -> int:
    """An integer, exactly, which may be written with an exponent.

    >>> whole_number("1e5"), whole_number("2.5e3"), whole_number("-7")
    (100000, 2500, -7)
    """
    bare = _bare(text)
    fault = f"{name} must be a whole number such as 5000 or 5e3, not {text.strip()!r:.40}"
    # In much of the world 5.000 is five thousand.
    require(to_real(bare) is not None and not re.fullmatch(r"[-+]?\d{1,3}\.000", bare), fault)
    try:
        value = Decimal(bare)
    except ArithmeticError:
        raise InputError(fault) from None
    require(value.is_finite() and value.adjusted() < _MOST_DIGITS, fault)
    require(value == int(value), fault)
    return int(value)


def counted(number: int, noun: str) -> str:
    """Such as "1 tap" or "2,000 taps"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"
