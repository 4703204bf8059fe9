"""Code objects as plain data: JSON values, with arrays set aside. Nothing is ever executed.

A record of a class is {"kind": name, field: value, ...}. A field at its default is left out, so a
field added later with a default changes neither old files nor their fingerprints.
"""

import dataclasses
import hashlib
import json
import types
import typing
from collections.abc import Callable
from typing import Any

import numpy as np

from ..channels import Channel, parse_channel
from ..channels.sets import Eves, parse_eves
from ..core.arrays import Array
from ..core.errors import InputError, require
from .kinds import class_of, kind_of


def to_record(value: Any, store: Callable[[Array], Any]) -> Any:
    """`store` puts an array away, and returns the JSON value that stands for it."""
    if isinstance(value, np.ndarray):
        return store(value)
    if isinstance(value, Channel | Eves):
        return str(value)
    if isinstance(value, tuple):
        return [to_record(item, store) for item in value]
    if not dataclasses.is_dataclass(value):
        return value.item() if isinstance(value, np.generic) else value
    record = {"kind": kind_of(type(value))}
    for field in dataclasses.fields(value):
        item = getattr(value, field.name)
        if isinstance(item, np.ndarray) or item != field.default:
            record[_key(field.name)] = to_record(item, store)
    return record


def _key(name: str) -> str:
    return "kind_" if name == "kind" else name


def from_record(record: Any, expected: Any, fetch: Callable[[Any], Array]) -> Any:
    """The value of type `expected` that `record` describes. `fetch` undoes `store`."""
    origin, arguments = typing.get_origin(expected), typing.get_args(expected)
    if expected == Array:
        return fetch(record)
    if origin in (types.UnionType, typing.Union):
        (present,) = (option for option in arguments if option is not type(None))
        return None if record is None else from_record(record, present, fetch)
    if origin is tuple:
        require(isinstance(record, list), f"expected a list, not {record!r:.40}")
        return tuple(from_record(item, arguments[0], fetch) for item in record)
    if expected is Eves:
        return parse_eves(record, allow_files=False)
    if issubclass(expected, Channel):
        channel = parse_channel(record, allow_files=False)
        require(isinstance(channel, expected), f"the channel {channel} does not suit this code")
        return channel
    if not dataclasses.is_dataclass(expected):
        fits = type(record) is expected or (expected is float and type(record) is int)
        require(fits, f"expected {expected.__name__}, not {record!r:.40}")
        require(type(record) is not int or abs(record) < 1e100, f"{record!r:.20}... is too large")
        return record
    return _instance(record, expected, fetch)


def _instance(record: Any, expected: Any, fetch: Callable[[Any], Array]) -> Any:
    kind = record.get("kind") if isinstance(record, dict) else None
    require(isinstance(kind, str), f"expected a {expected.__name__}, not {record!r:.40}")
    cls = class_of(str(kind))
    require(issubclass(cls, expected), f"a {kind} stands where a {expected.__name__} should")
    hints = typing.get_type_hints(cls)
    fields = {_key(field.name): field for field in dataclasses.fields(cls)}
    for key in record.keys() - fields.keys() - {"kind"}:
        raise InputError(f"its {kind} has the field {key!r:.40}, which needs a newer gr-wiretap")
    arguments = {}
    for key, field in fields.items():
        if key in record:
            arguments[field.name] = from_record(record[key], hints[field.name], fetch)
        else:
            require(field.default is not dataclasses.MISSING, f"its {kind} lacks {key}")
    return cls(**arguments)


def array_bytes(array: Array) -> bytes:
    return array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()


def digest(value: Any, ignoring: str) -> str:
    """SHA-256 of an object's record, less one field."""

    def summary(array: Array) -> list[Any]:
        return [array.dtype.name, array.shape, hashlib.sha256(array_bytes(array)).hexdigest()]

    record = to_record(value, summary)
    del record[ignoring]
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()
