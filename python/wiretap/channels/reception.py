"""What one receiver has of a batch of frames, however it travelled."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Array, as_frames
from ..core.errors import require
from ..core.public import public
from .base import Channel


@public
@dataclass(frozen=True, eq=False)
class Reception:
    """Bob's or Eve's samples of some frames, with all that they know of each.

    Attributes:
        samples: [frames, symbols].
        channels: one for each frame, or one for all.
        gains: [frames, symbols, n], for a receiver who is told how several antennas reach it.
        side: [frames, side_bits], for a code with side messages.
        receiver: which of a code's receivers this is, counted from 1.
        first: whether a stream starts here, and with it a block of the fading.
    """

    samples: Array
    channels: tuple[Channel, ...]
    gains: Array | None = None
    side: Array | None = None
    receiver: int = 1
    first: bool = False

    def __post_init__(self) -> None:
        require(np.ndim(self.samples) == 2, "a reception's samples are [frames, symbols]")
        require(
            isinstance(self.channels[0], Channel), "give channels as `parse_channel` makes them"
        )
        frames, count = len(self.samples), len(self.channels)
        require(count == 1 or 0 < count == frames, f"{frames} frames cannot have {count} channels")
        for what, given in (("side messages", self.side), ("sets of gains", self.gains)):
            require(given is None or len(given) == frames, f"{frames} frames need as many {what}")

    @classmethod
    def of_rows(cls, rows: ArrayLike, symbols: int, gains: int, channel: Channel) -> Self:
        """From frames of `symbols` samples, each of which may be followed by `gains` a sample."""
        if not gains or np.shape(rows)[-1:] != (symbols * (1 + gains),):
            return cls(as_frames(rows, symbols, np.complex64, "samples"), (channel,))
        whole = as_frames(rows, symbols * (1 + gains), np.complex64, "samples")
        samples, told = np.hsplit(whole, [symbols])
        return cls(samples, (channel,), told.reshape(len(whole), symbols, gains))

    def rows(self) -> Array:
        """The way back from `of_rows`."""
        if self.gains is None:
            return self.samples
        gains = self.gains.reshape(len(self.samples), np.prod(self.gains.shape[1:]))
        return np.concatenate([self.samples, gains], axis=1, dtype=np.complex64)

    def __getitem__(self, frames: slice) -> Self:
        return replace(
            self,
            samples=self.samples[frames],
            channels=self.channels[frames] if self.channels[1:] else self.channels,
            gains=None if self.gains is None else self.gains[frames],
            side=None if self.side is None else self.side[frames],
            first=self.first and not frames.start,
        )

    def runs(self) -> Iterator[tuple[Self, Channel]]:
        """Each run of frames that have one channel, and that channel."""
        if not self.channels[1:]:
            yield self, self.channels[0]
            return
        start = 0
        for channel, run in groupby(self.channels):
            end = start + len(list(run))
            yield self[start:end], channel
            start = end

    def each(self, work: Callable[[Any, Array], Array]) -> Array:
        """`work(channel, samples)` for each run, joined: LLRs, say, to decode all at once."""
        parts = [work(channel, run.samples) for run, channel in self.runs()]
        return np.concatenate(parts) if parts[1:] else parts[0]
