"""Quasi-cyclic base matrices: a shift for each circulant block, and -1 for a block of zeros."""

import numpy as np

from ...core.arrays import Array
from ...ldpc.matrix import ParityChecks
from .matrix_text import Lines


def lift(shifts: Array, lifting: int) -> ParityChecks:
    """Row r of a block with shift s has its one in column (r + s) mod `lifting`.

    >>> lift(np.array([[1, -1]]), 3).to_sparse().toarray().tolist()
    [[0, 1, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0], [1, 0, 0, 0, 0, 0]]
    """
    (rows, columns), inner = np.nonzero(shifts >= 0), np.arange(lifting)
    return ParityChecks.of_edges(
        (rows[:, None] * lifting + inner).ravel(),
        (columns[:, None] * lifting + (inner + shifts[rows, columns, None]) % lifting).ravel(),
        (shifts.shape[0] * lifting, shifts.shape[1] * lifting),
    )


def _shifts(lines: Lines, values: list[int]) -> Array:
    if wrong := [value for value in values if not -1 <= value < 2**31]:
        raise lines.fault(f"a shift of {wrong[0]} is out of range; -1 marks a block of zeros")
    return np.array(values, np.int32)


def _read_rows(
    lines: Lines, rows: list[Array], width: int, height: int | None, lifting: int
) -> Array:
    """Reads on to `height` rows, or to the end."""
    blocks = sum(int((row >= 0).sum()) for row in rows)
    while lines.peek() if height is None else len(rows) < height:
        rows.append(_shifts(lines, lines.take_exactly(width, f"base row {len(rows) + 1}")))
        if len(rows) > 1:
            lines.require_same_columns("write -1 for a block of zeros")
        blocks += int((rows[-1] >= 0).sum())
        lines.require_size(len(rows) * lifting, width * lifting, blocks * lifting)
    return np.array(rows)


def _read_pattern(lines: Lines, width: int) -> Array:
    """AFF3CT's optional last line: 1 for each base column that is sent, 0 if it is punctured."""
    if not lines.peek():
        return np.ones(width, bool)
    pattern = lines.take_exactly(width, "the puncturing pattern")
    if set(pattern) not in ({1}, {0, 1}):
        raise lines.fault("only a puncturing pattern, of ones and zeros, may follow the last row")
    lines.finish()
    return np.array(pattern, bool)


def parse_base_matrix(lines: Lines, lifting: int | None) -> tuple[ParityChecks, Array]:
    """The lifted matrix and its sent columns. A first line of three numbers is AFF3CT's header."""
    top = lines.take("the base matrix")
    # Three columns with no header look like a header; a lifting size given apart tells them apart.
    if len(top) == 3 and not (lifting and len(lines.peek()) == 3 and top[::2] != [3, lifting]):
        width, height, stated = top
        if min(top) < 1:
            raise lines.fault("the header's columns, rows and lifting size must be positive")
        if lifting not in (None, stated):
            raise lines.fault(f"the header gives a lifting size of {stated}, not {lifting}")
        lines.require_size(height * stated, width * stated)
        shifts = _read_rows(lines, [], width, height, stated)
        sent = np.flatnonzero(np.repeat(_read_pattern(lines, width), stated))
        return lift(shifts, stated), sent
    if lifting is None:
        raise lines.fault(
            "this is no header of an alist or a .qc file; if it is a row of shifts, give the "
            "lifting size with --lifting"
        )
    lines.require_size(lifting, len(top) * lifting)
    start, shifts = lines.number, _read_rows(lines, [_shifts(lines, top)], len(top), None, lifting)
    if lifting != 2 and shifts.min() == 0 and shifts.max() == 1:
        raise lines.fault("these are only 0 and 1, not shifts; -1 marks a block of zeros", start)
    return lift(shifts, lifting), np.arange(len(top) * lifting)
