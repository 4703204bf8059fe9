"""A receiver that takes one message: the first that it hears."""

from collections.abc import Iterable, Iterator

from ..core.arrays import Array
from .assembly import Assembly
from .events import Chunk, Heard, Loss
from .layout import payload_bytes
from .reader import Reader


class Inbox:
    """`any_order` is as for `Assembly`, and `shuffled` as for `Reader`.

    Attributes:
        foreign: grows as frames of other messages come.
    """

    def __init__(self, secret_bits: int, *, any_order: bool, shuffled: bool = False) -> None:
        self.reader = Reader(shuffled=shuffled)
        self.message = Assembly(payload_bytes(secret_bits), any_order=any_order)
        self.foreign = self._failed = 0
        self._name: int | None = None

    def push(self, bits: Array) -> Iterator[Chunk | Loss]:
        """Takes [frames, secret_bits] decoded bits."""
        for _, heard in self.reader.read_runs(bits):
            yield from self._take(heard)

    def flush(self) -> Iterator[Chunk | Loss]:
        """All that still waits, now that no more frames will come."""
        yield from self._take(self.reader.flush())
        yield from self.message.give_up()

    def _take(self, heard: Iterable[Heard]) -> Iterator[Chunk | Loss]:
        for each in heard:
            if each is None:
                self._failed += 1
                continue
            if self._name is None:
                self._name = each.message
            if each.message == self._name:
                yield from self.message.take(each, self._failed)
            else:
                self.foreign += 1
            self._failed = 0
