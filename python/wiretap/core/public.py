"""`@public`: the checks at the boundary between a user's program and this package.

On a function, or on a class's constructor and its methods without a leading underscore, it does
three things:

1. An argument named `rng` may be a whole number. The function gets a generator, or None if that is
   both its default and what was given.
2. If the call fails and an argument does not fit its annotation, the failure becomes an
   `InputError` that names that argument. Types are looked at only after a failure, so whatever
   works is let through, at no cost.
3. Inside GNU Radio Companion, an `InputError` is also shown on the block being evaluated.

Put it on each function and class that `__init__.pyi` offers, above `@dataclass`, and on nothing
else. It does not make a name public; the stub does. It covers only a class's own methods, so a
base class that lends methods to a public one needs it too. Blocks get it from their base class,
for the constructor and each `set_` method.
"""

import collections.abc
import inspect
import types
import typing
from collections.abc import Callable
from functools import wraps
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import companion
from .arrays import Array, as_rng
from .errors import InputError

Public = TypeVar("Public", bound=Callable[..., Any])

# What Python, NumPy and the kernels raise when they meet a value of the wrong type.
_SYMPTOMS = (TypeError, AttributeError, ValueError, LookupError, OverflowError, RuntimeError)
_NUMBERS: dict[Any, Any] = {int: Integral, float: Real, bool: Integral | np.bool_}


def _is_array(value: Any) -> bool:
    try:
        array = np.asarray(value)
    except (ValueError, TypeError):
        return False
    return array.ndim > 0 and array.dtype.kind in "biufc"


def _fits(value: Any, hint: Any) -> bool:
    if hint in (Array, ArrayLike):
        return _is_array(value)
    origin, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return any(_fits(value, option) for option in arguments)
    if origin in (tuple, list, collections.abc.Sequence):
        listed = isinstance(value, tuple | list | np.ndarray)
        return listed and all(_fits(item, arguments[0]) for item in value[:1000] if arguments)
    if origin is collections.abc.Mapping and isinstance(value, origin):
        return all(_fits(k, arguments[0]) and _fits(v, arguments[1]) for k, v in value.items())
    if origin is complex:
        return isinstance(value, int | float | complex | np.number)
    if origin is Any or not isinstance(origin, type):
        return True
    return isinstance(value, _NUMBERS.get(origin, origin))


def _misfit(function: Any, arguments: tuple[Any, ...], named: dict[str, Any]) -> str | None:
    """Names the first argument that its annotation does not allow."""
    try:
        given = inspect.signature(function).bind(*arguments, **named).arguments
        hints = typing.get_type_hints(function)
    except (TypeError, NameError):
        return None
    for name, value in given.items():
        if name in hints and not _fits(value, hints[name]):
            shown = " ".join(f"{value!r:.40}".split())
            where = function.__qualname__.removesuffix(".__init__")
            return f"{where} cannot take the {type(value).__name__} {shown} as its {name}"
    return None


def _guarded(function: Any) -> Any:
    parameters = inspect.signature(function).parameters
    place = list(parameters).index("rng") if "rng" in parameters else None
    optional = place is not None and parameters["rng"].default is None

    def generator(rng: Any) -> Any:
        return None if rng is None and optional else as_rng(rng)

    @wraps(function)
    def wrapper(*arguments: Any, **named: Any) -> Any:
        try:
            # One generator for the whole call: a seed used twice would repeat its numbers.
            if place is not None and "rng" in named:
                named["rng"] = generator(named["rng"])
            elif place is not None and place < len(arguments):
                arguments = (
                    *arguments[:place],
                    generator(arguments[place]),
                    *arguments[place + 1 :],
                )
            return function(*arguments, **named)
        except InputError as error:
            companion.tell(error)
            raise
        except _SYMPTOMS as error:
            if cause := _misfit(function, arguments, named):
                raise InputError(cause) from error
            raise

    return wrapper


def public(thing: Public) -> Public:
    """Guards a function, or a class's constructor and methods, as the top of this file says."""
    if not isinstance(thing, type):
        return typing.cast(Public, _guarded(thing))
    for name, member in list(vars(thing).items()):
        if name == "__init__" or not name.startswith("_"):
            if isinstance(member, classmethod):
                setattr(thing, name, classmethod(_guarded(member.__func__)))
            elif inspect.isfunction(member):
                setattr(thing, name, _guarded(member))
    return thing
