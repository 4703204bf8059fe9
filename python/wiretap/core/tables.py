"""Tables as people and spreadsheets save them. A blank cell keeps its place."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .errors import InputError
from .files import read_text
from .inputs import PathLike
from .numbers import plain, to_real

MAX_TABLE_BYTES = 4 << 20

_SPREADSHEET_ERROR = re.compile(r"#(NAME\?|REF!|VALUE!|NUM!|DIV/0!|N/A|NULL!|ERROR!)")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """The rows that hold anything, less the blank columns on either side of them all.

    Attributes:
        margin: how many columns were left out on the left.
        lines: the file's text, by line.
    """

    path: PathLike
    rows: list[Row]
    delimiter: str
    margin: int
    lines: list[str]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def content(self, line: int) -> str:
        return self.lines[line - 1].partition("#")[0]

    def comment(self, line: int) -> str:
        return self.lines[line - 1].partition("#")[2].strip()

    def fault(self, line: int, index: int | None, cause: str) -> InputError:
        """An error at a row's cell, whose column is counted as in the file, or at the whole row."""
        column = "" if index is None else f", column {self.margin + index + 1}"
        return InputError(f"{self.path}, line {line}{column}: {cause}")


def table_number(cell: str) -> float | None:
    """The number in a cell, with a decimal point or comma, or as a percentage; or None."""
    text = plain(cell).strip().removeprefix("'").replace(",", ".")
    if text.endswith("%"):
        return to_real(text[:-1].rstrip() + "e-2")
    return to_real(text)


def find_delimiter(line: str) -> str:
    """The first of semicolon, tab, bar, comma and space that parts the cells of a row."""
    # Quotes may hide any mark, and a label such as P(y|0) a bar.
    bare = re.sub(r'"[^"]*"|\(\w+ ?\|', "0", line).strip()
    words = bare.split(maxsplit=100)[:100]
    if "\t" not in bare and len(words) > 1 and all(map(_DECIMAL_COMMA.fullmatch, words)):
        return " "
    # A tab after a comma only lines the columns up. One at either end may only indent the row.
    bare = re.sub(r",[ \t]+", ",", bare)
    otherwise = "\t" if len(words) == 1 and "\t" in line else " "
    return next((mark for mark in ";\t|," if mark in bare), otherwise)


def split_cells(line: str, delimiter: str) -> list[str]:
    """The cells of a line. Spaces, unlike the other delimiters, cannot mark a blank one."""
    if '"' not in line:
        return line.split() if delimiter == " " else list(map(str.strip, line.split(delimiter)))
    line = line.strip() if delimiter == " " else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]  # No reader takes this for a number, and each names the line.
    return [cell.strip() for cell in cells]


def hides_blank(one: str, other: str) -> bool:
    """Whether two lines that are set in columns with spaces leave different cells blank.

    >>> hides_blank("0.6 0.4", "    0.4 0.6"), hides_blank("0.125 0.875", "0.5 0.5")
    (True, False)
    """
    lines = [line.expandtabs().rstrip() for line in (one, other)]
    indents = {len(line) - len(line.lstrip()) for line in lines}
    spaces = {len(space) for line in lines for space in re.findall(r" +", line.lstrip())}
    if len(indents) == 1 and len(spaces) <= 1:
        return False  # Evenly spaced numbers of different lengths line up only by chance.
    blank = False
    for line, facing in (lines, lines[::-1]):
        spans = [word.span() for word in re.finditer(r"\S+", facing)]
        starts, ends = {start for start, _ in spans}, {end for _, end in spans}
        for start, end in (word.span() for word in re.finditer(r"\S+", line)):
            if not facing[max(start - 1, 0) : end + 1].strip():
                blank |= end < len(facing)
            elif start not in starts and end not in ends:
                return False
    return blank


def parse_table(text: str, path: PathLike, most_rows: int | None = None) -> Table:
    """The table in a file's text, without blank lines and # comments."""
    lines = plain(text).split("\n")
    kept: dict[int, str] = {}
    for number, line in enumerate(lines, start=1):
        if fault := _SPREADSHEET_ERROR.search(line):
            column = len(split_cells(line[: fault.end()], find_delimiter(line)))
            raise InputError(
                f"{path}, line {number}, column {column}: a spreadsheet has left {fault[0]} here"
            )
        content = line.partition("#")[0]
        if content.strip(' \t,;|"') and not content.lstrip(' "').startswith("sep="):
            if len(kept) == most_rows:
                raise InputError(f"{path} has more than {most_rows:,} rows, which is far too many")
            kept[number] = content
    # The last row is the least likely to be a title.
    delimiter = find_delimiter(next(reversed(kept.values()), ""))
    rows = [Row(number, split_cells(line, delimiter)) for number, line in kept.items()]
    filled = {index for row in rows for index, cell in enumerate(row.cells) if cell} or {0}
    start, stop = min(filled), max(filled) + 1
    rows = [Row(number, cells[start:stop]) for number, cells in rows if any(cells)]
    return Table(path, rows, delimiter, start, lines)


def read_table(path: PathLike, what: str, most_rows: int | None = None) -> Table:
    return parse_table(read_text(path, what, MAX_TABLE_BYTES), path, most_rows)
