"""The frames of one message, put in order and checked as a whole."""

from collections.abc import Iterator

from .erasure import LARGEST_GROUP
from .events import Chunk, Frame, Loss, Refuted, Spent
from .gaps import Gaps
from .layout import CHECK_BYTES, check_frames, check_of, shares_of_run

LATEST = 16
"""A frame may come this many places late. Until then, those that follow its gap wait for it."""


class Assembly:
    """Gives a message's bytes once each, and names its gaps. They are counted from `offset`.

    Bytes come in order. With `any_order`, those that come after their gap was named are given too.

    Attributes:
        lost, repaired: frames in the gaps that were named, and frames that were restored.
        end: where the bytes so far end.
    """

    def __init__(self, payload: int, offset: int = 0, *, any_order: bool = False) -> None:
        self._payload, self.offset, self.end = payload, offset, offset
        self._gaps = Gaps() if any_order else None
        self.lost = self.repaired = 0
        self._next = self._shares = self._spent = 0
        self._held: dict[int, Frame] = {}
        self._check: dict[int, bytes] = {}
        self._last: Frame | None = None
        self._refuted = self.protected = False

    @property
    def backlog(self) -> int:
        """The frames that wait behind a gap."""
        return len(self._held)

    @property
    def frames(self) -> int:
        """How many have been given, with those that hold only the check."""
        checks = 0 if self._last and self._last.check else len(self._check)
        return self._next - self.lost + checks

    @property
    def has_end(self) -> bool:
        """Whether its last bytes have come."""
        return self._last is not None

    @property
    def settled(self) -> bool:
        """Whether it has its end, and no repair frames are still to come."""
        return self._last is not None and (not self.protected or self._spent > self._last.sequence)

    def _passes(self) -> bool | None:
        """The verdict of its check, or None while something is missing."""
        if self._refuted:
            return False
        if self._last is None or self._held or self.lost:
            return None
        if self._last.check is None:
            return True
        check = b"".join(self._check[n] for n in sorted(self._check))[:CHECK_BYTES]
        pieces = check_frames(self._payload)
        return check == check_of(self._shares) if len(self._check) >= pieces else None

    @property
    def whole(self) -> bool:
        return self._passes() is True

    @property
    def wrong(self) -> bool:
        """Whether some of the bytes that it gave are known not to be the message's."""
        return self._passes() is False

    def take(self, heard: Frame | Spent | Refuted, failed: int = 0) -> Iterator[Chunk | Loss]:
        """`failed` frames came just before this. A gap that they explain is no frame come late."""
        if isinstance(heard, Refuted):
            self._refuted = True
        elif isinstance(heard, Spent):
            self._spent = max(self._spent, heard.stop)
            yield from self.give_up(heard.stop)
        else:
            self.protected = heard.protected
            if heard.check:
                self._check[heard.sequence] = heard.check
            if len(heard.data) > self._payload:
                yield from self._take_run(heard, failed)
            elif heard.data or heard.last:
                yield from self._take_data(heard, failed)

    def give_up(self, before: int | None = None) -> Iterator[Chunk | Loss]:
        """Waits for no frame numbered below `before`, or for none at all."""
        while self._held:
            if self._next not in self._held:
                following = min(self._held)
                if before is not None and following > before:
                    return
                yield self._loss(following)
            self._next += 1
            yield self._chunk(self._held.pop(self._next - 1))

    def _take_run(self, run: Frame, failed: int) -> Iterator[Chunk | Loss]:
        step = self._payload
        for number, at in enumerate(range(0, len(run.data), step), run.sequence):
            if number == self._next and not (self._held or self._last):
                self._next += (len(run.data) - at) // step
                yield self._chunk(run._replace(sequence=number, data=run.data[at:]))
                return
            frame = run._replace(sequence=number, data=run.data[at : at + step])
            yield from self._take_data(frame, 0 if at else failed)

    def _take_data(self, frame: Frame, failed: int) -> Iterator[Chunk | Loss]:
        sequence = frame.sequence
        if self._last and sequence > self._last.sequence:
            return
        if frame.last:
            self._last = frame
        if sequence < self._next:
            if self._gaps and self._gaps.fill(sequence, sequence + 1):
                self.lost -= 1
                yield self._chunk(frame)
            return
        self._held.setdefault(sequence, frame)
        if frame.protected:
            patience = LARGEST_GROUP + LATEST
        else:
            patience = 0 if sequence - self._next <= failed else LATEST
        yield from self.give_up(max(sequence - patience, self._spent))

    def _loss(self, following: int) -> Loss:
        if self._gaps:
            self._gaps.add(self._next, following)
        first, self._next = self._next, following
        self.lost += following - first
        return Loss(self._place(first), self._place(following), following - first)

    def _chunk(self, frame: Frame) -> Chunk:
        if frame.check is not None:
            self._shares += shares_of_run(frame.sequence, frame.data, self._payload)
        if frame.restored:
            self.repaired += 1
        offset = self._place(frame.sequence)
        self.end = max(self.end, offset + len(frame.data))
        return Chunk(offset, frame)

    def _place(self, sequence: int) -> int:
        return self.offset + sequence * self._payload
