"""The file that a sweep keeps its counts in, and resumes from. See docs/formats.md."""

import json
import os
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from ...core.arrays import as_count
from ...core.errors import InputError, require
from ...core.files import read_text, write_whole
from ...core.inputs import PathLike
from .results import COMPARISON_FORMAT, FORMAT, VERSION, Sweep, SweepPoint, Tally, record_of

_MAX_BYTES = 1 << 26
_MUST_MATCH = {"fingerprint": "code or attack", "seed": "seed"}
_LIMITS = {"max_frames": "frames", "max_errors": "errors"}


def save(sweeps: Sequence[Sweep], path: PathLike) -> None:
    with write_whole(path) as file:
        file.write(json.dumps(record_of(sweeps), indent=1, allow_nan=False).encode() + b"\n")


def resumed(fresh: Sequence[Sweep], path: PathLike, *, any_seed: bool) -> list[Sweep]:
    """`fresh` with the counts and the limits in the file, if there is one.

    `any_seed` adopts the file's seed.
    """
    if not os.path.exists(path):
        return list(fresh)
    require(os.path.isfile(path), f"cannot write {path}: it is not a regular file")
    try:
        records = _records(read_text(path, "file", _MAX_BYTES))
        count = len(records)
        require(count == len(fresh), f"it has another count of codes ({count}, not {len(fresh)})")
        if any_seed:
            seed = records[0]["seed"]
            require(type(seed) is int and seed >= 0, f"its seed {seed!r:.40} is not a whole number")
            fresh = [replace(sweep, seed=seed) for sweep in fresh]
        return [_sweep(*pair) for pair in zip(records, fresh, strict=True)]
    except InputError as error:
        cause = str(error)
    except KeyError as error:
        cause = f"it lacks {error}"
    except TypeError:
        cause = "its points are damaged"
    raise InputError(f"will not resume or overwrite {path}: {cause}; name another file")


def _records(text: str) -> list[Any]:
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        require(FORMAT not in text[:200], f"it is cut short or damaged ({error})")
        record = None
    ours = isinstance(record, dict) and record.get("format") in (FORMAT, COMPARISON_FORMAT)
    require(ours, "it is not a sweep result")
    version = as_count(record["version"], 1, 10**6, "its format version")
    require(version == VERSION, f"its format version {version} needs a newer gr-wiretap")
    return [record] if record["format"] == FORMAT else list(record["sweeps"])


def _sweep(record: Any, fresh: Sweep) -> Sweep:
    for key, what in _MUST_MATCH.items():
        ours = getattr(fresh, key)
        require(record[key] == ours, f"it has another {what} ({record[key]!r:.40}, not {ours})")
    for key, what in _LIMITS.items():
        theirs, ours = record[key], getattr(fresh, key)
        if theirs is not None or key == "max_frames":
            theirs = as_count(theirs, 1, 2**100, f"its limit of {what}")
        require(
            ours is None or (theirs is not None and theirs <= ours),
            f"its limit of {what} can be raised but not lowered ({theirs or 'none'} to {ours})",
        )
        fresh = replace(fresh, **{key: theirs})
    count, wanted = len(record["points"]), len(fresh.points)
    require(count == wanted, f"it has other channels ({count:,} points, not {wanted:,})")
    pairs = zip(record["points"], fresh.points, strict=True)
    return replace(fresh, points=tuple(_point(*pair, fresh) for pair in pairs))


def _point(record: Any, empty: SweepPoint, sweep: Sweep) -> SweepPoint:
    parties = [*record["receivers"], record["eve"]]
    require(len(parties) == len(empty.tallies), "it has another count of receivers")
    for party, channel in zip(parties, empty.setting.channels, strict=True):
        theirs, ours = party["channel"], str(channel)
        require(theirs == ours, f"it has other channels ({theirs!r:.90}, not {ours!r:.90})")
    frames = as_count(record["frames"], 0, sweep.max_frames, "a point's frames")
    speed = record["symbols_per_second"]
    require(0 <= speed < 1e30, f"its speed of {speed} is damaged")
    tallies = tuple(_tally(party, frames, sweep.secret_bits) for party in parties)
    return SweepPoint(empty.setting, tallies, speed)


def _tally(party: Any, frames: int, width: int) -> Tally:
    tally = Tally(*(as_count(party[f.name], 0, 2**100, f"its {f.name}") for f in fields(Tally)))
    require(tally.frames == frames and tally.is_possible(width), "its counts contradict each other")
    return tally
