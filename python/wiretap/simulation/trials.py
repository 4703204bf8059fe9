"""Error rates of a code over a pair of channels."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from ..catalog.codes import CodeLike, load_code
from ..channels import Channel, ChannelLike
from ..core.arrays import Array, Rng, as_count, random_bits
from ..core.public import public
from ..core.workers import keep_freed_memory, parallel_map, seeded_batches
from ..formats.counts import ErrorCount, Point
from ..schemes import BobsLike, WiretapCode

MAX_FRAMES = 10**12


def wrong_bits(
    code: WiretapCode, bobs: Sequence[Channel], eve: Channel, frames: int, rng: Rng
) -> Array:
    """Sends one batch. Counts the wrong bits, [receivers + 1, frames], with Eve last."""
    keep_freed_memory()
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
