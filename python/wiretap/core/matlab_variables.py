"""The variables of a MATLAB file. Use this only in a process that `matlab.run_reader` started.

Files of v7.3 are HDF5, with each matrix transposed.
"""

import math
from typing import Any, TypeAlias

import h5py
import numpy as np
from scipy import sparse

from .errors import require

MAX_CHUNKS = 1 << 20
MAX_CHUNK_BYTES = 512 << 20

Shapes: TypeAlias = dict[str, tuple[int, ...] | None]
"""By a variable's name. One that holds no numbers has no shape."""

_NUMERIC = ("logical", "double", "single", "int", "uint")
# For any other filter, HDF5 would look for a plug-in to load.
_FILTERS = {
    getattr(h5py.h5z, f"FILTER_{name}") for name in ("DEFLATE", "SHUFFLE", "FLETCHER32", "LZF")
}


def _is_numeric(value: Any) -> bool:
    return sparse.issparse(value) or isinstance(value, np.ndarray) and value.dtype.kind in "biufc"


def classic_shapes(values: dict[str, Any]) -> Shapes:
    """Of what `scipy.io.loadmat` gave. SciPy's own list of variables fails on a MATLAB object."""
    return {
        name: tuple(value.shape) if _is_numeric(value) else None
        for name, value in values.items()
        if not name.startswith("__")
    }


def hdf5_member(group: Any, name: str) -> Any:
    """A member whose data lie in this file. HDF5 has three ways to read another one."""
    outside = f"{name!r:.40} is a link, or is stored in another file; that is never followed"
    require(isinstance(group.get(name, getlink=True), h5py.HardLink), outside)
    member = group[name]
    if isinstance(member, h5py.Dataset):
        require(not member.is_virtual and not member.external, outside)
    return member


def _hdf5_shape(member: Any) -> tuple[int, ...] | None:
    kind = member.attrs.get("MATLAB_class", "double")
    if not (kind.decode() if isinstance(kind, bytes) else str(kind)).startswith(_NUMERIC):
        return None
    if "MATLAB_empty" in member.attrs:  # Its data are then its sizes.
        return 0, 0
    if isinstance(member, h5py.Dataset):
        return tuple(member.shape or ())[::-1]
    if "MATLAB_sparse" not in member.attrs:
        return None
    return int(np.ravel(member.attrs["MATLAB_sparse"])[0]), hdf5_member(member, "jc").size - 1


def hdf5_shapes(root: Any) -> Shapes:
    return {name: _hdf5_shape(hdf5_member(root, name)) for name in root if not name.startswith("#")}


def chunk_shape(data: Any) -> tuple[int, ...]:
    """The shape of a dataset's chunks, once they are known to be safe to read."""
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
