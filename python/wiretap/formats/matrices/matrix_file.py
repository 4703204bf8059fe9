"""Reading a parity-check matrix in whichever format its content shows."""

import json
from typing import BinaryIO, NamedTuple

import numpy as np

from ...core import npy
from ...core.arrays import Array, as_count
from ...core.errors import naming, require
from ...core.files import open_input, read_text
from ...core.inputs import PathLike
from ...core.matlab import HDF5_MAGIC, HEAD_BYTES, is_matlab, run_reader
from ...core.public import public
from ...ldpc.code import LdpcCode
from ...ldpc.matrix import MAX_COLUMNS, ParityChecks
from .alist import First, checked_first, parse_alist
from .dense_text import is_dense, parse_dense
from .matrix_market import BANNER, parse_matrix_market
from .matrix_text import Lines
from .npz import MAGIC, read_npy, read_npz
from .quasi_cyclic import parse_base_matrix

MAX_TEXT_BYTES = 256 << 20


class _Contents(NamedTuple):
    checks: ParityChecks
    sent: Array | None = None


def _read_matlab(file: BinaryIO, variable: str | None) -> ParityChecks:
    output = run_reader(f"{__package__}.matlab_process", file, json.dumps(variable))
    numbers = np.frombuffer(output, np.int32)
    width, split = int(numbers[0]), 2 + numbers[1]
    return ParityChecks(width, numbers[2:split], numbers[split:])


def _read(
    path: PathLike, lifting: int | None, first: First | None, variable: str | None
) -> _Contents:
    if lifting is not None:
        lifting = as_count(lifting, 1, MAX_COLUMNS, "the lifting size")
    if first is not None:
        checked_first(first)
    require(isinstance(variable, str | None), f"variable must be a name, not {variable!r:.40}")

    def found(
        kind: str, *, lifted: bool = False, listed: bool = False, named: bool = False
    ) -> None:
        require(lifted or not lifting, f"{path} is {kind}; --lifting is for base matrices in text")
        require(listed or not first, f"{path} is {kind}; --first is for alist files")
        require(named or variable is None, f"{path} is {kind}; --variable is for .mat and .npz")

    with open_input(path, "matrix") as file:
        # A pipe can be read only once, so it is taken for text.
        if file.seekable():
            head = file.read(HEAD_BYTES)
            file.seek(0)
            require(
                not head.startswith(HDF5_MAGIC),
                f"{path} is HDF5 but not MATLAB's, so may be transposed; save it as .mat or .npy",
            )
            if head.startswith(npy.MAGIC):
                found("a NumPy array")
                with naming(path):
                    return _Contents(read_npy(file))
            if head.startswith(MAGIC):
                found("a NumPy or SciPy archive", named=True)
                with naming(path):
                    return _Contents(read_npz(file, variable))
            if is_matlab(head):
                found("a MATLAB file", named=True)
                with naming(path):
                    return _Contents(_read_matlab(file, variable))
        text = read_text(path, "matrix", MAX_TEXT_BYTES)
    # Octave's own text parts its variables by comments, so they would run together.
    require(
        text.count("\n# name: ") < 2 and "\n# type: sparse" not in text,
        f"{path} is Octave's text, with a sparse matrix or several variables; save it with -v7",
    )
    lines, top = Lines(text, path), text[:1000].lstrip().partition("\n")[0]
    if top.lower().startswith(BANNER):
        found("a Matrix Market file")
        return _Contents(parse_matrix_market(top, lines))
    if not lifting and is_dense(text, lines.peek()):
        found("taken for a dense matrix")
        return _Contents(parse_dense(text, path))
    if len(lines.peek()) <= 2:
        if lifting:  # A title or an empty file is then the likelier fault.
            lines.take("the base matrix")
        found("taken for an alist file", listed=True)
        return _Contents(parse_alist(lines, first))
    found("taken for a base matrix", lifted=True)
    return _Contents(*parse_base_matrix(lines, lifting))


@public
def read_matrix(
    path: PathLike,
    *,
    lifting: int | None = None,
    first: First | None = None,
    variable: str | None = None,
) -> ParityChecks:
    """Reads an alist, dense text, NumPy, SciPy, MATLAB, Matrix Market or quasi-cyclic file.

    Args:
        lifting: the size of a base matrix's blocks, where no header gives it.
        first: whether an alist file lists its "columns" or its "rows" first, where that is unclear.
        variable: which matrix of a .mat or .npz file; by default H, or the only one.
    """
    return _read(path, lifting, first, variable).checks


@public
def read_ldpc_code(
    path: PathLike,
    *,
    lifting: int | None = None,
    first: First | None = None,
    variable: str | None = None,
) -> LdpcCode:
    """The code of `read_matrix`'s matrix, less any columns that the file marks as punctured."""
    checks, sent = _read(path, lifting, first, variable)
    return LdpcCode(checks, checks.free_columns, np.arange(checks.width) if sent is None else sent)
