"""What the formats of arrays share: choosing a variable, and finding the ones piece by piece."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError, require
from ...ldpc.matrix import MAX_ENTRIES, ParityChecks
from .matrix_text import size_fault

MAX_DENSE_BYTES = 4 << 30
PIECE_BYTES = 16 << 20
USUAL_NAME = "H"


def choose(shapes: Mapping[str, tuple[int, ...] | None], variable: str | None) -> str:
    """The variable to read. One that holds no numbers has no shape."""
    flat = {name: shape for name, shape in shapes.items() if shape and len(shape) == 2}
    # MATLAB gives numbers and vectors two dimensions as well.
    names = [name for name, shape in flat.items() if min(shape) > 1]
    names = names or [name for name, shape in flat.items() if max(shape) > 1]
    shown = names or list(shapes)
    listed = ", ".join(f"{name!r:.40}" for name in shown[:20]) + (", ..." if shown[20:] else "")
    if variable is None and USUAL_NAME not in shapes:
        require(names, f"it holds no matrix of numbers, only {listed or 'nothing'}")
        require(len(names) == 1, f"it holds the matrices {listed}; choose one with --variable")
        return names[0]
    name = USUAL_NAME if variable is None else variable
    require(name in shapes, f"it has no variable {name!r:.40}, but {listed or 'none at all'}")
    require(name in flat, f"its variable {name!r:.40} is not a matrix of numbers")
    return name


def require_size(shape: tuple[int, ...], item_bytes: int = 0, ones: int = 0) -> None:
    require(len(shape) == 2, f"a matrix has two dimensions, not the shape {list(shape)!s:.40}")
    height, width = map(int, shape)
    if cause := size_fault(height, width, ones):
        raise InputError(cause)
    require(
        height * width * item_bytes <= MAX_DENSE_BYTES,
        f"a dense matrix of {height:,} by {width:,} takes over {MAX_DENSE_BYTES >> 30} GB; save "
        "it as a sparse one",
    )


def gather(pieces: Iterable[tuple[int, int, Array]], shape: tuple[int, ...]) -> ParityChecks:
    """From blocks, each with the row and column of its corner. Only their ones are kept."""
    rows, columns, count = [], [], 0
    for top, left, block in pieces:
        require(block.dtype.kind in "biufc", f"it must hold numbers, not {block.dtype!s:.40}")
        # Searching a flat array of booleans, in the order of memory, is many times faster.
        order: Any = "F" if block.flags.f_contiguous else "C"
        with np.errstate(invalid="ignore"):
            places = np.flatnonzero((block != 0).ravel(order))
        count += len(places)
        require(count <= MAX_ENTRIES, f"a matrix has at most {MAX_ENTRIES:,} ones")
        row, column = np.unravel_index(places, block.shape, order)
        values = block[row, column]
        for at in np.flatnonzero(values != 1)[:1]:
            raise InputError(
                f"a parity-check matrix may hold only 0 and 1, but row {top + row[at] + 1}, "
                f"column {left + column[at] + 1} holds {values[at]}"
            )
        rows.append((row + top).astype(np.int32))
        columns.append((column + left).astype(np.int32))
    return ParityChecks.of_edges(np.hstack(rows), np.hstack(columns), (shape[0], shape[1]))


def of_sparse(matrix: Any) -> ParityChecks:
    """From a SciPy matrix whose indices came from a file."""
    require_size(matrix.shape)
    if hasattr(matrix, "check_format"):
        # SciPy's compiled routines trust the indices, and its own check skips an empty matrix.
        require((np.diff(matrix.indptr) >= 0).all(), "its index pointers are out of order")
        matrix.check_format(full_check=True)
    return ParityChecks.of(matrix)
