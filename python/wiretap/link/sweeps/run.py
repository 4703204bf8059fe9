"""Runs a sweep: hands out batches, counts them in order, and keeps the result file current."""

import os
import secrets
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator
from typing import Any

from ...channels import ChannelLike
from ...core.arrays import as_count
from ...core.inputs import PathLike, one_command, reading_own_output
from ...core.public import public
from ...formats.codefile import CodeLike, fingerprint, load_code
from ...formats.sweeps import exports, result_file
from ...formats.sweeps.results import Sweep, SweepPoint, Tally
from ...schemes import BobsLike, WiretapCode
from ..simulation import MAX_FRAMES
from .grid import settings
from .pools import Batch, Cluster, Threads, open_pool

_SAVE_SECONDS = 2.0


def _advance(result: Sweep, code: WiretapCode, pool: Threads | Cluster) -> Iterator[SweepPoint]:
    """Yields a point each time that it has grown.

    A point's batches are counted in order, so no count depends on who ran them, or when.
    """
    size, points = code.batch_frames, result.points
    # For each point that may need more: the first frame that has not been handed out.
    wanted = {index: point.frames for index, point in enumerate(points) if not result.done(point)}
    running: deque[tuple[int, int, Any]] = deque()
    start, frames_run = time.perf_counter(), 0
    while wanted or running:
        load = Counter(index for index, _, _ in running)
        while wanted and len(running) < pool.width():
            # Spread over the points, few batches are wasted when one of them ends.
            index = min(wanted, key=load.__getitem__)
            number, counted = divmod(wanted[index], size)
            frames = min(size, result.max_frames - number * size)
            batch = Batch(points[index].setting.channels, frames, result.seed, number)
            running.append((index, counted, pool.submit(batch)))
            load[index] += 1
            wanted[index] = (number + 1) * size
            if wanted[index] >= result.max_frames:
                del wanted[index]
        index, counted, future = running.popleft()
        point, wrong = points[index], future.result()
        result.count(point, wrong[:, counted:])
        frames_run += wrong.shape[1]
        point.symbols_per_second = frames_run * code.symbols / (time.perf_counter() - start)
        if result.done(point):
            wanted.pop(index, None)
            for job in [job for job in running if job[0] == index]:
                job[2].cancel()
            running = deque(job for job in running if job[0] != index)
        yield point


@public
@one_command()
def sweep(
    code: CodeLike,
    bob: BobsLike = None,
    eve: ChannelLike | None = None,
    *,
    frames: int,
    errors: int | None = None,
    seed: int | None = None,
    together: bool = False,
    eve_attack: str | None = None,
    out: PathLike | None = None,
    csv: PathLike | None = None,
    plot: PathLike | None = None,
    scheduler: str | None = None,
    progress: Callable[[Sweep, SweepPoint], None] = lambda result, point: None,
) -> Sweep:
    """Error rates over the ranges in the channels' text. One seed always gives the same counts.

    Args:
        frames, errors: a point ends at this many frames, or of a receiver's frame errors.
        together: several ranges move in step, instead of making a grid.
        out: the JSON result file, which is resumed from if it exists.
        csv, plot: a table and a figure to write at the end.
        scheduler: the address of a Dask scheduler; by default, this machine's cores do the work.

    >>> result = sweep("tcsm-2", "rayleigh:snr=-10..30/40", frames=4, errors=2, seed=1)
    >>> [(point.values, point.frames, point.bob.fer) for point in result.points]
    [({'bob_snr': -10.0}, 2, 1.0), ({'bob_snr': 30.0}, 4, 0.0)]
    """
    loaded = load_code(code).attacked_by(eve_attack)
    grid = settings(loaded, bob, eve, together)
    result = Sweep(
        code=loaded.scheme if isinstance(code, WiretapCode) else os.fspath(code),
        fingerprint=fingerprint(loaded),
        secret_bits=loaded.secret_bits,
        secret_rate=loaded.secret_rate,
        # A drawn seed is short enough for a spreadsheet to keep every digit.
        seed=secrets.randbits(48) if seed is None else as_count(seed, 0, 2**256, "the seed"),
        max_frames=as_count(frames, 1, MAX_FRAMES, "frames"),
        max_errors=None if errors is None else as_count(errors, 1, MAX_FRAMES, "errors"),
        points=tuple(SweepPoint(each, (Tally(),) * len(each.channels)) for each in grid),
    )
    if out is not None:
        with reading_own_output():
            result = result_file.resumed(result, out, any_seed=seed is None)
    exports.check(result, out, csv, plot)

    saved, grown = time.monotonic(), False
    try:
        with open_pool(loaded, scheduler) as pool:
            for point in _advance(result, loaded, pool):
                grown = True
                if out is not None and time.monotonic() - saved >= _SAVE_SECONDS:
                    result_file.save(result, out)
                    saved = time.monotonic()
                progress(result, point)
    finally:
        if out is not None and grown:
            result_file.save(result, out)
    exports.write(result, csv, plot)
    return result
