"""Code files: a zip archive of one JSON record and its raw arrays. See docs/formats.md."""

import json
import math
import os
import zipfile
import zlib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import numpy as np

from ..core import companion
from ..core.arrays import Array, settle
from ..core.errors import InputError, require
from ..core.files import open_input, write_whole
from ..core.inputs import PathLike, note_input
from ..core.public import public
from ..schemes import WiretapCode
from ..secrecy.report import SecrecyReport
from . import DEFAULT_CODE, records

CodeLike: TypeAlias = WiretapCode | PathLike

FORMAT = "gr-wiretap code"
VERSION = 1

_HEADER = "code.json"
_MAX_BYTES = 1 << 29
_MAX_HEADER_BYTES = 1 << 22
_DTYPES = ("bool", "uint8", "int8", "int32", "int64", "float32", "float64", "complex128")
_BUNDLED = Path(__file__).parent / "bundled"
_REPORTS = _BUNDLED / "reports.json"


@public
def bundled_names() -> list[str]:
    """The codes that come with the module."""
    return sorted(path.stem for path in _BUNDLED.glob("*.wtc"))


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


@public
def load_code(code: CodeLike = DEFAULT_CODE) -> WiretapCode:
    """The code with a bundled name, or else in a file. A code passes through.

    >>> load_code("isi-punctured-short")
    <punctured code: 190 secret bits in 6144 symbols>
    """
    if isinstance(code, WiretapCode):
        return code
    require(isinstance(code, str | os.PathLike), f"a code is a name or a file, not {code!r:.60}")
    if code in bundled_names():
        note_input(_BUNDLED / f"{code}.wtc")
        return _load_bundled(str(code))
    require(
        os.path.lexists(companion.locate(code)),
        f"no code file or bundled code {os.fspath(code)!r}; bundled: {', '.join(bundled_names())}",
    )
    return _load_file(code)


def code_variable(code: CodeLike) -> CodeLike:
    """For Companion's variable. An error would be a traceback there; its assertion names it."""
    try:
        return load_code(code)
    except InputError:
        return code


@cache
def _load_bundled(name: str) -> WiretapCode:
    code = _load_file(_BUNDLED / f"{name}.wtc")
    if record := json.loads(_REPORTS.read_text()).get(name):
        report = records.from_record(record, SecrecyReport, np.asarray)
        settle(code, design=replace(code.design, report=report))
        settle(code, design=code.reviewed_design())
    return code


def refresh_reports() -> None:
    """A bundled file never changes. If its report lacks a figure, a fresh one is kept beside it."""
    fresh = {}
    for name in bundled_names():
        code = _load_file(_BUNDLED / f"{name}.wtc")
        if code.report() is not code.design.report:
            fresh[name] = records.to_record(code.report(), np.ndarray.tolist)
    _REPORTS.write_text(json.dumps(fresh, indent=1) + "\n")


def _load_file(path: PathLike) -> WiretapCode:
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
