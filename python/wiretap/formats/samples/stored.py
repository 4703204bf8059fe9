"""The bytes of a file, or of a member of an archive."""

import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ...core.errors import InputError, require
from ...core.files import open_input

# Zip files raise RuntimeError for a password or an unknown method, and ValueError for bad offsets.
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError, IndexError)
_DAMAGED_ARCHIVE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


@contextmanager
def reading(name: object) -> Iterator[None]:
    """Turns the many errors of files and unpackers into one line."""
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, *_DAMAGED_ARCHIVE) as error:
        cause = " ".join(str(getattr(error, "strerror", None) or error).split())
        raise InputError(f"{name} is damaged, cut short or unreadable: {cause:.120}") from None


def require_regular(path: Path) -> None:
    # Opening a pipe would wait for its writer.
    require(os.path.isfile(path) or not os.path.exists(path), f"{path} is not a regular file")


@dataclass(frozen=True)
class Stored:
    """An open file of `size` bytes. One with `own_checksum` tests it when read to the end."""

    name: str
    file: IO[bytes]
    size: int
    own_checksum: bool = False

    @classmethod
    def open(cls, path: Path, stack: ExitStack, what: str = "recording's samples") -> "Stored":
        require_regular(path)
        file = stack.enter_context(open_input(path, what))
        return cls(str(path), file, os.fstat(file.fileno()).st_size)

    def read(self, byte: int, count: int) -> bytes:
        """`count` bytes from `byte` on, or as many as come before the end."""
        if (count := min(count, self.size - byte)) <= 0:
            return b""
        with reading(self.name):
            self.file.seek(byte)
            data = self.file.read(count)
        require(len(data) == count, f"{self.name} has shrunk")
        return data
