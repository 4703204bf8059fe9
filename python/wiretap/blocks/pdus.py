"""The bytes of a PDU, without the list of Python integers that PMT's own functions make of them."""

import ctypes
from typing import Any

import pmt

from ..core.errors import require

MAX_PDU_BYTES = 1 << 26

_pointer_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def _address(vector: Any) -> int:
    return int(_pointer_in(pmt.blob_data(vector), None))


def size_of(pdu: Any) -> int:
    require(pmt.is_pair(pdu) and pmt.is_u8vector(pmt.cdr(pdu)), "a PDU must hold bytes")
    size: int = pmt.length(pmt.cdr(pdu))
    require(size <= MAX_PDU_BYTES, f"a PDU holds at most {MAX_PDU_BYTES:,} bytes, not {size:,}")
    return size


def bytes_of(pdu: Any) -> bytes:
    size = size_of(pdu)
    return ctypes.string_at(_address(pmt.cdr(pdu)), size) if size else b""


def make_pdu(metadata: Any, data: bytearray) -> Any:
    vector = pmt.make_u8vector(len(data), 0)
    if data:
        ctypes.memmove(_address(vector), (ctypes.c_char * len(data)).from_buffer(data), len(data))
    return pmt.cons(metadata, vector)
