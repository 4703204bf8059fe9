"""Moving bits between messages and their places in blocks."""

import numpy as np

from .. import _kernels
from ..core.arrays import Array


class Move:
    """Takes the bits at `sources` of each row to `targets` of a row of `width`, otherwise zero.

    >>> Move(np.array([0, 1]), np.array([2, 0]), 4)(np.array([[1, 1]]))
    array([[1, 0, 1, 0]], dtype=uint8)
    """

    def __init__(self, sources: Array, targets: Array, width: int) -> None:
        order = np.argsort(targets, kind="stable")
        sources, targets = sources[order], targets[order]
        follows = (np.diff(sources, prepend=-2) == 1) & (np.diff(targets, prepend=-2) == 1)
        first = np.flatnonzero(~follows)
        runs = [sources[first], targets[first], np.diff(first, append=len(sources))]
        self._runs, self._width = np.column_stack(runs).astype(np.int32), width

    def __call__(self, bits: Array) -> Array:
        return _kernels.copy_runs(bits, self._runs, self._width)


class Places:
    """The set positions of a mask of any shape, in order."""

    def __init__(self, mask: Array) -> None:
        places = np.flatnonzero(mask)
        self.count, self._shape, self._size = len(places), mask.shape, mask.size
        order = np.arange(self.count)
        self._take, self._spread = Move(places, order, self.count), Move(order, places, mask.size)

    def take(self, words: Array) -> Array:
        """[frames, *mask's shape] bits to [frames, count]."""
        return self._take(words.reshape(len(words), self._size))

    def spread(self, bits: Array) -> Array:
        """The way back, with zeros in the other places."""
        return self._spread(bits).reshape(len(bits), *self._shape)
