"""The files of `scipy.sparse.save_npz`. Nothing in them is unpickled."""

import zipfile
import zlib
from typing import BinaryIO

import numpy as np
from scipy import sparse

from ..core.errors import InputError, require
from .matrix import MAX_ENTRIES, ParityChecks
from .matrix_text import size_fault

MAGIC = b"PK\x03\x04"
MAX_UNPACKED_BYTES = 32 * MAX_ENTRIES

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, MemoryError),
    *(ValueError, TypeError, LookupError, AttributeError, ArithmeticError),
)


def _load(file: BinaryIO) -> ParityChecks:
    with np.load(file, allow_pickle=False) as archive:
        require(
            sum(member.file_size for member in archive.zip.infolist()) <= MAX_UNPACKED_BYTES,
            f"it unpacks to more than {MAX_UNPACKED_BYTES >> 20:,} MB",
        )
        require(
            {"format", "shape", "data"} <= set(archive.files),
            "it is not a file from scipy.sparse.save_npz",
        )
        if cause := size_fault(*map(int, archive["shape"].reshape(2))):
            raise InputError(cause)
    file.seek(0)
    matrix = sparse.load_npz(file)
    if hasattr(matrix, "check_format"):
        # SciPy's compiled routines trust the indices, and its own check skips an empty matrix.
        require((np.diff(matrix.indptr) >= 0).all(), "its index pointers are out of order")
        matrix.check_format(full_check=True)
    return ParityChecks.of(matrix)


def read_npz(file: BinaryIO) -> ParityChecks:
    try:
        return _load(file)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    except _DAMAGE as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"{file.name} is cut, or not a sound SciPy sparse file: {cause}") from None
