"""Writes .mat files. Those of v7.3 are laid out as MATLAB lays out its own."""

from contextlib import contextmanager

import h5py
import numpy as np
from scipy import io, sparse

MATLAB_VERSIONS = ["4", "6", "7", "7.3"]


@contextmanager
def matlab_hdf5(file):
    with h5py.File(file, "w", userblock_size=512) as root:
        yield root
    file.seek(0)
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_matlab(file, version, **variables):
    if version != "7.3":
        io.savemat(file, variables, format=min(version, "5"), do_compression=version == "7")
        return
    with matlab_hdf5(file) as root:
        for name, value in variables.items():
            if sparse.issparse(value):
                member, value = root.create_group(name), value.tocsc()
                member.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
                member["jc"], member["ir"] = value.indptr.astype("u8"), value.indices.astype("u8")
                member["data"] = value.data.astype("u1" if value.dtype == bool else "f8")
            else:
                value = np.atleast_2d(value)
                stored = value.T.real.astype("u1" if value.dtype == bool else "f8")
                if value.dtype.kind == "c":
                    stored = np.rec.fromarrays([stored, value.T.imag], names="real,imag")
                member = root.create_dataset(name, data=stored, compression="gzip")
            member.attrs["MATLAB_class"] = np.bytes_("logical" if value.dtype == bool else "double")
