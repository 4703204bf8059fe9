"""MacKay's alist format: sizes, largest degrees, degrees, then each column's and row's ones."""

from array import array
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ...core.arrays import Array
from ...core.errors import require
from ...core.files import write_whole
from ...core.inputs import PathLike
from ...core.public import public
from ...ldpc.matrix import ParityChecks
from .matrix_text import Lines

First: TypeAlias = Literal["columns", "rows"]


class _Side(NamedTuple):
    """The columns or the rows: each one's degree, and the line that states it."""

    name: str
    degrees: Array
    stated_at: Array


def checked_first(first: First) -> First:
    require(first in ("columns", "rows"), f"first must be 'columns' or 'rows', not {first!r}")
    return first


def _read_degrees(lines: Lines, name: str, count: int, largest: int) -> _Side:
    degrees: list[int] = []
    stated_at: list[int] = []
    while len(degrees) < count:  # Some writers wrap these long lines.
        values = lines.take(f"the last of the {count:,} {name} degrees")
        if wrong := [value for value in values if not 0 <= value <= largest]:
            raise lines.fault(f"a {name} degree of {wrong[0]} lies outside 0 to {largest:,}")
        degrees += values
        stated_at += [lines.number] * len(values)
    if len(degrees) > count:
        found = stated_at.count(stated_at[0])
        raise lines.fault(f"expected {count:,} {name} degrees, but found {found:,}", stated_at[0])
    return _Side(name, np.array(degrees), np.array(stated_at))


def _read_lists(lines: Lines, side: _Side, other: _Side) -> tuple[Array, Array, Array]:
    """For each one of the matrix: its list, its index from 0, and its line."""
    indices, numbers, limit = array("i"), array("i"), len(other.degrees)
    for own, degree in enumerate(side.degrees.tolist()):
        # Without padding, an empty list is a blank line.
        if degree or lines.zeros_follow():
            name = f"{side.name} {own + 1}"
            values = [value for value in lines.take(f"the list of {name}") if value]
            if len(values) != degree:
                raise lines.fault(
                    f"{name} lists {len(values)} {other.name}s, counted from 1, but line "
                    f"{side.stated_at[own]} gives it {degree}"
                )
            if wrong := [value for value in values if not 1 <= value <= limit]:
                raise lines.fault(f"{name} lists {other.name} {wrong[0]}, outside 1 to {limit:,}")
            if len(set(values)) < degree:
                raise lines.fault(f"{name} lists a {other.name} twice")
            indices.extend(values)
        numbers.append(lines.number)
    owners = np.repeat(np.arange(len(side.degrees)), side.degrees)
    return owners, np.array(indices, np.int64) - 1, np.array(numbers)[owners]


def _read_ones(lines: Lines, major: _Side, minor: _Side) -> tuple[Array, Array]:
    """The first lists, checked against the second, or failing those against their degrees."""
    majors, minors, _ = _read_lists(lines, major, minor)
    if lines.peek():
        owners, listed, numbers = _read_lists(lines, minor, major)
        size = len(minor.degrees)
        # Both hold equally many ones, so they agree if the second has none of its own.
        for at in np.flatnonzero(~np.isin(listed * size + owners, majors * size + minors))[:1]:
            one, two = f"{minor.name} {owners[at] + 1}", f"{major.name} {listed[at] + 1}"
            raise lines.fault(f"{one} lists {two}, but {two} does not list {one}", numbers[at])
        lines.finish()
    counts = np.bincount(minors.astype(np.intp), minlength=len(minor.degrees))
    for at in np.flatnonzero(counts != minor.degrees)[:1]:
        raise lines.fault(
            f"{minor.name} {at + 1} has degree {minor.degrees[at]}, but {counts[at]} "
            f"{major.name}s list it",
            minor.stated_at[at],
        )
    return majors, minors


def parse_alist(lines: Lines, first: First | None) -> ParityChecks:
    """Without `first`, the columns are the longer side, unless that is in doubt."""
    sizes = lines.take_exactly(2, "the sizes")
    lines.require_size(*sizes)
    header = lines.number
    rows_first = first == "rows" if first else sizes[0] < sizes[1]
    names = ("row", "column") if rows_first else ("column", "row")
    largest = lines.take_exactly(2, "the largest degrees")
    major = _read_degrees(lines, names[0], sizes[0], min(largest[0], sizes[1]))
    lines.require_size(sizes[0], sizes[1], int(major.degrees.sum()))
    minor = _read_degrees(lines, names[1], sizes[1], min(largest[1], sizes[0]))
    if major.degrees.sum() != minor.degrees.sum():
        raise lines.fault(
            f"the {minor.name} degrees sum to {minor.degrees.sum():,}, but the {major.name} "
            f"degrees on line {major.stated_at[0]} to {major.degrees.sum():,}"
        )
    majors, minors = _read_ones(lines, major, minor)
    if rows_first:
        checks = ParityChecks.of_edges(majors, minors, (sizes[0], sizes[1]))
    else:
        checks = ParityChecks.of_edges(minors, majors, (sizes[1], sizes[0]))
    if first is None and _in_doubt(checks, rows_first):
        raise lines.fault(
            f"this may be {sizes[0]:,} columns and {sizes[1]:,} rows, or its transpose; say which "
            "the file lists first, with --first columns or --first rows",
            header,
        )
    return checks


def _in_doubt(checks: ParityChecks, rows_first: bool) -> bool:
    if checks.height == checks.width:
        matrix = checks.to_sparse()
        return bool((matrix != matrix.T).nnz)
    # Read in the usual order, the file would be a code with redundant checks. A few dependent rows
    # are common, so that reading is taken seriously only if its rate is above a quarter.
    return rows_first and 4 * checks.rank < 3 * checks.height


@public
def write_alist(
    checks: ParityChecks, path: PathLike, *, first: First = "columns", padded: bool = True
) -> None:
    """Writes an alist file. `padded` fills each list with zeros to the largest degree."""
    rows = checks.to_sparse()
    sides = [rows.tocsc(), rows] if checked_first(first) == "columns" else [rows, rows.tocsc()]
    degrees = [list(map(int, np.diff(side.indptr))) for side in sides]
    largest = [max(each, default=0) for each in degrees]
    with write_whole(path) as file:

        def write(values: list[int]) -> None:
            file.write(" ".join(map(str, values)).encode() + b"\n")

        for values in ([len(each) for each in degrees], largest, *degrees):
            write(values)
        for side, most in zip(sides, largest, strict=True):
            for start, stop in zip(side.indptr[:-1], side.indptr[1:], strict=True):
                values = (side.indices[start:stop] + 1).tolist()
                write(values + [0] * (most - len(values) if padded else 0))
