"""A received file: whole under its name, or with its gaps named and under another."""

import os
import select
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import BinaryIO

from ..core.files import Draft


@dataclass(frozen=True)
class Delivery:
    """What became of a file.

    Attributes:
        path: where it is; None if nothing arrived, or it went to a pipe.
        lost: byte ranges (start, end), end excluded; an end of None is the unknown end of the file.
        repaired: how many lost frames were restored from repair frames.
    """

    path: Path | None
    received_bytes: int
    lost: tuple[tuple[int, int | None], ...]
    repaired: int = 0

    @property
    def complete(self) -> bool:
        return not self.lost

    def describe_loss(self, most: int = 20) -> str:
        """One line for a person. Both ends of each range are included."""
        ranges = [
            f"{start}-{'end' if end is None else end - 1}" if end != start else "(an empty file)"
            for start, end in self.lost[:most]
        ]
        more = f" and {len(self.lost) - most} more ranges" if len(self.lost) > most else ""
        kept = f"what arrived is in {self.path}, with zeros in the gaps"
        if not self.path:
            kept = "the output lacks them" if self.received_bytes else "nothing arrived"
        return f"lost bytes {', '.join(ranges)}{more}; {kept}"


class FileReceiver:
    """Writes pieces of one message into a draft, in order of their offsets."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._position = 0
        self._received = 0
        self._lost: list[tuple[int, int | None]] = []

    def write(self, offset: int, data: bytes) -> None:
        if offset > self._position:
            self._lost.append((self._position, offset))
        if offset != self._position:
            self._draft.file.seek(offset)
        self._draft.file.write(data)
        self._position = offset + len(data)
        self._received += len(data)

    def finish(self, *, ended: bool, size: int | None = None) -> Delivery:
        """`ended` tells whether the last frame arrived; `size` is the file's, if known."""
        if not ended:
            self._lost.append((self._position, size))
        path: Path | None = self._draft.path
        if self._lost:
            path = self._partial_name() if self._received else None
        if path:
            self._draft.file.truncate(size or self._position)
            self._draft.publish(path)
        return Delivery(path, self._received, tuple(self._lost))

    def _partial_name(self) -> Path:
        """A name that no earlier attempt has taken: that one may hold what this one lost."""
        whole = self._draft.path
        names = (whole.with_name(f"{whole.name}.partial{n if n > 1 else ''}") for n in count(1))
        return next(name for name in names if not name.exists())


class PipeReceiver:
    """As `FileReceiver`, for an output that cannot seek: what is lost is left out."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._position = self._received = 0
        self._lost: list[tuple[int, int | None]] = []

    def ready(self) -> bool:
        """Whether PIPE_BUF bytes can be written at once. A stuck reader must not hold the block."""
        return bool(select.select([], [self._file], [], 0.1)[1])

    def write(self, offset: int, data: bytes) -> None:
        if offset > self._position:
            self._lost.append((self._position, offset))
        self._position = offset
        written = 0
        while written < len(data):
            written += os.write(self._file.fileno(), data[written:])
        self._position += len(data)
        self._received += len(data)

    def finish(self, *, ended: bool) -> Delivery:
        tail = [] if ended else [(self._position, None)]
        return Delivery(None, self._received, (*self._lost, *tail))
