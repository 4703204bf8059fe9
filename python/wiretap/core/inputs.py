"""The rule that no output of a command replaces one of its inputs.

Every file is read and written through `files`, which reports it here. So the rule holds for files
that a command learns of only on the way, such as one named in a channel's text.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeAlias

from .errors import require

PathLike: TypeAlias = str | os.PathLike[str]


class _Files(NamedTuple):
    inputs: set[str]
    outputs: set[str]


_command: ContextVar[_Files | None] = ContextVar("command", default=None)


@contextmanager
def _within(files: _Files | None) -> Iterator[None]:
    token = _command.set(files)
    try:
        yield
    finally:
        _command.reset(token)


@contextmanager
def one_command() -> Iterator[None]:
    """Holds what is read and written within to the rule. It also serves as a decorator."""
    with _within(_command.get() or _Files(set(), set())):
        yield


@contextmanager
def reading_own_output() -> Iterator[None]:
    """For a look at an output before it is replaced, as to resume from it."""
    with _within(None):
        yield


def _require_other(source: str, destination: str) -> None:
    both = os.path.exists(source) and os.path.exists(destination)
    require(
        not (both and os.path.samefile(source, destination)),
        f"{destination} is also the input; name another output",
    )


def note_input(path: PathLike) -> None:
    if files := _command.get():
        for output in files.outputs:
            _require_other(os.fspath(path), output)
        files.inputs.add(os.fspath(path))


def note_output(path: PathLike) -> None:
    if files := _command.get():
        for source in files.inputs:
            _require_other(source, os.fspath(path))
        files.outputs.add(os.fspath(path))
