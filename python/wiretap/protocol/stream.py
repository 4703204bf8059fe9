"""A receiver that takes one message after another, and counts bytes on through all of them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .assembly import Assembly
from .events import Chunk, Frame, Heard, Loss
from .layout import MOST_MISSED, SERIALS

# A frame of a message that was closed longer ago than this passes for a new one's.
_REMEMBERED = 1024


class Ending(NamedTuple):
    """A message is over. If it is not `whole`, a `Loss` has said so."""

    whole: bool


Event = Chunk | Loss | Ending


class Stream:
    """A message is closed when it is whole, or when the next begins.

    A frame that fails is told as a loss at once, unless it may yet be repaired.

    Attributes:
        lost: frames that failed or never came. A message that never came counts as one.
        messages: how many have been closed with their last bytes in hand.
    """

    def __init__(self, payload: int) -> None:
        self.lost = self.messages = self._repaired = 0
        self._payload, self._message = payload, Assembly(payload)
        self._name: int | None = None
        self._open = False
        self._closed: dict[int, None] = {}
        # Failures since the last sound frame, and how many lost frames were told before their gap.
        self._failed = self._told = 0

    @property
    def repaired(self) -> int:
        return self._repaired + self._message.repaired

    @property
    def hesitates(self) -> bool:
        """Whether frames wait only because an earlier one may be late. `give_up` ends that."""
        return self._message.backlog > 0 and not self._message.protected

    def push(self, heard: Iterable[Heard]) -> Iterator[Event]:
        """Takes what `Reader` made of one frame."""
        for each in heard:
            if each is None:
                yield from self._take_failure()
                continue
            if isinstance(each, Frame) and each.protected:
                self.lost, self._told = self.lost - self._told, 0
            if each.message != self._name and each.message not in self._closed:
                yield from self._begin(each.message)
            if each.message == self._name and self._open:
                yield from self._pass_on(self._message.take(each, self._failed))
            self._failed = 0
            if not self._message.backlog:
                self._told = 0

    def give_up(self) -> Iterator[Event]:
        return self._pass_on(self._message.give_up())

    def close(self) -> Iterator[Event]:
        """Ends the present message, whatever it lacks."""
        if self._open:
            yield from self.give_up()
        if self._open:
            yield from self._end()

    def _take_failure(self) -> Iterator[Loss]:
        self._failed += 1
        if not (self._message.protected or self._message.backlog):
            start = self._message.end + self._told * self._payload
            self.lost, self._told = self.lost + 1, self._told + 1
            yield Loss(start, start + self._payload, 1)

    def _begin(self, name: int) -> Iterator[Event]:
        yield from self.close()
        offset = self._message.end
        if self._name is not None:
            missed = (name - self._name - 1) % SERIALS
            if 0 < missed <= MOST_MISSED:
                yield from self._untold(Loss(offset, offset + missed * self._payload, missed))
                offset += missed * self._payload
        self._repaired, self._name, self._open = self.repaired, name, True
        self._message = Assembly(self._payload, offset)

    def _pass_on(self, events: Iterable[Chunk | Loss]) -> Iterator[Event]:
        for event in events:
            if isinstance(event, Loss):
                yield from self._untold(event)
            else:
                yield event
        message = self._message
        damaged = message.lost and message.has_end and not message.backlog
        if self._open and (damaged or message.whole or message.wrong):
            yield from self._end()

    def _end(self) -> Iterator[Event]:
        message = self._message
        if message.wrong:
            frames = -(-(message.end - message.offset) // self._payload)
            self.lost += frames
            yield Loss(message.offset, message.end, frames)
        elif not (message.whole or (message.lost and message.has_end)):
            yield from self._untold(Loss(message.end, message.end + self._payload, 1))
            if not message.has_end:
                message.end += self._payload
        if message.has_end:
            self.messages += 1
        self._open = False
        if self._name is not None:
            self._closed[self._name] = None
        if len(self._closed) > _REMEMBERED:
            del self._closed[next(iter(self._closed))]
        yield Ending(message.whole)

    def _untold(self, loss: Loss) -> Iterator[Loss]:
        """What is left of a loss after the failures that were told as they came."""
        told = min(self._told, loss.frames)
        self._told -= told
        if told < loss.frames:
            self.lost += loss.frames - told
            yield Loss(loss.start + told * self._payload, loss.end, loss.frames - told)
