"""Reading a parity-check matrix in whichever format its content shows."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, as_count
from ..core.errors import require
from ..core.files import PathLike, open_input, read_text
from .alist import First, checked_first, parse_alist
from .code import LdpcCode
from .matrix import MAX_COLUMNS, ParityChecks
from .matrix_market import BANNER, parse_matrix_market
from .matrix_text import Lines
from .npz import MAGIC, read_npz
from .quasi_cyclic import parse_base_matrix

MAX_TEXT_BYTES = 256 << 20


class _Contents(NamedTuple):
    checks: ParityChecks
    sent: Array | None = None


def _read(path: PathLike, lifting: int | None, first: First | None) -> _Contents:
    if lifting is not None:
        lifting = as_count(lifting, 1, MAX_COLUMNS, "the lifting size")
    if first is not None:
        checked_first(first)

    def found(kind: str, *, lifted: bool = False, listed: bool = False) -> None:
        require(lifted or not lifting, f"{path} is {kind}; --lifting is for base matrices")
        require(listed or not first, f"{path} is {kind}; --first is for alist files")

    with open_input(path, "matrix") as file:
        # A pipe can be read only once, so it is taken for text.
        if file.seekable() and file.read(len(MAGIC)) == MAGIC:
            found("a SciPy file")
            file.seek(0)
            return _Contents(read_npz(file))
        text = read_text(path, "matrix", MAX_TEXT_BYTES)
    lines, top = Lines(text, path), text[:1000].lstrip().partition("\n")[0]
    if top.lower().startswith(BANNER):
        found("a Matrix Market file")
        return _Contents(parse_matrix_market(top, lines))
    if len(lines.peek()) <= 2:
        if lifting:  # A title or an empty file is then the likelier fault.
            lines.take("the base matrix")
        found("taken for an alist file", listed=True)
        return _Contents(parse_alist(lines, first))
    found("taken for a base matrix", lifted=True)
    return _Contents(*parse_base_matrix(lines, lifting))


def read_matrix(
    path: PathLike, *, lifting: int | None = None, first: First | None = None
) -> ParityChecks:
    """Reads an alist, SciPy sparse, Matrix Market or quasi-cyclic file.

    Args:
        lifting: the size of a base matrix's blocks, where no header gives it.
        first: whether an alist file lists its "columns" or its "rows" first, where that is unclear.
    """
    return _read(path, lifting, first).checks


def read_ldpc_code(
    path: PathLike, *, lifting: int | None = None, first: First | None = None
) -> LdpcCode:
    """The code of `read_matrix`'s matrix, less any columns that the file marks as punctured."""
    checks, sent = _read(path, lifting, first)
    return LdpcCode(checks, checks.free_columns, np.arange(checks.width) if sent is None else sent)
