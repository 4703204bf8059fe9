"""The paper's own silence rule (section IV-C), which depends on the data."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, Rng
from ...core.errors import require
from ...core.public import public
from .mapper import Mapper
from .pauses import Waits


@public
@dataclass(frozen=True, eq=False)
class WaitingMapper(Mapper):
    """Each symbol waits until its own antenna can send it within the power limit.

    Its silences tell Eve which subset is due, and Bob must find them from his samples.
    """

    silence: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.silence, "a waiting mapper is silent in deep fades, and does not clip")

    def steer(self, symbols: Array, told: Array, rng: Rng | None = None) -> Array:
        # A symbol that a radio has lost still takes its slot, so it must not pass for silence.
        lost = ~(np.abs(symbols) > 1e-6) | np.isinf(symbols)
        return super().steer(np.where(lost, np.complex64(1e-6), symbols), told)

    def _pauses(self) -> Waits:
        return Waits(self)
