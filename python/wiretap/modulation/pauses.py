"""Which slots of time carry a symbol. A slot is the time of one symbol."""

import numpy as np

from ..channels.fading import Rayleigh
from ..core.arrays import Array


class Pauses:
    """Every slot does. A scheme that falls silent in a fade has a subclass.

    Gains are [slots, antennas]: `told` as Alice knows Bob's, and `state` as the one who asks does.
    """

    def active(self, state: Array) -> Array:
        """The slots in which Alice sends. In others her symbol waits."""
        return np.ones(len(state), bool)

    def slots(self, symbols: Array, told: Array, active: Array) -> Array:
        """The slots of as many symbols as fit. A rule may use more than the `active` ones."""
        return active[: len(symbols)]

    def used(self, radiated: Array, told: Array) -> Array:
        """The slots in which Alice did send."""
        return self.active(told)

    def listening_slots(self, bob: Rayleigh, frame: int) -> int:
        """The slots over which Bob decides whether Alice is silent. Refuses if he cannot."""
        return 1

    def heard_active(self, samples: Array, state: Array, bob: Rayleigh, frame: int) -> Array:
        """The slots in which Bob believes that Alice sent."""
        return self.active(state)

    def heard_in_frames(
        self, samples: Array, state: Array, bob: Rayleigh, frame: int, used: Array
    ) -> Array:
        """As `heard_active`, for a Bob who is told where frames begin among the `used` slots."""
        return self.heard_active(samples, state, bob, frame)
