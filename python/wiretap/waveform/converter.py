"""What samples show of the converter that made them: its limits, and its steps."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array

# So many values of each batch are searched for the step.
_LOOKED_AT = 1024


class GainAdvice(NamedTuple):
    """What to do for weaker samples, and for stronger. All such advice is worded here."""

    weaker: str = "set a lower gain"
    stronger: str = "set a higher gain"


USUAL_GAIN = GainAdvice()
GAIN_AS_REDUCTION = GainAdvice("set a higher gain reduction", "set a lower gain reduction")


class Converter:
    """Its limits may lie anywhere, as those of 12 bits do in a file of 16."""

    def __init__(self) -> None:
        self._full = self._beyond = 0
        self._step = np.inf
        # The highest value and the lowest, negated, and how often each has come.
        self._extremes, self._times = [-np.inf, -np.inf], [0, 0]

    def add(self, raw: Array, samples: Array) -> None:
        """`samples` are the `raw` ones without the wild, which would pass for the limits."""
        values = samples.view(np.float32)
        sizes = np.abs(values)
        self._full += int(np.count_nonzero(sizes > 0.98))
        self._beyond += int(np.count_nonzero(sizes > 1.01))
        for side, (sign, extreme) in enumerate(((1, values.max()), (-1, values.min()))):
            if sign * extreme > self._extremes[side]:
                self._extremes[side], self._times[side] = sign * extreme, 0
            if sign * extreme == self._extremes[side]:
                self._times[side] += int(np.count_nonzero(values == extreme))
        # I alone, because Q may have another offset.
        some = raw.real[:: 1 + len(raw) // _LOOKED_AT]
        levels = np.unique(some[np.isfinite(some)]).astype(float)
        self._step = np.diff(levels).min(initial=self._step)

    @property
    def clipped(self) -> int:
        """Values at full scale, unless the samples exceed it, or piled up at their extremes."""
        full = 0 if 2 * self._beyond >= self._full else self._full
        return max(full, sum(self._times) - 2)

    @property
    def rounding(self) -> float:
        """The power of the error that rounding I and Q to its steps adds."""
        return float(self._step**2 / 6) if self._step < np.inf else 0.0
