"""A binary-input channel's transition matrix in a table, with any headings and row labels."""

import re
from collections.abc import Sequence

from ..core.errors import require
from ..core.inputs import PathLike
from ..core.remarks import remarks_as_comments
from ..core.tables import Row, Table, hides_blank, read_table, table_number

_WORDS = {
    **dict.fromkeys(("zero", "false", "off", "low", "minus", "-"), 0),
    **dict.fromkeys(("one", "true", "on", "high", "plus", "+"), 1),
}
_LABEL = re.compile(r"(?:(?<![a-z])[-+] ?)?\d+(?:\.\d+)?|[a-z]+|^[-+]$")
# Bits, symbols, and rows counted from 1 as MATLAB and R do.
_IN_ORDER = ((0, 1), (-1, 1), (1, 2))
_SWAPPED = ((1, 0), (1, -1))
_NUMBERED = (*_IN_ORDER, *_SWAPPED, (2, 1))
_MOST_LABELS = 4
_MOST_ROWS = 10_000


def _named(label: str) -> float | None:
    """The one value that a label such as "bit 1", "x=-1" or "P(y|zero)" names."""
    words = _LABEL.findall(label.lower().lstrip("'"))
    values = [_WORDS.get(word, table_number(word.replace(" ", ""))) for word in words]
    found = [value for value in values if value is not None]
    return found[0] if len(found) == 1 else None


def _is_fraction(cell: str) -> bool:
    return 0 < (table_number(cell) or 0) < 1


def _total(cells: Sequence[str]) -> float:
    return sum(abs(table_number(cell) or 0) for cell in cells)


def _count_labels(rows: list[Row]) -> int:
    """How many leading columns hold words, or whole numbers too large to be part of a row."""
    width = min(_MOST_LABELS + 1, *(len(row.cells) for row in rows))
    for index in range(width - 1):
        cells = [row.cells[index] for row in rows]
        numbers = tuple(map(table_number, cells))
        text = any(cell and number is None for cell, number in zip(cells, numbers, strict=True))
        overfull = max(_total(row.cells[index:]) for row in rows) > 1.5
        if not (text and not any(map(_is_fraction, cells)) or overfull and numbers in _NUMBERED):
            return index
    return max(width - 1, 0)


def _is_heading(row: Row, labels: int, width: int) -> bool:
    """Whether a row above the last two is a title or names the outputs, perhaps by numbers."""
    if all(table_number(cell) is None for cell in row.cells[labels:]):
        return True
    if labels:
        # Where spaces part the cells, a heading has none above the labels.
        short = len(row.cells) < width and not any(map(_is_fraction, row.cells))
        return short or _named(row.cells[labels - 1]) is None
    return not any(map(_is_fraction, row.cells)) and not (
        _total(row.cells) == 1 and all(table_number(cell or "0") is not None for cell in row.cells)
    )


def _probabilities(table: Table, row: Row, start: int, stop: int) -> tuple[float, ...]:
    values = []
    for index, cell in enumerate(row.cells[start:stop], start):
        value = table_number(cell or "0")
        if value is None or not 0 <= value <= 1:
            raise table.fault(row.line, index, f"{cell!r:.40} is not a probability")
        values.append(value)
    if len(row.cells) < stop:
        raise table.fault(row.line, len(row.cells), "this cell is missing; write 0 if it is zero")
    return tuple(values)


def _swapped(table: Table, rows: list[Row], labels: int) -> bool:
    """Whether bit 1 comes first. The last label decides: those before it may be an index."""
    if not labels:
        if tuple(_named(table.comment(row.line)) for row in rows) in _SWAPPED:
            cause = "the comments put bit 1 first; put bit 0 first, or label the rows in a column"
            raise table.fault(rows[0].line, None, cause)
        return False
    named = [tuple(_named(row.cells[index]) for row in rows) for index in range(labels)]
    if named[-1] in _SWAPPED:
        return True
    if named[-1] not in _IN_ORDER or any(pair in _SWAPPED for pair in named):
        first, second = (" ".join(row.cells[:labels]) for row in rows)
        cause = f"the labels {first!r:.30} and {second!r:.30} do not say which row is bit 0"
        raise table.fault(rows[0].line, labels - 1, f"{cause}; label them 0 and 1")
    return False


def read_transitions(path: PathLike) -> list[tuple[float, ...]]:
    """The rows for bit 0 and for bit 1. A blank cell is 0."""
    table = remarks_as_comments(read_table(path, "transition matrix", _MOST_ROWS))
    rows = table.rows[-2:]
    labels = _count_labels(rows) if len(rows) == 2 else 0
    filled = {index for row in rows for index, cell in enumerate(row.cells) if cell} or {0}
    width = max(filled) + 1
    count = len(rows) + sum(not _is_heading(row, labels, width) for row in table.rows[:-2])
    for row in rows[::-1]:
        if count > 2 and all(table_number(cell) is None for cell in row.cells):
            raise table.fault(row.line, None, "this row holds no numbers; begin a note with #")
    require(
        count == 2,
        f"{path} must have 2 rows of numbers, for bit 0 and bit 1, not {count}; give each output "
        "a column, and words for any heading",
    )
    if table.delimiter == " " and hides_blank(*(table.content(row.line) for row in rows)):
        raise table.fault(rows[1].line, None, "the columns leave a cell blank; write 0 there")
    values = [_probabilities(table, row, labels, width) for row in rows]
    return values[::-1] if _swapped(table, rows, labels) else values
