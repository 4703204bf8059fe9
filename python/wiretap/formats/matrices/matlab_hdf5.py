"""A parity-check matrix in a MATLAB v7.3 file, which is HDF5 and holds it transposed."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import h5py
import numpy as np
from scipy import sparse

from ...core.arrays import Array
from ...core.errors import require
from ...core.matlab_variables import chunk_shape, hdf5_member, hdf5_shapes
from ...ldpc.matrix import MAX_COLUMNS, MAX_ENTRIES, ParityChecks
from .dense import PIECE_BYTES, choose, gather, of_sparse, require_size

# HDF5 takes kilobytes for each chunk that one read touches.
_CHUNKS_A_READ = 1024


def _chunk(data: Any) -> tuple[int, ...]:
    require(data.dtype.kind in "biuf", "a parity-check matrix must hold real numbers")
    return chunk_shape(data)


def _blocks(data: Any) -> Iterator[tuple[int, int, Array]]:
    """Whole chunks at a time, so that none is unpacked twice."""
    (width, height), (across, down) = data.shape, _chunk(data)
    chunks = max(PIECE_BYTES // (across * down * data.dtype.itemsize), 1)
    chunks = min(chunks, _CHUNKS_A_READ) if data.chunks else chunks
    stacked = min(chunks, -(-height // down))
    across, down = across * (chunks // stacked), down * stacked
    for left in range(0, width, across):
        for top in range(0, height, down):
            yield top, left, data[left : left + across, top : top + down].T


def _vector(group: Any, name: str, limit: int) -> Array:
    if name not in list(group):  # A matrix of zeros has neither indices nor data.
        return np.zeros(0, np.int64)
    data = hdf5_member(group, name)
    require(data.size <= limit, f"its sparse matrix has over {limit:,} entries in {name!r}")
    _chunk(data)
    return np.ravel(data[()])


def _read_sparse(group: Any, shape: tuple[int, ...]) -> ParityChecks:
    require_size(shape)
    starts = _vector(group, "jc", MAX_COLUMNS + 1)
    rows, values = (_vector(group, name, MAX_ENTRIES) for name in ("ir", "data"))
    whole = starts.dtype.kind in "iu" and rows.dtype.kind in "iu"
    require(whole, "its sparse matrix has indices that are not integers")
    return of_sparse(
        sparse.csc_matrix((values, rows.astype(np.int64), starts.astype(np.int64)), shape)
    )


def read_hdf5(file: BinaryIO, variable: str | None) -> ParityChecks:
    with h5py.File(file, "r") as root:
        shapes = hdf5_shapes(root)
        name = choose(shapes, variable)
        member, shape = root[name], shapes[name] or ()
        if not isinstance(member, h5py.Dataset):
            return _read_sparse(member, shape)
        require_size(shape, member.dtype.itemsize)
        return gather(_blocks(member), shape)
