"""Copying and pickling of immutable objects that cache kernels, which can do neither."""

import dataclasses
import hashlib
from collections.abc import Iterator
from functools import cached_property
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np


class _Proxied(dict[Any, Any]):
    """Stands for a read-only mapping."""


class Immutable:
    """A base class. A copy has no cached properties, and makes them again when it needs them."""

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: _Proxied(value) if isinstance(value, MappingProxyType) else value
            for name, value in vars(self).copy().items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            if isinstance(value, np.ndarray):
                value = value.view()
                value.flags.writeable = False
            vars(self)[name] = MappingProxyType(value) if isinstance(value, _Proxied) else value


def content_digest(*values: Any) -> str:
    """Of numbers, arrays, and dataclasses of them. A field at its default does not count."""

    def parts(value: Any) -> Iterator[bytes]:
        if isinstance(value, np.ndarray):
            yield repr(value.shape).encode() + value.astype("<c16").tobytes()
        elif dataclasses.is_dataclass(value):
            for field in dataclasses.fields(value):
                item = getattr(value, field.name)
                if isinstance(item, np.ndarray) or item != field.default:
                    yield field.name.encode()
                    yield from parts(item)
        else:
            yield str(float(value) if isinstance(value, Real) else value).encode()

    return hashlib.sha256(b";".join(p for value in values for p in parts(value))).hexdigest()[:16]
