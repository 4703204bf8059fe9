"""Code files: a zip archive of one JSON record and its raw arrays. See docs/formats.md."""

import json
import math
import zipfile
import zlib
from typing import Any, BinaryIO

import numpy as np

from ..core.arrays import Array, settle
from ..core.errors import InputError, require
from ..core.files import open_input, write_whole
from ..core.inputs import PathLike
from ..core.public import public
from ..schemes import WiretapCode
from . import records

FORMAT = "gr-wiretap code"
VERSION = 1

_HEADER = "code.json"
_MAX_BYTES = 1 << 29
_MAX_HEADER_BYTES = 1 << 22
_DTYPES = ("bool", "uint8", "int8", "int32", "int64", "float32", "float64", "complex128")


@public
def fingerprint(code: WiretapCode) -> str:
    """Names all that decoding depends on; the design channels and the kept report are left out."""
    return records.digest(code, ignoring="design")[:32]


@public
def save_code(code: WiretapCode, path: PathLike) -> None:
    """Writes a code file. The same code always gives the same content."""
    members: dict[str, bytes] = {}

    def store(array: Array) -> dict[str, Any]:
        name = f"arrays/{len(members)}"
        members[name] = records.array_bytes(array)
        return {"array": name, "dtype": array.dtype.name, "shape": array.shape}

    header = {"format": FORMAT, "version": VERSION, "fingerprint": fingerprint(code)}
    text = json.dumps(header | {"code": records.to_record(code, store)}, indent=1)
    with write_whole(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, data in {_HEADER: text.encode(), **members}.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


def read_code(path: PathLike) -> WiretapCode:
    with open_input(path, "code file") as file:
        require(file.read(4) == b"PK\3\4", f"{path} is not a gr-wiretap code file")
        try:
            return _read(file)
        except InputError as error:
            raise InputError(f"cannot use the code file {path}: {error}") from None
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            KeyError,
            OSError,
            OverflowError,
            RuntimeError,
            ValueError,
        ) as error:
            raise InputError(f"the code file {path} is cut short or damaged ({error})") from None


def _read(file: BinaryIO) -> WiretapCode:
    with zipfile.ZipFile(file) as archive:
        require(_HEADER in archive.namelist(), "it is an archive of something else")
        budget = _MAX_BYTES

        def member(name: str, limit: int) -> bytes:
            nonlocal budget
            info = archive.getinfo(name)
            known = info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            require(known, f"its {name} is compressed by an unknown method")
            budget -= info.file_size
            require(budget >= 0, f"it unpacks to more than {_MAX_BYTES >> 20} MB")
            require(info.file_size <= limit, f"its {name} is larger than it should be")
            with archive.open(info) as stream:
                return stream.read(info.file_size)

        def fetch(entry: Any) -> Array:
            fits = isinstance(entry, dict) and entry.get("dtype") in _DTYPES
            fits = fits and isinstance(entry["shape"], list) and len(entry["shape"]) <= 8
            fits = fits and all(type(size) is int and size >= 0 for size in entry["shape"])
            require(fits, f"expected an array, not {entry!r:.60}")
            dtype = np.dtype(entry["dtype"]).newbyteorder("<")
            data = member(str(entry["array"]), math.prod(entry["shape"]) * dtype.itemsize)
            return np.frombuffer(data, dtype).reshape(entry["shape"])

        header = json.loads(member(_HEADER, _MAX_HEADER_BYTES))
        ours = isinstance(header, dict) and header.get("format") == FORMAT
        require(ours, "it is an archive of something else")
        version = header.get("version")
        require(version == VERSION, f"its format version {version!r:.20} needs a newer gr-wiretap")
        code: WiretapCode = records.from_record(header["code"], WiretapCode, fetch)
    require(fingerprint(code) == header["fingerprint"], "it does not match its own fingerprint")
    settle(code, design=code.reviewed_design())
    return code
