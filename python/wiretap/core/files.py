"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

from . import companion
from .errors import InputError, require
from .inputs import PathLike, note_input, note_output

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def open_input(path: PathLike, what: str) -> BinaryIO:
    # A number would be taken for a file descriptor.
    require(
        isinstance(path, str | bytes | os.PathLike), f"the {what} needs a name, not {path!r:.40}"
    )
    path = companion.locate(path)
    note_input(path)
    try:
        return open(path, "rb")
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the {what} {path}: {cause}") from None


def read_text(path: PathLike, what: str, limit: int) -> str:
    """The text of a file of at most `limit` bytes, with any byte-order mark and line ends."""
    with open_input(path, what) as file:
        data = file.read(limit + 1)
    require(len(data) <= limit, f"the {what} {path} is larger than {limit >> 20} MB")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    # Our formats need ASCII alone, so a comment in some legacy code page does no harm.
    text = data.decode(encoding, errors="replace").removesuffix("\x1a")
    require("\0" not in text, f"the {what} {path} is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def with_ending(path: Path, ending: str) -> Path:
    """The name with `ending` added, and shortened first if the file system needs that."""
    name, most = path.name, os.pathconf(path.parent, "PC_NAME_MAX")
    while 0 < most < len(os.fsencode(name + ending)) and name:
        name = name[:-1]
    return path.with_name(name + ending)


def _is_read_only(path: Path) -> bool:
    """A rename would replace it all the same. Root may write anything, so the mode counts too."""
    return path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


class Draft:
    """A hidden file beside `path`, which takes a visible name only when it is published.

    A `private` one is closed to other users from the moment it exists.
    """

    def __init__(self, path: PathLike, *, private: bool = False) -> None:
        require(os.path.basename(path), f"cannot write {os.fspath(path)!r}: give a file's name")
        note_output(path)
        self.path = Path(os.path.realpath(path))
        require(
            self.path.is_file() or not self.path.exists(),
            f"cannot write {path}: it is not a regular file",
        )
        require(
            not _is_read_only(self.path),
            f"cannot write {path}: it is read-only; name another file, or remove it",
        )
        self._hidden = self.path.with_name(f".{self.path.name[:50]}.{secrets.token_hex(4)}.tmp")
        opener = partial(os.open, mode=0o600 if private else 0o666)
        try:
            self.file: BinaryIO = open(self._hidden, "xb", opener=opener)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        if self.path.exists() and not private:
            os.chmod(self._hidden, self.path.stat().st_mode & 0o777)

    def publish(self, path: Path | None = None) -> None:
        self.file.flush()
        os.fsync(self.file.fileno())
        self.file.close()
        os.replace(self._hidden, path or self.path)

    def __enter__(self) -> "Draft":
        return self

    def __exit__(self, *_: object) -> None:
        self._hidden.unlink(missing_ok=True)
        self.file.close()


@contextmanager
def write_whole(path: PathLike) -> Iterator[BinaryIO]:
    """Opens a file that appears at `path` only if the `with` block ends without an error."""
    with Draft(path) as draft:
        yield draft.file
        draft.publish()
