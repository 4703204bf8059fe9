"""Runs a sweep: hands out batches, counts them in order, and keeps the result file current."""

import os
import secrets
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...catalog.codes import CodeLike, load_code
from ...channels import ChannelLike
from ...core.arrays import as_count
from ...core.errors import require
from ...core.inputs import PathLike, one_command, reading_own_output
from ...core.public import public
from ...formats.codefile import fingerprint
from ...formats.sweeps import result_file
from ...formats.sweeps.results import Sweep, SweepPoint, Tally
from ...schemes import BobsLike, WiretapCode
from ..trials import MAX_FRAMES
from . import exports
from .grid import settings
from .pools import Batch, Cluster, Threads, open_pool

_SAVE_SECONDS = 2.0
_MOST_CODES = 8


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


def _extended(
    result: Sweep, code: WiretapCode, pool: Threads | Cluster, frames: int, errors: int | None
) -> Sweep:
    """`result` under higher limits.

    The old limit may have cut the last batch short, and a longer batch draws other numbers. So that
    batch is run once more, to take its frames out of the counts.
    """
    number, short = divmod(result.max_frames, code.batch_frames)
    start, width, points = result.max_frames - short, result.secret_bits, list(result.points)
    again = {
        index: pool.submit(Batch(point.setting.channels, short, result.seed, number))
        for index, point in enumerate(points)
        if point.frames > start and frames > result.max_frames
    }
    for index, future in again.items():
        point = points[index]
        rows = zip(point.tallies, future.result()[:, : point.frames - start], strict=True)
        tallies = tuple(tally.minus(row, width) for tally, row in rows)
        require(
            all(tally.is_possible(width) for tally in tallies),
            f"cannot extend the sweep of {result.code}: its last frames come out differently here",
        )
        points[index] = replace(point, tallies=tallies)
    return replace(result, max_frames=frames, max_errors=errors, points=tuple(points))


def _names(codes: Sequence[CodeLike]) -> list[str]:
    """Each code's name as given. Those that share one are numbered."""
    names = [code.scheme if isinstance(code, WiretapCode) else os.fspath(code) for code in codes]
    return [name if names.count(name) == 1 else f"{name} ({n})" for n, name in enumerate(names, 1)]


@public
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
        out: the JSON result file, which is resumed from if it exists. Its limits may be raised.
        csv, plot: a table and a figure to write at the end.
        scheduler: the address of a Dask scheduler; by default, this machine's cores do the work.

    >>> result = sweep("tcsm-2", "rayleigh:snr=-10..30/40", frames=4, errors=2, seed=1)
    >>> [(point.values, point.frames, point.bob.fer) for point in result.points]
    [({'bob_snr': -10.0}, 2, 1.0), ({'bob_snr': 30.0}, 4, 0.0)]
    """
    (result,) = compare(
        [code],
        bob,
        eve,
        frames=frames,
        errors=errors,
        seed=seed,
        together=together,
        eve_attack=eve_attack,
        out=out,
        csv=csv,
        plot=plot,
        scheduler=scheduler,
        progress=progress,
    )
    return result


@public
@one_command()
def compare(
    codes: Sequence[CodeLike],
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
) -> list[Sweep]:
    """A `sweep` of each code, with one seed, one result file, one table and one plot."""
    fits = isinstance(codes, list | tuple) and 1 <= len(codes) <= _MOST_CODES
    require(fits, f"give a list of 1 to {_MOST_CODES} codes")
    loaded = [load_code(code).attacked_by(eve_attack) for code in codes]
    require(len({code.receivers for code in loaded}) == 1, "the codes differ in their receivers")
    max_frames = as_count(frames, 1, MAX_FRAMES, "frames")
    max_errors = None if errors is None else as_count(errors, 1, MAX_FRAMES, "errors")
    # A drawn seed is short enough for a spreadsheet to keep every digit.
    shared = secrets.randbits(48) if seed is None else as_count(seed, 0, 2**256, "the seed")
    results = [
        Sweep(
            code=name,
            fingerprint=fingerprint(code),
            secret_bits=code.secret_bits,
            secret_rate=code.secret_rate,
            seed=shared,
            max_frames=max_frames,
            max_errors=max_errors,
            points=tuple(
                SweepPoint(each, (Tally(),) * len(each.channels))
                for each in settings(code, bob, eve, together)
            ),
        )
        for name, code in zip(_names(codes), loaded, strict=True)
    ]
    if out is not None:
        with reading_own_output():
            results = result_file.resumed(results, out, any_seed=seed is None)
    exports.check(results, out, csv, plot)

    saved, changed = time.monotonic(), False
    try:
        for index, code in enumerate(loaded):
            with open_pool(code, scheduler) as pool:
                old = results[index]
                if (old.max_frames, old.max_errors) != (max_frames, max_errors):
                    results[index] = _extended(old, code, pool, max_frames, max_errors)
                    changed = True
                for point in _advance(results[index], code, pool):
                    changed = True
                    if out is not None and time.monotonic() - saved >= _SAVE_SECONDS:
                        result_file.save(results, out)
                        saved = time.monotonic()
                    progress(results[index], point)
    finally:
        if out is not None and changed:
            result_file.save(results, out)
    exports.write(results, csv, plot)
    return results
