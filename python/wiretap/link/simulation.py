"""Error rates of a code over a pair of channels."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..channels import Channel, ChannelLike
from ..core.arrays import Array, Rng, as_count, random_bits
from ..core.public import public
from ..core.workers import parallel_map, seeded_batches
from ..schemes import BobsLike, WiretapCode
from .codefile import CodeLike, load_code

MAX_FRAMES = 10**12


@dataclass(frozen=True)
class ErrorCount:
    """Errors in the secret bits."""

    frames: int = 0
    frame_errors: int = 0
    bits: int = 0
    bit_errors: int = 0

    @classmethod
    def between(cls, sent: Array, received: Array) -> "ErrorCount":
        """Compares two [frames, bits] arrays."""
        return cls.of((sent != received).sum(axis=1), sent.shape[1])

    @classmethod
    def of(cls, wrong: Array, width: int) -> "ErrorCount":
        """From the count of wrong bits in each frame of `width` bits."""
        return cls(len(wrong), int((wrong > 0).sum()), len(wrong) * width, int(wrong.sum()))

    def __add__(self, other: "ErrorCount") -> "ErrorCount":
        return ErrorCount(*(count + vars(other)[name] for name, count in vars(self).items()))

    @property
    def ber(self) -> float:
        return self.bit_errors / max(1, self.bits)

    @property
    def fer(self) -> float:
        return self.frame_errors / max(1, self.frames)

    def to_json(self) -> dict[str, Any]:
        return {"ber": self.ber, "fer": self.fer, **vars(self)}


@dataclass(frozen=True)
class Point:
    """One measurement. The speed counts all the work done, Eve's too.

    Attributes:
        receivers: the channel and the errors of each. `bob` stands for the worst of them.
    """

    receivers: tuple[tuple[Channel, ErrorCount], ...]
    eve_channel: Channel
    secret_rate: float
    symbols_per_second: float
    eve: ErrorCount
    eve_figures: dict[str, float] = field(default_factory=dict)

    @property
    def _worst(self) -> tuple[Channel, ErrorCount]:
        return max(self.receivers, key=lambda receiver: (receiver[1].fer, receiver[1].ber))

    @property
    def bob_channel(self) -> Channel:
        return self._worst[0]

    @property
    def bob(self) -> ErrorCount:
        return self._worst[1]

    @property
    def frames(self) -> int:
        return self.bob.frames

    def to_json(self) -> dict[str, Any]:
        def party(channel: Channel, count: ErrorCount) -> dict[str, Any]:
            return {"channel": str(channel), **count.to_json()}

        return {
            "frames": self.frames,
            "secret_rate": self.secret_rate,
            "symbols_per_second": self.symbols_per_second,
            "bob": party(*self._worst),
            "receivers": [party(*receiver) for receiver in self.receivers],
            "eve": party(self.eve_channel, self.eve) | self.eve_figures,
        }


def wrong_bits(
    code: WiretapCode, bobs: Sequence[Channel], eve: Channel, frames: int, rng: Rng
) -> Array:
    """Sends one batch. Counts the wrong bits, [receivers + 1, frames], with Eve last."""
    secret = random_bits(frames, code.secret_bits, rng)
    heard, overheard = code.trial(secret, bobs, eve, rng)
    return np.array([(secret != decoded.bits).sum(axis=1) for decoded in (*heard, overheard)])


@public
def simulate(
    code: CodeLike,
    bob: BobsLike = None,
    eve: ChannelLike | None = None,
    *,
    frames: int,
    seed: int | None = None,
    progress: Callable[[Point], None] = lambda point: None,
) -> Point:
    """Sends random frames to Bob and Eve, on every core. One seed always gives the same counts.

    >>> simulate("isi-punctured-short", frames=4, seed=1).bob.fer
    0.0
    """
    code = load_code(code)
    bobs, eve = code.bob_channels(bob), code.eve_channel(eve)
    frames = as_count(frames, 1, MAX_FRAMES, "frames")

    def trial(batch: tuple[int, Rng]) -> list[ErrorCount]:
        return [ErrorCount.of(row, code.secret_bits) for row in wrong_bits(code, bobs, eve, *batch)]

    start, totals = time.perf_counter(), [ErrorCount()] * (len(bobs) + 1)
    for counts in parallel_map(trial, seeded_batches(frames, code.batch_frames, seed)):
        totals = [total + count for total, count in zip(totals, counts, strict=True)]
        *at_bobs, at_eve = totals
        speed = at_eve.frames * code.symbols / (time.perf_counter() - start)
        point = Point(tuple(zip(bobs, at_bobs, strict=True)), eve, code.secret_rate, speed, at_eve)
        progress(point)
    return point
