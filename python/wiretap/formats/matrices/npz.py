"""The files of `np.save`, `np.savez` and `scipy.sparse.save_npz`. Nothing in them is unpickled."""

import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, BinaryIO

import numpy as np
from scipy import sparse

from ...core import npy
from ...core.arrays import Array
from ...core.errors import InputError, require
from ...ldpc.matrix import MAX_ENTRIES, ParityChecks
from .dense import choose, gather, of_sparse, require_size

MAGIC = b"PK\x03\x04"
MAX_UNPACKED_BYTES = 32 * MAX_ENTRIES
MAX_ARRAYS = 10_000

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, MemoryError),
    *(ValueError, TypeError, LookupError, AttributeError, ArithmeticError),
)


def read_npy(file: IO[bytes]) -> ParityChecks:
    header = npy.read_header(file)
    require(
        not header.dtype.hasobject,
        "it holds Python objects, which are never unpickled; save a sparse matrix with "
        "scipy.sparse.save_npz",
    )
    require_size(header.shape, header.dtype.itemsize)
    length = header.shape[0 if header.by_columns else 1]

    def blocks() -> Iterator[tuple[int, int, Array]]:
        done = 0
        for piece in npy.read_pieces(file, header, length):
            block = piece.reshape(-1, length)
            yield (0, done, block.T) if header.by_columns else (done, 0, block)
            done += len(block)

    return gather(blocks(), header.shape)


def _read_sparse(file: BinaryIO, archive: zipfile.ZipFile) -> ParityChecks:
    require(
        sum(member.file_size for member in archive.infolist()) <= MAX_UNPACKED_BYTES,
        f"it unpacks to more than {MAX_UNPACKED_BYTES >> 20:,} MB",
    )
    file.seek(0)
    with np.load(file, allow_pickle=False) as arrays:
        require_size(tuple(arrays["shape"].reshape(2)))
    file.seek(0)
    return of_sparse(sparse.load_npz(file))


def _load(file: BinaryIO, variable: str | None) -> ParityChecks:
    with zipfile.ZipFile(file) as archive:
        members = {
            each.filename.removesuffix(".npy"): each
            for each in archive.infolist()
            if each.filename.endswith(".npy")
        }
        require(members, "it is a zip archive with no NumPy arrays; save a spreadsheet as CSV")
        require(len(members) <= MAX_ARRAYS, f"it holds more than {MAX_ARRAYS:,} arrays")
        shapes = {}
        for name, member in members.items():
            # Python unpacks the other methods with no limit on their output.
            packing = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            require(packing, "it is not packed as np.savez or np.savez_compressed does")
            with archive.open(member) as stream:
                header = npy.read_header(stream)
            shapes[name] = header.shape if header.dtype.kind in "biufc" else None
        if {"format", "shape", "data"} <= set(members):
            require(variable is None, "it holds one sparse matrix, with no name for --variable")
            return _read_sparse(file, archive)
        with archive.open(members[choose(shapes, variable)]) as stream:
            return read_npy(stream)


def read_npz(file: BinaryIO, variable: str | None) -> ParityChecks:
    try:
        return _load(file, variable)
    except InputError:
        raise
    except _DAMAGE as error:
        cause = " ".join(str(error).split())
        raise InputError(f"it is cut, or not a sound NumPy or SciPy file: {cause:.150}") from None
