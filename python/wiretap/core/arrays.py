"""Checked conversions of arguments, and Alice's private random bits."""

import os
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .errors import InputError, require

Array: TypeAlias = NDArray[Any]
Rng: TypeAlias = np.random.Generator
RngLike: TypeAlias = Any
"""A generator or a whole number; `public` hands the function a generator."""


def as_frames(values: ArrayLike, width: int, dtype: DTypeLike, name: str) -> Array:
    """`values` as a [frames, width] array."""
    array = np.asarray(values)
    require(
        array.ndim == 2 and array.shape[1] == width,
        f"{name} must have shape [frames, {width}], not {list(array.shape)}",
    )
    require(array.dtype.kind in "biufc", f"{name} must be numbers, not {array.dtype}")
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, dtype=dtype)


def _require_bits(array: Array, name: str) -> None:
    if array.dtype == np.uint8 and array.max(initial=0) <= 1:
        return
    wrong = (array != 0) & (array != 1)
    if wrong.any():
        raise InputError(f"{name} must be 0 or 1, one bit an item, but holds {array[wrong][0]}")


def as_bits(values: ArrayLike, width: int, name: str) -> Array:
    """`values` as a [frames, width] array of zeros and ones."""
    array = np.asarray(values)
    _require_bits(array, name)
    return as_frames(array, width, np.uint8, name)


def frozen(values: ArrayLike, dtype: DTypeLike) -> Array:
    """A read-only copy, for the fields of immutable objects."""
    given, kind = np.asarray(values), np.dtype(dtype).kind
    require(given.dtype.kind != "c" or kind == "c", "expected real numbers, not complex ones")
    with np.errstate(invalid="ignore", over="ignore"):
        array = np.array(given, dtype=dtype, order="C")
    if kind in "iu" and array.dtype != given.dtype and (lost := given[array != given]).size:
        raise InputError(f"expected whole numbers that fit {array.dtype}, not {lost[0]}")
    array.flags.writeable = False
    return array


def frozen_bits(values: ArrayLike, count: int, name: str) -> Array:
    """A read-only vector of exactly `count` bits."""
    array = np.asarray(values)
    require(array.shape == (count,), f"{name} must hold {count} bits, not {list(array.shape)}")
    _require_bits(array, name)
    return frozen(array, np.uint8)


def frozen_indices(values: ArrayLike, limit: int, name: str) -> Array:
    """A read-only vector of distinct integers below `limit`."""
    array = np.asarray(values)
    require(array.ndim == 1, f"{name} must be a list of indices")
    if array.size:
        require(array.dtype.kind in "iu", f"{name} must be integers, not {array.dtype}")
        require(array.min() >= 0 and array.max() < limit, f"{name} must lie in 0..{limit - 1}")
        require(np.bincount(array.astype(np.intp)).max() == 1, f"{name} repeats an index")
    return frozen(array, np.int32)


def as_count(value: object, low: int, high: int, name: str) -> int:
    """`value` as an integer from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}")
    return int(value)


def as_power_of_two(value: object, high: int, name: str) -> int:
    """`value` as a power of two from 2 to `high`."""
    count = as_count(value, 2, high, name)
    require(count.bit_count() == 1, f"{name} must be a power of two, not {count}")
    return count


def all_in_rows(flags: Array) -> Array:
    """For each row, whether all its flags are set."""
    return np.asarray(flags.all(axis=1))


def settle(instance: object, **fields: object) -> None:
    """Replaces fields of a frozen dataclass by their checked forms, in `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)


def as_rng(rng: Any) -> Any:
    """A generator, from a seed or from the operating system. One of any kind passes through."""
    if hasattr(rng, "bytes"):
        return rng
    try:
        require(not isinstance(rng, bool), "")
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(f"rng is a whole number from 0 or a generator, not {rng!r:.40}") from None


def random_bits(frames: int, width: int, rng: Rng | None = None) -> Array:
    """[frames, width] uniform bits: the operating system's, unless a simulation passes `rng`."""
    size = (width + 7) // 8
    source = os.urandom if rng is None else rng.bytes
    packed = np.frombuffer(source(frames * size), np.uint8).reshape(frames, size)
    return np.unpackbits(packed, axis=1, count=width)


def random_uniform(frames: int, width: int, rng: Rng | None = None) -> Array:
    """[frames, width] uniform numbers in [0, 1), from the same source as `random_bits`."""
    source = os.urandom if rng is None else rng.bytes
    words = np.frombuffer(source(8 * frames * width), "<u8").reshape(frames, width)
    return (words >> np.uint64(11)) * 2.0**-53
