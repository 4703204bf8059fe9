"""A matrix written out in full: a table of zeros and ones, rows of digits, or a printed array."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, dropwhile, islice

import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError, log, naming, require
from ...core.inputs import PathLike
from ...core.remarks import remarks_column
from ...core.tables import Row, find_delimiter, split_cells, table_number
from ...ldpc.matrix import MAX_COLUMNS, ParityChecks
from .dense import PIECE_BYTES, gather
from .matrix_text import content_lines, size_fault

_BLANK, _NUMBER, _TEXT = 2, 3, 4
_MOST_HEADINGS = 20
_DEPTH_STEPS = {"[": 1, "]": -1, ";": 0}
_OPENING = re.compile(r"\s*(?:\w+\s*=\s*)?(?:(?:np\.)?(?:array|matrix)\()?\[")
_CLOSING = re.compile(r"(?:,\s*)?(?:dtype=[\w.]+)?\)?;?")
_INDEX_NAME = re.compile(r"|index|rows?|checks?|unnamed: 0", re.IGNORECASE)


@lru_cache(maxsize=256)
def _kind(cell: str) -> int:
    """0, 1, or what else the cell holds."""
    value = {"": _BLANK, "false": 0, "true": 1}.get(cell.lower())
    if value is not None:
        return value
    number = table_number(cell)
    return _TEXT if number is None else int(number) if number in (0, 1) else _NUMBER


def _bracketed(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """The rows inside brackets. NumPy's run on to a bracket; MATLAB's end with a line too."""
    depth, row = 0, ""
    for number, line in lines:
        for piece in re.split(r"([\[\];])", line):
            if piece in _DEPTH_STEPS:
                if row.strip(", \t"):
                    yield number, row.strip()
                depth, row = depth + _DEPTH_STEPS[piece], ""
            elif depth > 0 or not _CLOSING.fullmatch(piece.strip()):
                row += piece + " "
        if depth < 2 and row.strip(", \t"):
            yield number, row.strip()
            row = ""
    if depth:
        yield number, "["  # A cut file is refused at this row.


def _lines(text: str) -> Iterator[tuple[int, str]]:
    lines = ((number, line) for number, line in content_lines(text) if line.strip(' \t,;|"'))
    for number, line in islice(lines, _MOST_HEADINGS):
        if opening := _OPENING.match(line):
            yield from _bracketed(chain([(number, line[opening.end() - 1 :])], lines))
            return
        yield number, line
    yield from lines


def _rows(text: str) -> Iterator[Row]:
    lines = _lines(text)
    top = list(islice(lines, _MOST_HEADINGS))
    # The last of these is the least likely to be a title.
    delimiter = find_delimiter(top[-1][1]) if top else " "
    remarks = None
    for number, line in chain(top, lines):
        cells = split_cells(line, delimiter)
        if (column := remarks_column(cells)) and _is_heading(cells):
            remarks = column
        # A bit among the remarks stays, so that its row is refused as too long.
        if remarks and all(_kind(cell) >= _BLANK for cell in cells[remarks : remarks + 1]):
            cells = cells[:remarks]
        digits = len(cells) == 1 and re.fullmatch(r"[01][0-9A-Za-z]+", cells[0])
        yield Row(number, list(cells[0]) if digits else cells)


def _counts(cells: list[str], starts: tuple[int, ...] = (0, 1)) -> bool:
    return any(
        all(table_number(cell) == n for n, cell in enumerate(cells, start)) for start in starts
    )


def _is_heading(cells: list[str]) -> bool:
    """A title, names of columns, or their numbers. A row with one mistyped entry is none."""
    filled = [cell for cell in cells if cell]
    kinds = [_kind(cell) for cell in filled]
    # Comments are gone by now, so a # is a spreadsheet's error, which ends its row.
    if not filled or "#" in filled[-1]:
        return False
    if re.fullmatch(r"[01OIl][01OIl\s.,;|]+(?<=[01OIl])|[OIl]", filled[0]):
        return False
    numbered = filled[1:] if kinds[0] == _TEXT else filled
    if len(numbered) > 2 and _counts(numbered, (0,) if len(filled) == 3 else (0, 1)):
        return True
    # "Table 1" is a title, but "c1,1,," is a check.
    bits = sum(kind < _BLANK for kind in kinds)
    return kinds[0] == _TEXT and (not bits or "" not in cells and 2 * bits <= len(kinds))


def _holds_bits(heading: list[str]) -> bool:
    """Whether a heading has zeros or ones that do not number its columns."""
    return any(_kind(cell) < _BLANK for cell in heading) and not _counts(heading[1:], (0, 1, 2))


def _names_more(heading: list[str], width: int) -> bool:
    """Whether a heading has over `width` names, such as "x1" or "a". A title has longer words."""
    names = heading[1:]
    return any(heading[width:]) and all(re.fullmatch(r"\w|\D*\d+", name) for name in names)


def is_dense(text: str, first_line: list[str]) -> bool:
    """Whether the first row under any headings holds bits, where other formats have their sizes."""
    rows = [row.cells for row in islice(_rows(text), _MOST_HEADINGS)]
    sizes = [table_number(cell) or 0 for cell in first_line[:4]]
    # Sizes that are all 1 are told from a row of ones by the shorter lines after them.
    could_be_header = len(sizes) in (2, 3) and min(sizes) >= 1
    if could_be_header and (max(sizes) > 1 or any(len(cells) == 1 for cells in rows[1:3])):
        return False
    top = next((at for at, cells in enumerate(rows) if not _is_heading(cells)), None)
    if top is None:
        return False
    kinds = [_kind(cell) for cell in rows[top] if cell]
    return bool(kinds) and kinds[0] != _NUMBER and 2 * kinds.count(_NUMBER) < len(kinds)


def _has_index(heading: list[str] | None, labels: list[str], width: int) -> bool:
    """Whether the first column names the rows. Rows 0 and 1 alone could as well be bits."""
    if all(_kind(label) == _TEXT for label in labels):
        return len(labels) > 1 or heading is not None
    if heading is None or not _counts(labels):
        return False
    corner = len(heading) == width and _INDEX_NAME.fullmatch(heading[0])
    return bool(corner) or len(heading) == width - 1 or _kind(labels[-1]) == _NUMBER


def _read_kinds(text: str, path: PathLike) -> tuple[Array, list[str], list[str] | None]:
    """The kind of each cell, the first cell of each row, and the last heading."""
    kinds, heading = bytearray(), None
    labels: list[str] = []
    width = first = above = 0
    for line, cells in _rows(text):
        if not labels and _is_heading(cells):
            heading, above = cells, line
            continue
        if not labels and heading and len(heading) == len(cells) and _holds_bits(heading):
            raise InputError(
                f"{path}, line {above}: this may be a heading or a row; begin a note with #"
            )
        if "#" in cells[-1]:
            place = f"{path}, line {line}, column {len(cells)}"
            raise InputError(f"{place}: a spreadsheet has left {cells[-1]:.20} here")
        if not labels and heading and _names_more(heading, len(cells)):
            raise InputError(
                f"{path}, line {above}: this names more columns than the {len(cells):,} below it; "
                "fill the last, or begin a title with #"
            )
        width, first = width or len(cells), first or line
        if len(cells) != width:
            raise InputError(
                f"{path}, line {line}: expected {width:,} cells, as on line {first}, but found "
                f"{len(cells):,}"
            )
        if len(labels) >= MAX_COLUMNS or width > MAX_COLUMNS:
            raise InputError(f"{path}, line {line}: {size_fault(len(labels) + 1, width)}")
        labels.append(cells[0])
        kinds.extend(map(_kind, cells))
    return np.frombuffer(kinds, np.uint8).reshape(-1, width), labels, heading


def parse_dense(text: str, path: PathLike) -> ParityChecks:
    """Reads a text that `is_dense`. A blank cell is 0 in a table that never writes 0."""
    kinds, labels, heading = _read_kinds(text, path)
    height, width = kinds.shape
    start = 1 if width > 1 and _has_index(heading, labels, width) else 0

    def fault(wrong: Array, cause: str) -> InputError:
        row, column = divmod(int(wrong.argmax()), wrong.shape[1])
        rows = dropwhile(lambda each: _is_heading(each.cells), _rows(text))
        line, cells = next(islice(rows, row, None))
        cell = cells[start + column]
        return InputError(f"{path}, line {line}, column {start + column + 1}: {cell!r:.30} {cause}")

    kinds = kinds[:, start:]
    if kinds.max() > _BLANK:
        cause = "is not 0 or 1; leave out any index, and give --lifting if these are shifts"
        raise fault(kinds > _BLANK, cause)
    filled = np.flatnonzero(kinds.min(axis=0) < _BLANK)
    if kinds.min() == 0:
        # Blank columns on either side are a margin, unless they have headings.
        if heading is not None and len(heading) == width and sum(map(bool, heading)) > 1:
            filled = np.union1d(filled, np.flatnonzero(list(map(bool, heading[start:]))))
        for column in sorted({0, kinds.shape[1] - 1} - set(filled)):
            log.warning(
                "%s: column %d is blank, and is left out; write its zeros if it is in the matrix",
                path,
                start + column + 1,
            )
        start, kinds = start + filled[0], kinds[:, filled[0] : filled[-1] + 1]
        if kinds.max() == _BLANK:
            raise fault(kinds == _BLANK, "is blank, though other zeros are written; write 0 or 1")
    elif len(filled) < kinds.shape[1]:
        empty = kinds.min(axis=0, keepdims=True) == _BLANK
        raise fault(empty, "begins a blank column, which may be zeros or a margin; write the zeros")
    else:
        lost = height > 1 and kinds.max() == 1
        require(
            not lost, f"{path} holds only ones; spaces cannot mark blank cells, so write the zeros"
        )
    step = max(PIECE_BYTES // width, 1)
    with naming(path):
        blocks = ((top, 0, kinds[top : top + step] == 1) for top in range(0, height, step))
        return gather(blocks, kinds.shape)
