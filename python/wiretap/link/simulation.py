"""Error rates of a code over a pair of channels."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..channels import Channel, ChannelLike
from ..core.arrays import Array, Rng, as_count, random_bits
from ..core.workers import parallel_map, seeded_batches
from .codefile import CodeLike, load_code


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
        wrong = (sent != received).sum(axis=1)
        return cls(len(sent), int((wrong > 0).sum()), sent.size, int(wrong.sum()))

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
    """One measurement. The speed counts all the work done, Eve's too."""

    bob_channel: Channel
    eve_channel: Channel
    secret_rate: float
    symbols_per_second: float
    bob: ErrorCount
    eve: ErrorCount

    @property
    def frames(self) -> int:
        return self.bob.frames

    def to_json(self) -> dict[str, Any]:
        return {
            "frames": self.frames,
            "secret_rate": self.secret_rate,
            "symbols_per_second": self.symbols_per_second,
            "bob": {"channel": str(self.bob_channel), **self.bob.to_json()},
            "eve": {"channel": str(self.eve_channel), **self.eve.to_json()},
        }


def simulate(
    code: CodeLike,
    bob: ChannelLike | None = None,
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
    bob, eve = code.bob_channel(bob), code.eve_channel(eve)
    frames = as_count(frames, 1, 10**12, "frames")

    def trial(batch: tuple[int, Rng]) -> tuple[ErrorCount, ErrorCount]:
        count, rng = batch
        secret = random_bits(count, code.secret_bits, rng)
        symbols = code.encode(secret, rng)
        heard = code.decode(bob.transmit(symbols, rng), bob)
        overheard = code.eavesdrop(eve.transmit(symbols, rng), eve)
        return ErrorCount.between(secret, heard.bits), ErrorCount.between(secret, overheard.bits)

    start, at_bob, at_eve = time.perf_counter(), ErrorCount(), ErrorCount()
    for counts in parallel_map(trial, seeded_batches(frames, code.batch_frames, seed)):
        at_bob, at_eve = at_bob + counts[0], at_eve + counts[1]
        speed = at_bob.frames * code.symbols / (time.perf_counter() - start)
        point = Point(bob, eve, code.secret_rate, speed, at_bob, at_eve)
        progress(point)
    return point
