"""Decoded bits to sound frames: checking their seals, and restoring lost ones."""

import zlib
from collections import deque
from collections.abc import Iterator

from ..core.arrays import Array
from .erasure import LARGEST_GROUP, restored
from .events import Frame, Heard, Spent
from .first_layout import FirstLayout
from .layout import (
    CHECK_BYTES,
    SEQUENCES,
    STARTS,
    DataHeader,
    Kind,
    OnlyNumber,
    SpareHeader,
    check_frames,
    from_bits,
    header_of,
    name_of,
    sealed,
    unpadded,
)

_KNOWN_MESSAGES = 4

# Two frames vouch for each other only if they are this near, which makes up for the many pairs
# that the strangers form.
_STRANGERS, _NEAR = 64, 1024

_NOT_LAST = (Kind.FIRST, Kind.MIDDLE)


def _nearest(number: int, modulus: int, to: int) -> int:
    """The count, of 0 or more, that is nearest `to` and equals `number` modulo `modulus`."""
    lowest = max(0, to - modulus // 2)
    return lowest + (number - lowest) % modulus


def _place(header: DataHeader | SpareHeader) -> int:
    return header.start if isinstance(header, SpareHeader) else header.number


class _Message:
    """The recent frames of a message of several, from which to restore the others of a group."""

    def __init__(self, name: int) -> None:
        self.name, self._newest = name, 0
        self._payloads: dict[int, bytes] = {}
        self._spares: dict[int, dict[int, bytes]] = {}
        self._groups: dict[int, SpareHeader] = {}

    def start_of(self, header: SpareHeader) -> int:
        return _nearest(header.start, STARTS, self._newest)

    def run_in(self, frames: list[bytes], first: int) -> list[bytes]:
        """The payloads of those, from `first` on, that are simply our next frames."""
        header, payloads = DataHeader(Kind.MIDDLE, self._newest + 1, False).pack(), []
        for index in range(first, min(len(frames), first + -(self._newest + 1) % SEQUENCES)):
            payload = frames[index][4:-4]
            if frames[index] != sealed(header + index - first, payload, self.name):
                break
            payloads.append(payload)
        return payloads

    def take_run(self, payloads: list[bytes]) -> Frame:
        first, self._newest = self._newest + 1, self._newest + len(payloads)
        return Frame(self.name, first, b"".join(payloads), False, b"")

    def take(self, header: DataHeader | SpareHeader, payload: bytes) -> Iterator[Heard]:
        if isinstance(header, SpareHeader):
            yield from self._take_spare(header._replace(start=self.start_of(header)), payload)
            return
        first = header.kind == Kind.FIRST
        self._newest = sequence = 0 if first else _nearest(header.number, SEQUENCES, self._newest)
        yield self._frame(header.kind, sequence, payload, header.protected)
        if header.protected:
            self._payloads[sequence] = payload
            if len(self._payloads) > 2 * LARGEST_GROUP:
                del self._payloads[next(iter(self._payloads))]
            for group in list(self._groups.values()):
                if 0 <= sequence - group.start < group.size:
                    yield from self._mend(group)

    def _take_spare(self, header: SpareHeader, payload: bytes) -> Iterator[Heard]:
        if header.start not in self._spares:
            if len(self._spares) > 1:
                oldest = next(iter(self._spares))
                del self._spares[oldest]
                self._groups.pop(oldest, None)
            self._spares[header.start], self._groups[header.start] = {}, header
        if header.start in self._groups:
            self._spares[header.start][header.number] = payload
            yield from self._mend(header)
        self._newest = header.start + header.size - 1
        if not header.number:
            yield Spent(self.name, header.start + header.size)

    def _mend(self, group: SpareHeader) -> Iterator[Frame]:
        start, spares = group.start, self._spares[group.start]
        known = {
            n: self._payloads[start + n] for n in range(group.size) if start + n in self._payloads
        }
        if len(known) + len(spares) < group.size:
            return
        del self._groups[start]
        if len(known) == group.size:
            return
        payloads = restored(known, spares, group.size)
        checks = check_frames(len(payloads[0])) if group.ending == Kind.LAST else 0
        kinds = [Kind.MIDDLE] * (group.size - checks - 1) + [group.ending] + [Kind.CHECK] * checks
        for n, (kind, payload) in enumerate(zip(kinds, payloads, strict=False)):
            if n not in known:
                yield self._frame(kind, start + n, payload, True)._replace(restored=True)

    def _frame(self, kind: int, sequence: int, payload: bytes, protected: bool) -> Frame:
        data, check, last = payload, b"", kind in (Kind.LAST, Kind.LAST_CHECKED)
        if kind == Kind.CHECK:
            data, check = b"", payload
        elif kind == Kind.LAST_CHECKED:
            data, check = payload[:-CHECK_BYTES], payload[-CHECK_BYTES:]
        return Frame(self.name, sequence, unpadded(data) if last else data, last, check, protected)


def _only(header: DataHeader, payload: bytes) -> Iterator[Heard]:
    number = OnlyNumber.of(header.number)
    data = payload if header.kind == Kind.ONLY else unpadded(payload)
    # A serial is too short to tell senders apart, so the bytes are a part of what names them.
    message = (1 + zlib.crc32(data)) << 32 | number.serial
    yield Frame(message, 0, data, True, None, header.protected, number.copy)
    if header.protected and not number.to_come:
        yield Spent(message, 1)


class Reader:
    """Reads frames of either layout, and of any number of messages.

    A message's first frame proves its name. If that is lost, a later one is a stranger until
    another gives the same name. `shuffled` is as for `FirstLayout`.

    Attributes:
        frames, sound: how many were read, and how many of them have passed.
    """

    def __init__(self, *, shuffled: bool = False) -> None:
        self.frames = self.sound = 0
        self._messages: dict[int, _Message] = {}
        self._strangers: deque[tuple[int, bytes]] = deque(maxlen=_STRANGERS)
        self._first_layout = FirstLayout(shuffled)
        self._name_is_due, self._doubted = True, 0

    @property
    def failed(self) -> int:
        return self.frames - self.sound

    @property
    def hesitates(self) -> bool:
        """Whether `flush` would give anything."""
        return self._first_layout.holds or self._doubted > 0

    def read(self, bits: Array) -> Iterator[list[Heard]]:
        """What each of [frames, secret_bits] bits brings."""
        return map(self._read, from_bits(bits))

    def read_runs(self, bits: Array) -> Iterator[tuple[int, list[Heard]]]:
        """As `read`, with how many frames each result is of. Short ones cost far less in runs."""
        frames, at = from_bits(bits), 0
        while at < len(frames):
            message = next(reversed(self._messages.values()), None)
            if message and not self._name_is_due and (payloads := message.run_in(frames, at)):
                self.frames, self.sound = self.frames + len(payloads), self.sound + len(payloads)
                yield len(payloads), [message.take_run(payloads)]
                at += len(payloads)
            else:
                yield 1, self._read(frames[at])
                at += 1

    def count(self, bits: Array) -> int:
        """Reads frames only to count them; returns `sound`."""
        deque(self.read_runs(bits), maxlen=0)
        return self.sound

    def flush(self) -> list[Heard]:
        """What still waits for a later frame, now that none will come."""
        return [*self._first_layout.flush(), *self._undoubted()]

    def _read(self, packed: bytes) -> list[Heard]:
        self.frames += 1
        header, name = header_of(packed), name_of(packed)
        if (heard := self._of_known(header, packed, name)) is None:
            heard = self._first_layout.read(packed)
        if heard is None:
            return self._of_stranger(header, packed, name)
        self.sound += 1
        self._name_is_due = isinstance(header, SpareHeader) or header.kind not in _NOT_LAST
        return self._undoubted() + heard if self._doubted else heard

    def _undoubted(self) -> list[Heard]:
        """Strangers who might have been sound, and whom no one has claimed, have failed."""
        failed, self._doubted = self._doubted, 0
        return [None] * failed

    def _of_known(
        self, header: DataHeader | SpareHeader, packed: bytes, name: int
    ) -> list[Heard] | None:
        payload = packed[4:-4]
        if isinstance(header, SpareHeader):
            for message in reversed(self._messages.values()):
                start = message.start_of(header)
                if message.name == (name if start < STARTS else name_of(packed, start)):
                    return list(message.take(header, payload))
            return None
        if header.kind in (Kind.ONLY, Kind.ONLY_PADDED):
            return None if name else list(_only(header, payload))
        if name in self._messages:
            return list(self._messages[name].take(header, payload))
        if header.kind == Kind.FIRST and header.number == name % SEQUENCES:
            return self._meet(name, packed)
        return None

    def _of_stranger(
        self, header: DataHeader | SpareHeader, packed: bytes, name: int
    ) -> list[Heard]:
        for other_name, other in self._strangers:
            near = other_name == name and abs(_place(header_of(other)) - _place(header)) < _NEAR
            if near and other[:4] != packed[:4]:
                self.sound, self._name_is_due = self.sound + 1, False
                return self._meet(name, packed)
        self._strangers.append((name, packed))
        early = isinstance(header, DataHeader) and header.kind >= Kind.MIDDLE
        if self._name_is_due and early and 0 < _place(header) < _NEAR:
            self._doubted += 1
            return []
        return [None]

    def _meet(self, name: int, packed: bytes) -> list[Heard]:
        """Takes the frame that proves a new name, after the strangers who gave it too."""
        if len(self._messages) == _KNOWN_MESSAGES:
            del self._messages[next(iter(self._messages))]
        message = self._messages[name] = _Message(name)
        earlier = [stranger for stranger in self._strangers if stranger[0] == name]
        for stranger in earlier:
            self._strangers.remove(stranger)
        self.sound, self._doubted = self.sound + len(earlier), max(0, self._doubted - len(earlier))
        frames = [*(frame for _, frame in earlier), packed]
        return [heard for each in frames for heard in message.take(header_of(each), each[4:-4])]
