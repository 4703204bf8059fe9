"""The points that the ranges in Bob's and Eve's channels stand for."""

import itertools
import math
from collections.abc import Iterable
from functools import cache

from ...channels import Channel, ChannelLike
from ...channels.ranges import MAX_POINTS, Range, split_ranges
from ...core.errors import require
from ...formats.sweeps.results import Setting, party_names
from ...schemes import BobsLike, WiretapCode

_MAX_TEXT = 1 << 23


def _combinations(ranges: list[Range], together: bool) -> Iterable[tuple[str, ...]]:
    columns = [each.values for each in ranges]
    sizes = [len(column) for column in columns]
    if together and ranges:
        require(len(set(sizes)) == 1, f"ranges that move together need one length, not {sizes}")
        return zip(*columns, strict=True)
    require(math.prod(sizes) <= MAX_POINTS, f"the ranges make more than {MAX_POINTS:,} points")
    return itertools.product(*columns)


def settings(
    code: WiretapCode, bob: BobsLike, eve: ChannelLike | None, together: bool
) -> list[Setting]:
    """Every point, checked, so that a bad last value is refused before any work is done."""
    bobs = [bob] if bob is None or isinstance(bob, str | Channel) else list(bob)
    bobs += [None] * (code.receivers - len(bobs))
    given = [*bobs, eve]
    pieces = [list(split_ranges(each)) if isinstance(each, str) else [] for each in given]
    ranges = [
        Range(f"{party}_{piece.name}", piece.values)
        for party, parts in zip(party_names(len(bobs)), pieces, strict=True)
        for piece in parts
        if isinstance(piece, Range)
    ]
    at_bobs, at_eve = cache(code.bob_channels), cache(code.eve_channel)
    found, size = [], 0
    for values in _combinations(ranges, together):
        unused = iter(values)
        filled = [
            "".join(next(unused) if isinstance(piece, Range) else piece for piece in parts) or whole
            for parts, whole in zip(pieces, given, strict=True)
        ]
        channels = (*at_bobs(tuple(filled[:-1])), at_eve(filled[-1]))
        size += sum(len(str(channel)) for channel in channels)
        require(size <= _MAX_TEXT, f"the points' channels take over {_MAX_TEXT >> 20} MB as text")
        named = {each.name: float(value) for each, value in zip(ranges, values, strict=True)}
        found.append(Setting(named, channels))
    return found
