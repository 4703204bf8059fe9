"""What the text formats of matrices share: lines of whole numbers, and faults that name a line."""

import re
from collections.abc import Iterator
from contextlib import suppress

from ...core.errors import InputError
from ...core.inputs import PathLike
from ...core.tables import hides_blank, table_number
from ...ldpc.matrix import MAX_COLUMNS, MAX_ENTRIES

# A spreadsheet's error, such as #REF!, is kept so that it is refused: as a comment it would hide a
# row. Its "sep=" line is dropped.
_CONTENT = re.compile(r"^(?:sep=.*|([^\n#%]*(?:#(?:N/A|NAME\?|[A-Z/0]+!))?))", re.MULTILINE)
_SEPARATORS = str.maketrans(dict.fromkeys(',;[]"\ufeff', " ") | {"\u2212": "-"})
_DELIMITER = re.compile(r"[,;][ ]*\t?|\t")


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line's number, and what stands before any comment."""
    for number, content in enumerate(_CONTENT.finditer(text), start=1):
        if content[1]:
            yield number, content[1]


def _blanks(line: str) -> set[int]:
    """The blank cells that stand before a filled one."""
    cells = _DELIMITER.split(line.rstrip(' \t,;"]'))
    return {index for index, cell in enumerate(cells) if not cell.translate(_SEPARATORS).strip()}


def size_fault(height: int, width: int, ones: int = 0) -> str | None:
    """Why a matrix of this size is not read, if it is not."""
    if not (1 <= height <= MAX_COLUMNS and 1 <= width <= MAX_COLUMNS):
        return f"a matrix has 1 to {MAX_COLUMNS:,} rows and columns, not {height:,} by {width:,}"
    if not 0 <= ones <= MAX_ENTRIES:
        return f"a matrix has at most {MAX_ENTRIES:,} ones, not {ones:,}"
    return None


class Lines:
    """A cursor over the lines that hold numbers. `#` and `%` start comments.

    Attributes:
        number: that of the line last taken.
    """

    def __init__(self, text: str, path: PathLike) -> None:
        self.path, self.number = path, 1
        self._previous = self._line = ""
        self._lines = self._split(text)
        self._ahead = next(self._lines, None)

    @staticmethod
    def _split(text: str) -> Iterator[tuple[int, list[str], str]]:
        for number, line in content_lines(text):
            if cells := line.translate(_SEPARATORS).split():
                yield number, cells, line

    def fault(self, cause: str, number: int | None = None) -> InputError:
        return InputError(f"{self.path}, line {number or self.number}: {cause}")

    def require_size(self, height: int, width: int, ones: int = 0) -> None:
        if cause := size_fault(height, width, ones):
            raise self.fault(cause)

    def peek(self) -> list[str]:
        """The cells of the next line; none at the end."""
        return self._ahead[1] if self._ahead else []

    def zeros_follow(self) -> bool:
        return bool(self.peek()) and all(table_number(cell) == 0 for cell in self.peek())

    def take(self, what: str) -> list[int]:
        if self._ahead is None:
            raise self.fault(f"the file ends before {what}")
        self._previous = self._line
        self.number, cells, self._line = self._ahead
        self._ahead = next(self._lines, None)
        if "_" not in self._line:  # Python would read 1_0 as ten.
            with suppress(ValueError):
                return list(map(int, cells))
        return [self._whole(cell) for cell in cells]

    def _whole(self, cell: str) -> int:
        """MATLAB and NumPy write 3 as 3.0e+00 unless told otherwise."""
        if (value := table_number(cell)) is None or not value.is_integer():
            raise self.fault(f"{cell[:20]!r} is not a whole number")
        return int(value)

    def take_exactly(self, count: int, what: str) -> list[int]:
        values = self.take(what)
        if len(values) != count:
            raise self.fault(f"expected {count:,} numbers for {what}, but found {len(values):,}")
        return values

    def require_same_columns(self, advice: str) -> None:
        """Refuses blank cells that would shift the last line taken against the one before it."""
        above, here = _blanks(self._previous), _blanks(self._line)
        if above != here:
            raise self.fault(
                f"column {min(above ^ here) + 1} is blank here or in the row above; {advice}"
            )
        if hides_blank(self._previous, self._line) and "\t" not in self._line + self._previous:
            raise self.fault(f"a cell is blank here or in the row above; {advice}")

    def finish(self) -> None:
        if self._ahead:
            raise self.fault("the matrix is complete, but the file goes on", self._ahead[0])
