"""What the text formats of matrices share: lines of whole numbers, and faults that name a line."""

import re
from collections.abc import Iterator

from ..core.errors import InputError
from ..core.files import PathLike
from ..core.tables import table_number
from .matrix import MAX_COLUMNS, MAX_ENTRIES

# A spreadsheet's error, such as #REF!, is kept so that it is refused: as a comment it would hide a
# row. Its "sep=" line is dropped.
_CONTENT = re.compile(r"^(?:sep=.*|([^\n#%]*(?:#(?:N/A|NAME\?|[A-Z/0]+!))?))", re.MULTILINE)
_SEPARATORS = str.maketrans(dict.fromkeys(',;[]"\ufeff', " ") | {"\u2212": "-"})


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
        self._lines = self._split(text)
        self._ahead = next(self._lines, None)

    @staticmethod
    def _split(text: str) -> Iterator[tuple[int, list[str]]]:
        for number, content in enumerate(_CONTENT.finditer(text), start=1):
            if cells := (content[1] or "").translate(_SEPARATORS).split():
                yield number, cells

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
        self.number, cells = self._ahead
        self._ahead = next(self._lines, None)
        try:
            return list(map(int, cells))
        except ValueError:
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

    def finish(self) -> None:
        if self._ahead:
            raise self.fault("the matrix is complete, but the file goes on", self._ahead[0])
