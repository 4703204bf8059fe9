"""A code by its name: a bundled one's, or a file's."""

import json
import os
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ..core import companion
from ..core.arrays import settle
from ..core.errors import InputError, require
from ..core.inputs import PathLike, note_input
from ..core.public import public
from ..formats import records
from ..formats.codefile import fingerprint, read_code
from ..formats.recording import Recording
from ..schemes import WiretapCode
from ..secrecy import SecrecyReport
from . import DEFAULT_CODE

CodeLike: TypeAlias = WiretapCode | PathLike

_BUNDLED = Path(__file__).parent / "bundled"
_REPORTS = _BUNDLED / "reports.json"


@public
def bundled_names() -> list[str]:
    """The codes that come with the module."""
    return sorted(path.stem for path in _BUNDLED.glob("*.wtc"))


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
    return read_code(code)


def code_variable(code: CodeLike) -> CodeLike:
    """For Companion's variable. An error would be a traceback there; its assertion names it."""
    try:
        return load_code(code)
    except InputError:
        return code


@cache
def _load_bundled(name: str) -> WiretapCode:
    code = read_code(_BUNDLED / f"{name}.wtc")
    if record := json.loads(_REPORTS.read_text()).get(name):
        report = records.from_record(record, SecrecyReport, np.asarray)
        settle(code, design=replace(code.design, report=report))
        settle(code, design=code.reviewed_design())
    return code


def refresh_reports() -> None:
    """A bundled file never changes. If its report lacks a figure, a fresh one is kept beside it."""
    fresh = {}
    for name in bundled_names():
        code = read_code(_BUNDLED / f"{name}.wtc")
        if code.report() is not code.design.report:
            fresh[name] = records.to_record(code.report(), np.ndarray.tolist)
    _REPORTS.write_text(json.dumps(fresh, indent=1) + "\n")


def _matching_code(path: str, made_with: object, code: CodeLike | None) -> WiretapCode:
    if code is None:
        require(
            made_with,
            f"{path} names no code, so it is not a gr-wiretap recording; "
            "if it holds a code's symbols, give that as --code",
        )
        for name in bundled_names():
            if fingerprint(load_code(name)) == made_with:
                return load_code(name)
        raise InputError(f"{path} was not made with a bundled code; give its code file")
    given = load_code(code)
    require(
        made_with in (None, fingerprint(given)),
        f"{path} was made with another code: its fingerprint is {made_with!s:.32}, "
        f"and this code's is {fingerprint(given)}",
    )
    return given


def open_recording(path: PathLike, code: CodeLike | None, datatype: str | None) -> Recording:
    """Without `code`, the bundled code with the recording's fingerprint is used."""
    return Recording.open(path, partial(_matching_code, code=code), datatype)
