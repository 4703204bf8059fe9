"""NumPy's .npy format, read in pieces. np.load would allocate whatever size a header claims."""

import math
import warnings
from collections.abc import Iterator
from tokenize import TokenError
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.lib import format as npy_format

from .arrays import Array
from .errors import InputError, require

MAGIC = b"\x93NUMPY"

_PIECE_ITEMS = 1 << 21
_MAX_HEADER_BYTES = 10_000


class Header(NamedTuple):
    shape: tuple[int, ...]
    by_columns: bool
    dtype: np.dtype[Any]


def read_header(file: IO[bytes]) -> Header:
    try:
        major, _ = npy_format.read_magic(file)
        start, width = file.tell(), 2 if major == 1 else 4
        if int.from_bytes(file.read(width), "little") > _MAX_HEADER_BYTES or major > 3:
            raise ValueError
        file.seek(start)
        read = npy_format.read_array_header_1_0 if major == 1 else npy_format.read_array_header_2_0
        with warnings.catch_warnings(action="ignore"):
            header = Header(*read(file))
    except (
        ValueError,
        TypeError,
        LookupError,
        SyntaxError,
        TokenError,
        RecursionError,
        MemoryError,
    ):
        raise InputError("its NumPy header is cut or damaged") from None
    require(all(size >= 0 for size in header.shape), "its NumPy header gives a negative size")
    return header


def read_pieces(file: IO[bytes], header: Header, multiple: int = 1) -> Iterator[Array]:
    """The numbers after the header, in their stored order, a `multiple` of them at a time."""
    require(not header.dtype.hasobject, "it holds Python objects, which are never unpickled")
    require(header.dtype.kind in "biufc", f"it must hold numbers, not {header.dtype!s:.40}")
    count, step = math.prod(header.shape), max(_PIECE_ITEMS // multiple, 1) * multiple
    for start in range(0, count, step):
        size = min(step, count - start) * header.dtype.itemsize
        data = file.read(size)
        require(len(data) == size, "it is cut short")
        yield np.frombuffer(data, header.dtype)
    require(not file.read(1), "the array is complete, but the file goes on")
