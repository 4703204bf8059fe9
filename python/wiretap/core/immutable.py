"""Copying and pickling of immutable objects that cache kernels, which can do neither."""

from functools import cached_property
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
