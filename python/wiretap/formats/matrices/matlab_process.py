"""A program for `run_reader`: a MATLAB file on stdin, its parity-check matrix on stdout."""

import json
import sys
from typing import BinaryIO

import numpy as np
from scipy import io, sparse

from ...core.matlab import HEAD_BYTES, is_hdf5, serve
from ...core.matlab_variables import classic_shapes
from ...ldpc.matrix import ParityChecks
from .dense import PIECE_BYTES, USUAL_NAME, choose, gather, of_sparse, require_size
from .matlab_hdf5 import read_hdf5


def _read_classic(file: BinaryIO, variable: str | None) -> ParityChecks:
    """Versions 4 to 7."""
    wanted = variable or USUAL_NAME
    values = io.loadmat(file, variable_names=[wanted])
    if wanted not in values:
        values = io.loadmat(file)
    matrix = values[choose(classic_shapes(values), variable)]
    if sparse.issparse(matrix):
        return of_sparse(matrix)
    require_size(matrix.shape)
    step = max(PIECE_BYTES // matrix[:, 0].nbytes, 1)
    lefts = range(0, matrix.shape[1], step)
    return gather(((0, left, matrix[:, left : left + step]) for left in lefts), matrix.shape)


def _read(file: BinaryIO) -> bytes:
    read = read_hdf5 if is_hdf5(file.read(HEAD_BYTES)) else _read_classic
    checks = read(file, json.loads(sys.argv[1]))
    sizes = np.array([checks.width, len(checks.starts)], np.int32)
    return b"".join(each.tobytes() for each in (sizes, checks.starts, checks.columns))


if __name__ == "__main__":
    sys.exit(serve(_read))
