"""The program that `matlab.py` runs: a MATLAB file on stdin, its matrix on stdout."""

import json
import os
import resource
import sys
from typing import Any, BinaryIO

import numpy as np
from scipy import io, sparse

from ...core.errors import InputError
from ...ldpc.matrix import ParityChecks
from .dense import PIECE_BYTES, USUAL_NAME, choose, gather, of_sparse, require_size
from .matlab import DAMAGED, HEAD_BYTES, MAX_MEMORY_BYTES, REFUSED, is_hdf5

# Sound data unpack to at most a thousand times their size, and far faster than this allows.
_BASE_SECONDS = 10
_BYTES_A_SECOND = 50_000


def _shape(value: Any) -> tuple[int, ...] | None:
    numeric = (
        sparse.issparse(value) or isinstance(value, np.ndarray) and value.dtype.kind in "biufc"
    )
    return tuple(value.shape) if numeric else None


def _read_classic(file: BinaryIO, variable: str | None) -> ParityChecks:
    """Versions 4 to 7. SciPy's list of variables fails on a MATLAB object, so they are loaded."""
    wanted = variable or USUAL_NAME
    values = io.loadmat(file, variable_names=[wanted])
    if wanted not in values:
        values = io.loadmat(file)
    shapes = {name: _shape(value) for name, value in values.items() if not name.startswith("__")}
    matrix = values[choose(shapes, variable)]
    if sparse.issparse(matrix):
        return of_sparse(matrix)
    require_size(matrix.shape)
    step = max(PIECE_BYTES // matrix[:, 0].nbytes, 1)
    lefts = range(0, matrix.shape[1], step)
    return gather(((0, left, matrix[:, left : left + step]) for left in lefts), matrix.shape)


def _read(file: BinaryIO, variable: str | None) -> ParityChecks:
    file.seek(0)
    if not is_hdf5(file.read(HEAD_BYTES)):
        return _read_classic(file, variable)
    from .matlab_hdf5 import read_hdf5

    return read_hdf5(file, variable)


def _limit(kind: int, most: int) -> None:
    soft, hard = resource.getrlimit(kind)
    resource.setrlimit(kind, (most if soft == resource.RLIM_INFINITY else min(most, soft), hard))


def main() -> int:
    file, out = sys.stdin.buffer, sys.stdout.buffer
    _limit(resource.RLIMIT_CORE, 0)
    _limit(resource.RLIMIT_DATA, MAX_MEMORY_BYTES)
    _limit(resource.RLIMIT_CPU, _BASE_SECONDS + os.fstat(0).st_size // _BYTES_A_SECOND)
    try:
        checks = _read(file, json.loads(sys.argv[1]))
    except ImportError:
        raise
    except InputError as error:
        cause = str(error)
    except MemoryError:
        cause = (
            f"it is damaged, or needs over {MAX_MEMORY_BYTES >> 30} GB of memory; save the matrix "
            "as a sparse one, or with -v7.3"
        )
    except Exception as error:  # The libraries raise nearly every kind on a damaged file.
        cause = f"{DAMAGED}: {error!s:.150}"
    else:
        sizes = np.array([checks.width, len(checks.starts)], np.int32)
        out.writelines(each.tobytes() for each in (sizes, checks.starts, checks.columns))
        return 0
    out.write(" ".join(cause.split()).encode(errors="replace"))
    return REFUSED


if __name__ == "__main__":
    sys.exit(main())
