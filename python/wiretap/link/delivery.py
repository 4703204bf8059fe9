"""A received file: whole under its name, or with its gaps named and under another."""

import os
import select
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import BinaryIO

from ..core.errors import log
from ..core.files import Draft, with_ending
from ..protocol.events import Chunk, Loss
from ..protocol.gaps import Gaps
from ..protocol.inbox import Inbox

_Lost = tuple[tuple[int, int | None], ...]


@dataclass(frozen=True)
class Delivery:
    """What became of a file.

    Attributes:
        path: where it is; None if nothing was kept, or it went to a pipe.
        lost: byte ranges (start, end), end excluded; an end of None is the unknown end of the file.
        repaired: how many lost frames were restored from repair frames.
        wrong: whether frames that each passed did not make one message. All counts as lost then.
        others: whether frames of another message came too, and were left out.
    """

    path: Path | None
    received_bytes: int
    lost: _Lost
    repaired: int = 0
    wrong: bool = False
    others: bool = False

    @property
    def complete(self) -> bool:
        return not self.lost

    def describe_loss(self, most: int = 20) -> str:
        """One line for a person. Both ends of each range are included."""
        if self.wrong:
            kept = "do not trust the output" if self.received_bytes else "nothing was kept"
            return f"the frames passed their checksums, but are not of one message; {kept}"
        ranges = [
            f"{start}-{'end' if end is None else end - 1}"
            if end != start
            else "(the closing frame)"
            for start, end in self.lost[:most]
        ]
        more = f" and {len(self.lost) - most} more ranges" if len(self.lost) > most else ""
        kept = f"what arrived is in {self.path}, with zeros in the gaps"
        if not self.path:
            kept = "the output lacks them" if self.received_bytes else "nothing arrived"
        cause = "Alice began another message; " if self.others else ""
        return f"{cause}lost bytes {', '.join(ranges)}{more}; {kept}"


class Receiver(ABC):
    """Where the bytes of one message go. It keeps count of the gaps."""

    any_order: bool

    def __init__(self) -> None:
        self.received = self._end = 0
        self._gaps = Gaps()

    def ready(self) -> bool:
        """Whether PIPE_BUF bytes can be written at once. A stuck reader must not hold a block."""
        return True

    def write(self, offset: int, data: bytes) -> None:
        if offset > self._end:
            self._gaps.add(self._end, offset)
        elif offset < self._end:
            self._gaps.fill(offset, offset + len(data))
        self._put(offset, data)
        self._end = max(self._end, offset + len(data))
        self.received += len(data)

    def write_all(self, events: Iterable[Chunk | Loss]) -> None:
        for event in events:
            if isinstance(event, Chunk):
                self.write(event.offset, event.frame.data)

    def finish(self, inbox: Inbox, size: int | None = None, *, written: bool = True) -> Delivery:
        """`size` is the message's, if known. `written` tells whether all that came was taken."""
        message = inbox.message
        lost: _Lost = tuple(self._gaps.ranges)
        if message.wrong:
            lost = ((0, size),)
        elif not (written and (message.whole or (lost and message.has_end))):
            lost += ((self._end, size),)
        if message.whole and inbox.foreign:
            log.warning("frames of another message came too, and were left out")
        facts = Delivery(
            None, self.received, lost, message.repaired, message.wrong, inbox.foreign > 0
        )
        return self._close(facts, size or self._end)

    @abstractmethod
    def _put(self, offset: int, data: bytes) -> None: ...

    def _close(self, delivery: Delivery, size: int) -> Delivery:
        return delivery


class FileReceiver(Receiver):
    """Writes into a draft."""

    any_order = True

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft, self._position = draft, 0

    def _put(self, offset: int, data: bytes) -> None:
        if offset != self._position:
            self._draft.file.seek(offset)
        self._position = offset + self._draft.file.write(data)

    def _close(self, delivery: Delivery, size: int) -> Delivery:
        if delivery.wrong or (delivery.lost and not self.received):
            return replace(delivery, received_bytes=0)
        path = self._partial_name() if delivery.lost else self._draft.path
        self._draft.file.truncate(size)
        self._draft.publish(path)
        return replace(delivery, path=path)

    def _partial_name(self) -> Path:
        """A name that no earlier attempt has taken: that one may hold what this one lost."""
        names = (with_ending(self._draft.path, f".partial{n if n > 1 else ''}") for n in count(1))
        return next(name for name in names if not os.path.lexists(name))


class PipeReceiver(Receiver):
    """An output that cannot seek: what is lost is left out."""

    any_order = False

    def __init__(self, file: BinaryIO) -> None:
        super().__init__()
        self._file = file

    def ready(self) -> bool:
        return bool(select.select([], [self._file], [], 0.1)[1])

    def _put(self, offset: int, data: bytes) -> None:
        written = 0
        while written < len(data):
            written += os.write(self._file.fileno(), data[written:])
