"""A table's last column, where people write remarks beside their numbers."""

import re
from dataclasses import replace

from .tables import Row, Table, table_number

_HEADING = re.compile(r"(remark|note|comment|description)s?", re.IGNORECASE)
_NO_VALUE = re.compile(r"nan|inf|n/?a|none|null", re.IGNORECASE)
_PART_OF_A_NUMBER = re.compile(r"[-+(]?[.\d][-+.\deij)]*", re.IGNORECASE)


def remarks_column(heading: list[str]) -> int | None:
    """Where the remarks begin, if a heading ends by naming any.

    >>> remarks_column(["re", "im", "Note"]), remarks_column(["re", "im"])
    (2, None)
    """
    column = len(heading)
    while column > 1 and _HEADING.fullmatch(heading[column - 1]):
        column -= 1
    return column if column < len(heading) else None


def _is_words(cell: str) -> bool:
    return bool(re.search(r"[^\W\d_]{2}", cell)) and not _NO_VALUE.fullmatch(cell)


def _holds_number(cells: list[str]) -> bool:
    return any(
        table_number(cell) is not None or _PART_OF_A_NUMBER.fullmatch(cell) for cell in cells
    )


def _find(table: Table) -> tuple[int, int] | None:
    """The row at which the remarks begin, and their column."""
    top = next((at for at, row in enumerate(table) if _holds_number(row.cells)), 0)
    heading = table.rows[top - 1].cells if top else []
    if column := remarks_column(heading):
        return top - 1, column
    rows = table.rows[top:]
    last = max((len(row.cells) for row in rows), default=0) - 1
    if table.delimiter == " " or len(rows) < 2 or last < 1 or any(heading[last:]):
        return None
    cells = [cell for row in rows for cell in row.cells[last:] if cell]
    # One word all the way down is likely a unit, and "0.5 mV" is a value.
    varied = len(cells) < len(rows) or len(set(cells)) > 1
    in_words = all(_is_words(cell) and not _holds_number(cell.split()[:1]) for cell in cells)
    return (max(top - 1, 0), last) if cells and varied and in_words else None


def remarks_as_comments(table: Table) -> Table:
    """The table as it would be if a # stood before each remark."""
    if (found := _find(table)) is None:
        return table
    top, column = found
    rows, lines = table.rows[:top], list(table.lines)
    for line, cells in table.rows[top:]:
        kept, remark = cells[:column], [cell for cell in cells[column:] if cell]
        # Commas and spaces also occur inside numbers, and may have pushed a piece of one here.
        if table.delimiter in ", " and remark and not _is_words(remark[0]):
            signed = len(remark) > 1 and remark[0] in "+-"
            if signed or _holds_number(remark[:1]):
                raise table.fault(
                    line, column, "this may be a remark or a number; begin with a word"
                )
        rows.append(Row(line, kept))
        lines[line - 1] = f"{table.delimiter.join(kept)} # {' '.join(remark)} {table.comment(line)}"
    return replace(table, rows=rows, lines=lines)
