"""A program for `run_reader`: a MATLAB file on stdin; its taps, and their name, on stdout."""

import json
import sys
from typing import BinaryIO

import h5py
import numpy as np
from scipy import io, sparse

from ..core.arrays import Array
from ..core.errors import require
from ..core.matlab import HEAD_BYTES, is_hdf5, serve
from ..core.matlab_variables import chunk_shape, classic_shapes, hdf5_shapes
from .tap_variables import choose

_SPARSE = "its taps are a sparse array; save them as a full one"


def _from_classic(file: BinaryIO) -> tuple[str, Array]:
    values = io.loadmat(file)
    name = choose(classic_shapes(values))
    require(not sparse.issparse(values[name]), _SPARSE)
    return name, values[name]


def _from_hdf5(file: BinaryIO) -> tuple[str, Array]:
    with h5py.File(file, "r") as root:
        name = choose(hdf5_shapes(root))
        require(isinstance(root[name], h5py.Dataset), _SPARSE)
        chunk_shape(root[name])
        values = root[name][()]
    return name, values["real"] + 1j * values["imag"] if values.dtype.names else values


def _read(file: BinaryIO) -> bytes:
    name, values = (_from_hdf5 if is_hdf5(file.read(HEAD_BYTES)) else _from_classic)(file)
    return json.dumps([name, list(map(repr, np.ravel(values).astype(complex).tolist()))]).encode()


if __name__ == "__main__":
    sys.exit(serve(_read))
