"""Restoring lost frames from repair frames, and what those do to a secrecy figure."""

from collections.abc import Iterator

from ..core.errors import log
from ..schemes import WiretapCode
from .erasure import LARGEST_GROUP, restored
from .framing import SEQUENCES, STARTS, Frame, Framer, Spare, padded, unpadded


def framer_for(code: WiretapCode, repair: float) -> Framer:
    framer = Framer(code.secret_bits, repair)
    if repair and code.assumes_uniform:
        log.warning(
            "this code's secrecy figure assumes uniform, independent messages. Repair frames are "
            "functions of the other frames, so Eve may learn more than it says"
        )
    return framer


class Mender:
    """Takes what `parse_frame` gives, and gives the data frames in order, with None for a lost one.

    A stream without repair frames passes as it is. In one with them, the frames after a gap wait
    until it is mended or cannot be. At most one group is held.

    Attributes:
        repaired: how many frames were restored.
        protected: whether the last sound frame was of a stream with repair frames.
    """

    def __init__(self) -> None:
        self.repaired, self.protected = 0, False
        self._held: dict[int, Frame] = {}
        self._spares: dict[int, bytes] = {}
        self._group: Spare | None = None
        # Sequence numbers here count on through the wrap. All before `_next` have been given.
        self._next, self._newest = 0, -1
        self._to_come = self._failed = 0

    @property
    def settled(self) -> bool:
        """Whether no repair frame is still to come for the frames so far."""
        return not self.protected or (self._group is not None and not self._to_come)

    def push(self, frame: Frame | Spare | None) -> Iterator[Frame | None]:
        if frame is None:
            yield from self._take_failure()
        elif isinstance(frame, Spare):
            yield from self._take_spare(frame)
        elif frame.protected:
            yield from self._take_data(frame)
        else:
            yield from self.flush()
            self.protected = False
            yield frame

    def flush(self) -> Iterator[Frame | None]:
        """Gives up on the present group, as when the stream has ended."""
        ended = self._newest in self._held and self._held[self._newest].last
        lost = 0 if self._group or ended else self._failed
        yield from self._close()
        yield from [None] * lost
        self._failed = 0

    def _take_failure(self) -> Iterator[Frame | None]:
        # It may have been a repair frame, so only the sequence numbers can tell what is lost.
        if not self.protected:
            yield None
        elif self._group and self._to_come:
            self._to_come -= 1
            yield from self._mend(self._group)
        else:
            self._failed += 1
            if self._failed >= LARGEST_GROUP:
                yield from self._close()

    def _take_data(self, frame: Frame) -> Iterator[Frame | None]:
        step = (frame.sequence - self._newest - 1) % SEQUENCES
        afresh = step > SEQUENCES // 2
        if self._group or frame.first or afresh:
            yield from self._close()
        if afresh:
            self._next, self._newest, step = 0, -1, frame.sequence
        self._newest += step + 1
        self._held[self._newest], self.protected, self._failed = frame, True, 0
        if frame.first:
            self._next = self._newest
        yield from self._give(until=self._newest - LARGEST_GROUP + 1)
        self._forget(before=self._newest - LARGEST_GROUP + 1)

    def _take_spare(self, spare: Spare) -> Iterator[Frame | None]:
        # Only the low bits of a group's start are sent. It must hold or follow our newest frame.
        start = self._newest + 1 - (self._newest + 1 - spare.start) % STARTS
        known, group = self._group, spare._replace(start=start)
        if known and (known.start, known.size) == (start, spare.size):
            if spare.number >= self._to_come:
                return
            group = known
        elif start == self._newest + 1 or (not known and self._newest < start + spare.size):
            if known:
                yield from self._close()
            yield from self._give(until=start)
            self._forget(before=start)
            self._group, self._newest = group, start + spare.size - 1
        else:
            yield from self._close()
            return
        self._spares[spare.number], self._to_come = spare.data, spare.number
        self.protected, self._failed = True, 0
        yield from self._mend(group)

    def _mend(self, group: Spare) -> Iterator[Frame | None]:
        missing = group.size - len(self._held)
        if self._next <= self._newest and 0 < missing <= len(self._spares):
            size = len(group.data)
            known = {n - group.start: padded(each.data, size) for n, each in self._held.items()}
            for index, data in enumerate(restored(known, self._spares, group.size)):
                number, final = group.start + index, index == group.size - 1
                self._held[number] = Frame(
                    number % SEQUENCES,
                    group.first and not index,
                    group.last and final,
                    unpadded(data) if group.padded and final else data,
                    protected=True,
                )
            self.repaired += missing
        elif missing > len(self._spares) + self._to_come:
            yield from self._give(until=self._newest + 1)
        yield from self._give(until=self._next)

    def _give(self, until: int) -> Iterator[Frame | None]:
        """Waits no longer for frames before `until`, and gives all that then follow in order."""
        if until > self._next:
            waiting = [n for n in sorted(self._held) if self._next <= n < until]
            yield from (self._held[n] for n in waiting)
            # A gap before a later frame shows in its number. One at a group's end might never.
            if self._group:
                yield from [None] * (until - (waiting[-1] + 1 if waiting else self._next))
            self._next = until
        while self._next in self._held:
            self._next += 1
            yield self._held[self._next - 1]

    def _forget(self, before: int) -> None:
        for number in [n for n in self._held if n < before]:
            del self._held[number]

    def _close(self) -> Iterator[Frame | None]:
        yield from self._give(until=self._newest + 1)
        self._held, self._spares, self._group, self._to_come = {}, {}, None, 0
