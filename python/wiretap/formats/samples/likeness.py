"""Which type some raw bytes look like. It is for advice: no file is ever read by this guess."""

import numpy as np

from ...core.arrays import Array
from .sample_types import SampleType

EXCERPT = 1 << 17
"""So many bytes are enough to judge by."""

_FLOATS = ("cf32", "cf32_be", "cf64", "cf64_be")
_INTEGERS = ("ci8", "cu8", "ci16", "cu16", "ci16_be", "cu16_be", "ci32", "cu32")
_FEWEST_VALUES = 256

# A radio's floating-point values lie between these. Other bytes read as floats seldom do.
_SMALLEST, _LARGEST, _MOST_STRAYS = 1e-12, 1e10, 0.05

# In bits a byte. A wrong reading fills the type's range, and leaves next to none spare.
_CLEARLY_MORE = 0.4


def _values(data: bytes, stored: SampleType) -> Array:
    return np.frombuffer(data, stored.dtype, len(data) // stored.width)


def _are_floats(data: bytes, stored: SampleType) -> bool:
    with np.errstate(invalid="ignore"):
        sizes = np.abs(_values(data, stored))
        sizes = sizes[sizes != 0]
        usual = (sizes > _SMALLEST) & (sizes < _LARGEST)
    return len(sizes) >= _FEWEST_VALUES and usual.mean() > 1 - _MOST_STRAYS


def _spare_bits(data: bytes, stored: SampleType) -> float:
    """In each byte: what a Gaussian signal with the spread of these integers would not need."""
    values, half = _values(data, stored).astype(np.int64), 1 << (8 * stored.width - 1)
    # Clipped values of one signedness are the silence of the other, so neither is evidence.
    values = values[(values + 1) % half > 1]
    if len(values) < _FEWEST_VALUES or not (step := np.gcd.reduce(values - values[0])):
        return 0
    needed = np.log2(np.sqrt(2 * np.pi * np.e) * values.std() / step)
    return float(max(0, 8 - needed / stored.width))


def _likelier_type(data: bytes, stored: SampleType) -> SampleType | None:
    for each in (SampleType.named(name, "") for name in _FLOATS):
        if _are_floats(data, each):
            return None if each == stored else each
    spare = {each: _spare_bits(data, each) for each in (SampleType.named(n, "") for n in _INTEGERS)}
    best = max(spare, key=spare.__getitem__)
    own = _spare_bits(data, stored) if stored.is_integer else 0
    return best if spare[best] > own + _CLEARLY_MORE else None


def type_advice(data: bytes | None, stored: SampleType) -> str | None:
    """What to do, if another type fits the bytes clearly better than `stored` does."""
    if not data or not (other := _likelier_type(data, stored)):
        return None
    return f"the bytes look like {other} samples, not {stored}: give --type {other}"
