"""MATLAB's v7.3 files. They are HDF5, with each matrix transposed."""

import math
from collections.abc import Iterator
from typing import Any, BinaryIO

import h5py
import numpy as np
from scipy import sparse

from ...core.arrays import Array
from ...core.errors import require
from ...ldpc.matrix import MAX_COLUMNS, MAX_ENTRIES, ParityChecks
from .dense import PIECE_BYTES, choose, gather, of_sparse, require_size

MAX_CHUNKS = 1 << 20
MAX_CHUNK_BYTES = 512 << 20

# HDF5 takes kilobytes for each chunk that one read touches.
_CHUNKS_A_READ = 1024
_NUMERIC = ("logical", "double", "single", "int", "uint")
# For any other filter, HDF5 would look for a plug-in to load.
_FILTERS = {
    getattr(h5py.h5z, f"FILTER_{name}") for name in ("DEFLATE", "SHUFFLE", "FLETCHER32", "LZF")
}


def _member(group: Any, name: str) -> Any:
    """A member whose data lie in this file. HDF5 has three ways to read another one."""
    outside = f"{name!r:.40} is a link, or is stored in another file; that is never followed"
    require(isinstance(group.get(name, getlink=True), h5py.HardLink), outside)
    member = group[name]
    if isinstance(member, h5py.Dataset):
        require(not member.is_virtual and not member.external, outside)
    return member


def _shape(member: Any) -> tuple[int, ...] | None:
    kind = member.attrs.get("MATLAB_class", "double")
    if not (kind.decode() if isinstance(kind, bytes) else str(kind)).startswith(_NUMERIC):
        return None
    if isinstance(member, h5py.Dataset):
        return tuple(member.shape or ())[::-1]
    if "MATLAB_sparse" not in member.attrs:
        return None
    return int(np.ravel(member.attrs["MATLAB_sparse"])[0]), _member(member, "jc").size - 1


def _chunk(data: Any) -> tuple[int, ...]:
    """The shape of a dataset's chunks, once they are known to be safe to read."""
    require(data.dtype.kind in "biuf", "a parity-check matrix must hold real numbers")
    options = data.id.get_create_plist()
    filters = {options.get_filter(index)[0] for index in range(options.get_nfilters())}
    require(filters <= _FILTERS, "it is compressed by a filter that MATLAB does not use")
    if not data.chunks:
        return (1,) * data.ndim
    count = math.prod(-(-size // step) for size, step in zip(data.shape, data.chunks, strict=True))
    require(
        count <= MAX_CHUNKS and math.prod(data.chunks) * data.dtype.itemsize <= MAX_CHUNK_BYTES,
        f"its chunks number over {MAX_CHUNKS:,}, or one takes over {MAX_CHUNK_BYTES >> 20} MB",
    )
    return tuple(data.chunks)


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
    data = _member(group, name)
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
        shapes = {name: _shape(_member(root, name)) for name in root if not name.startswith("#")}
        name = choose(shapes, variable)
        member, shape = root[name], shapes[name] or ()
        if not isinstance(member, h5py.Dataset):
            return _read_sparse(member, shape)
        require_size(shape, member.dtype.itemsize)
        return gather(_blocks(member), shape)
