"""The soft-output Viterbi algorithm, with a fixed delay.

A label's log-likelihood is a section's features times the label's weights, so all-zero features
are an erasure. A NaN erases its section too, and features beyond 1e12 are clipped. There is one
float32 LLR for each input bit, at most 1e6 in size; a positive one means 1. Its sign is the
Viterbi decision `delay` sections later, and its size is that of max-log BCJR at that moment.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from ..core.arrays import Array, as_count
from ..core.errors import InputError, require

LONGEST_DELAY = 1 << 16


@contextmanager
def _as_input_error(context: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{error} ({context})") from None


def _as_features(values: ArrayLike) -> Array:
    array = np.asarray(values)
    require(array.dtype.kind in "biuf", f"features must be real numbers, not {array.dtype}")
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, np.float32)


class Sova:
    """Decodes one stream that starts in state 0. The output does not depend on how it is cut."""

    def __init__(self, trellis: _kernels.Trellis, delay: int) -> None:
        self.delay = as_count(delay, 1, LONGEST_DELAY, "the delay")
        with _as_input_error(f"delay {delay}"):
            self._kernel = _kernels.Sova(trellis, self.delay)

    def push(self, features: ArrayLike) -> Array:
        """Takes [sections, F]; returns the LLRs of the sections that are now `delay` old."""
        array = _as_features(features)
        with _as_input_error(f"got {list(array.shape)}"):
            return self._kernel.push(array)

    def finish(self, terminated: bool) -> Array:
        """The remaining LLRs; then a new stream begins. A terminated stream ends in state 0."""
        return self._kernel.finish(bool(terminated))


def sova_frames(
    trellis: _kernels.Trellis, features: ArrayLike, delay: int, terminated: bool
) -> Array:
    """LLRs [frames, sections * input bits] from [frames, sections, F]: each frame is a stream."""
    array, delay = _as_features(features), as_count(delay, 1, LONGEST_DELAY, "the delay")
    with _as_input_error(f"got {list(array.shape)}, delay {delay}"):
        return _kernels.sova_frames(trellis, array, delay, bool(terminated))
