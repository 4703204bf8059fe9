"""Raw samples from standard input or a FIFO, read as they come."""

import os
import select
import stat
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.errors import log, require
from ...core.inputs import PathLike
from .labels import label_of, type_in_name
from .likeness import EXCERPT
from .metadata import Fields
from .raw import raw_type, require_bare
from .stored import reading

STDIN = "-"

# In seconds: how long a read waits for the writer, and so how late it may notice Ctrl-C.
_WAIT = 0.1


def is_pipe(path: PathLike) -> bool:
    """Standard input is one unless a file is redirected to it."""
    try:
        if path == STDIN:
            return not stat.S_ISREG(os.fstat(0).st_mode)
        return stat.S_ISFIFO(os.stat(path).st_mode)
    except (OSError, ValueError):
        return False


class Pipe:
    """An open stream of raw samples. It is read as `Samples` is, but has no `count`.

    A FIFO's name tells as much as a file's does.
    """

    count = None

    def __init__(self, path: PathLike, datatype: str | None = None) -> None:
        self.name = "standard input" if path == STDIN else os.fspath(path)
        self.type = raw_type(self.name, type_in_name(Path(path)) if datatype is None else datatype)
        self.rate, self.frequency = label_of(Path(path))
        self.excerpt = self._unused = b""
        self.fields: Fields = {}
        self.ended = False
        require(path != STDIN or not os.isatty(0), "standard input is a terminal; pipe samples in")
        with reading(self.name):
            # A plain open would wait for the writer.
            self._file = os.dup(0) if path == STDIN else os.open(path, os.O_RDONLY | os.O_NONBLOCK)

    def read(self, count: int) -> Array:
        """At most [count, 1] samples, and none if the writer is slow."""
        fresh = self._waiting(count * self.type.size - len(self._unused))
        if len(self.excerpt) < EXCERPT:
            self.excerpt += fresh[:EXCERPT]
            require_bare(self.name, self.excerpt, "; a stream must be raw, of the --type given")
        data = self._unused + fresh
        whole = len(data) - len(data) % self.type.size
        self._unused = data[whole:]
        if self.ended and self._unused:
            log.warning(
                "%s ends within a sample; if it is not %s, give --type", self.name, self.type
            )
        return self.type.samples(data[:whole])[:, np.newaxis]

    def _waiting(self, most: int) -> bytes:
        pieces: list[bytes] = []
        with reading(self.name):
            while most and not self.ended:
                if not select.select([self._file], [], [], 0 if pieces else _WAIT)[0]:
                    break
                pieces.append(piece := os.read(self._file, most))
                most, self.ended = most - len(piece), not piece
        return b"".join(pieces)

    def close(self) -> None:
        os.close(self._file)
