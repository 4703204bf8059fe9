"""Reading frames of layout 1, which is no longer written. See docs/formats.md.

These frames do not name their message, and no check covers the whole. So the numbers must run
forward, and repair frames beyond those that are needed must agree with the result.
"""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

from .erasure import LARGEST_GROUP, restored, spare_blocks
from .events import Frame, Heard, Refuted, Spent
from .layout import STARTS, unpadded

_FIRST, _LAST, _PADDED = 1 << 31, 1 << 30, 1 << 29
_SEQUENCES = 1 << 29

# A frame's kind is XORed into its checksum.
_PLAIN, _PROTECTED, _SPARE = 0, int.from_bytes(b"data", "big"), int.from_bytes(b"mend", "big")

# Below this, no number that stands for a message is one of layout 2.
_MESSAGES = -(1 << 62)


class _Group(NamedTuple):
    """`flags` are those of its last frame."""

    start: int
    size: int
    flags: int


class FirstLayout:
    """Sequence numbers here are those of the stream, and count on through their wrap.

    With `shuffled`, the frames are those of one unprotected message, which we put out of order.
    """

    def __init__(self, shuffled: bool) -> None:
        self._shuffled, self._previous = shuffled, b""
        self._message, self._next = _MESSAGES, 0
        self._begin(0, protected=False)
        self._ended = True

    def _begin(self, start: int, *, protected: bool) -> None:
        # Frames that were missed between two messages count as messages.
        self._message += 1 + start - self._next
        self._start = self._next = start
        self._protected, self._ended, self._full_size = protected, False, 0
        self._payloads: dict[int, bytes] = {}
        self._spares: dict[int, bytes] = {}
        self._group: _Group | None = None
        self._done = False
        self._last: Frame | None = None

    @property
    def holds(self) -> bool:
        """Whether frames wait for repair frames that could vouch for them."""
        return bool(self._last or self._spares)

    def read(self, packed: bytes) -> list[Heard] | None:
        """What a frame brings, or None if it is no sound one of this layout."""
        kind = zlib.crc32(packed[:-4]) ^ int.from_bytes(packed[-4:], "big")
        if kind not in (_PLAIN, _PROTECTED, _SPARE):
            return None
        header, payload = int.from_bytes(packed[:4], "big"), packed[4:-4]
        if self._shuffled:
            return [self._frame(header % _SEQUENCES, header, payload)]
        if packed == self._previous:
            return []
        self._previous = packed
        if kind == _SPARE:
            return list(self._take_spare(header, payload))
        return list(self._take_data(header, payload, kind == _PROTECTED))

    def flush(self) -> Iterator[Heard]:
        """Does what it can for the present group, and waits no longer."""
        if self._group and self._spares:
            yield from self._mend(self._group)
        if self._last:
            yield self._last
        self._last, self._spares = None, {}

    def _frame(self, sequence: int, flags: int, payload: bytes) -> Frame:
        data, last = unpadded(payload) if flags & _PADDED else payload, bool(flags & _LAST)
        return Frame(self._message, sequence - self._start, data, last, None, self._protected)

    def _take_data(self, header: int, payload: bytes, protected: bool) -> Iterator[Heard]:
        step = (header - self._next) % _SEQUENCES
        behind = step > _SEQUENCES // 2
        if behind and protected and (self.holds or not self._ended):
            earlier = self._next + step - _SEQUENCES
            if self._payloads.get(earlier) == payload:
                return
            late = self._spares and self._group and self._group.start <= earlier
            if late and earlier not in self._payloads:
                yield from self._keep(earlier, header, payload)
                return
        if behind and not header & _FIRST:
            # It may be the true owner of a place that another's frame has taken.
            self._last, self._spares = None, {}
        yield from self.flush()
        if behind or (protected != self._protected and not self._ended):
            # The sender has started afresh.
            self._next, self._ended, step = 0, True, header % _SEQUENCES
        sequence = self._next + step
        if header & _FIRST or self._ended:
            self._begin(sequence if header & _FIRST else self._next, protected=protected)
        self._next, self._ended, self._group = sequence + 1, bool(header & _LAST), None
        yield from self._keep(sequence, header, payload)

    def _keep(self, sequence: int, header: int, payload: bytes) -> Iterator[Frame]:
        frame = self._frame(sequence, header, payload)
        if self._protected:
            self._payloads[sequence] = payload
            if len(self._payloads) > LARGEST_GROUP:
                del self._payloads[next(iter(self._payloads))]
        if self._protected and frame.last and not frame.first:
            # It would make the message whole before a repair frame has vouched for it.
            self._last = frame
        else:
            yield frame

    def _take_spare(self, header: int, payload: bytes) -> Iterator[Heard]:
        size, number = header >> 8 & 0xFF, header & 0xFF
        # Only the low bits of the start are sent. The group must hold or follow our newest frame.
        start = self._next - (self._next - (header >> 16)) % STARTS
        group = _Group(start, size, header & (_LAST | _PADDED))
        if group != self._group:
            if self._group:
                yield from self.flush()
            if start == self._next and (header & _FIRST or self._ended):
                if not header & _FIRST:
                    return
                self._begin(start, protected=True)
            opens = start == self._start
            fits = self._next <= start + size and opens == bool(header & _FIRST)
            if not (fits and self._protected and 0 < size < LARGEST_GROUP - number):
                return
            self._group, self._done = group, False
            self._next, self._ended = start + size, bool(header & _LAST)
        if not self._done:
            self._spares[number] = payload
            if len(self._known(group)) + len(self._spares) > size or not number:
                yield from self.flush()
                self._done = True
        if not number:
            yield Spent(self._message, self._next - self._start)

    def _known(self, group: _Group) -> dict[int, bytes]:
        numbers = (n for n in range(group.size) if group.start + n in self._payloads)
        return {n: self._payloads[group.start + n] for n in numbers}

    def _is_placed(self, group: _Group) -> bool:
        """Whether it starts where a group must, as one that a long dropout has moved will not."""
        size = self._full_size if group.flags & _LAST else group.size
        return group.start == self._start or (size > 0 and (group.start - self._start) % size == 0)

    def _mend(self, group: _Group) -> Iterator[Heard]:
        known, placed = self._known(group), self._is_placed(group)
        if placed and not group.flags & _LAST:
            self._full_size = group.size
        surplus = len(known) + len(self._spares) - group.size
        if surplus < 0 or not (placed or surplus):
            return
        payloads = restored(known, self._spares, group.size)
        due = spare_blocks(payloads, max(self._spares) + 1)
        if any(due[number] != spare for number, spare in self._spares.items()):
            if placed:
                self._last = None
                yield Refuted(self._message)
            return
        for n, payload in enumerate(payloads):
            if n not in known:
                flags = group.flags if n == group.size - 1 else 0
                yield self._frame(group.start + n, flags, payload)._replace(restored=True)
