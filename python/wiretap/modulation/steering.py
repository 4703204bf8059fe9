"""Sending from several antennas, by what Alice is told of Bob's gains."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from ..channels.fading import Rayleigh, fading
from ..channels.noise import Noise
from ..core.arrays import Array, Rng
from ..core.immutable import Immutable
from ..core.public import public
from ..core.released import overrides
from .pauses import Pauses

# These were released as methods of a steering, so they can still be called and overridden there.
_OF_PAUSES = [name for name in vars(Pauses) if not name.startswith("_")]


@public
class Steering(Immutable, ABC):
    """Spreads a stream of symbols over the antennas. A slot is the time of one symbol.

    Gains are [slots, antennas]: `told` as Alice knows Bob's, and `gains` as they are.
    """

    @property
    def gives_gains(self) -> int:
        """How many gains follow each of Bob's frames, for each of its samples."""
        return 0

    @property
    @abstractmethod
    def antennas(self) -> int: ...

    @abstractmethod
    def steer(self, symbols: Array, told: Array, rng: Rng | None = None) -> Array:
        """What each antenna sends, [slots, antennas], for one symbol in each slot.

        Only a simulation passes `rng`, in place of the operating system's private randomness.
        """

    def bobs_gains(self, gains: Array) -> Array:
        """With `gives_gains`: what takes Alice's symbol to Bob's sample, in each slot."""
        raise NotImplementedError

    def overhear(
        self, radiated: Array, gains: Array, told: Array, eve: Rayleigh, noise: Noise
    ) -> tuple[Array, Array]:
        """Eve's sample of each slot, and the [slots, antennas] gains that her attack is given."""
        return fading(eve).receive(radiated, gains, noise), gains

    def _pauses(self) -> Pauses:
        return Pauses()

    @property
    def pauses(self) -> Pauses:
        """Which slots carry a symbol."""
        pauses = self._pauses()
        vars(pauses).update({n: getattr(self, n) for n in _OF_PAUSES if overrides(self, n)})
        return pauses


def _forwarded(name: str) -> Callable[..., Any]:
    @wraps(getattr(Pauses, name))
    def method(self: Steering, *arguments: Any, **named: Any) -> Any:
        return getattr(type(pauses := self.pauses), name)(pauses, *arguments, **named)

    return method


for _name in _OF_PAUSES:
    setattr(Steering, _name, _forwarded(_name))


class Steerer:
    """Alice's end of a steering: the gains that she has been told, and has not used yet."""

    def __init__(self, steering: Steering, rng: Rng | None = None) -> None:
        self._steering, self._pauses, self._rng = steering, steering.pauses, rng
        self._told: Array = np.empty((0, steering.antennas), np.complex64)
        self._active: Array = np.empty(0, int)

    @property
    def room(self) -> int:
        """How many symbols she can send before she must be told more."""
        return len(self._active)

    def tell(self, told: Array) -> None:
        active = len(self._told) + np.flatnonzero(self._pauses.active(told))
        self._active = np.concatenate([self._active, active])
        self._told = np.concatenate([self._told, told]) if len(self._told) else told

    def radiate(self, symbols: Array) -> Array:
        """[slots, antennas], up to the slot of the last of these symbols."""
        slots = self._pauses.slots(symbols, self._told, self._active)
        count = int(slots[-1]) + 1 if len(slots) else 0
        rest = self._active[np.searchsorted(self._active, count) :]
        told, self._told, self._active = self._told[:count], self._told[count:], rest - count
        if count == len(slots):
            return self._steering.steer(symbols, told, self._rng)
        radiated = np.zeros(told.shape, np.complex64)
        radiated[slots] = self._steering.steer(symbols, told[slots], self._rng)
        return radiated
