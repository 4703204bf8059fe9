"""Messages to frames of secret bits. Headers, seals and repair frames are all secret bits too."""

import os
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from ..core.arrays import Array
from ..core.errors import log
from ..schemes import WiretapCode
from .erasure import Groups, library, spare_blocks
from .layout import (
    CHECK_BYTES,
    MOST_MISSED,
    NAMES,
    DataHeader,
    Kind,
    OnlyNumber,
    SpareHeader,
    check_frames,
    check_of,
    padded,
    payload_bytes,
    sealed,
    sealed_run,
    share_of_check,
    shares_of_run,
    to_bits,
)


def _groups(secret_bits: int, repair: float) -> Groups:
    return Groups(repair, check_frames(payload_bytes(secret_bits)))


def frame_count(size: int, secret_bits: int, repair: float = 0) -> int:
    """Frames in a message of `size` bytes, with `repair` per cent of repair frames."""
    payload, groups = payload_bytes(secret_bits), _groups(secret_bits, repair)
    if size <= payload:
        return groups.total(1, 0)
    full, rest = divmod(size, payload)
    return groups.total(full + 1, 0 if rest + CHECK_BYTES < payload else groups.extra)


def room_in(frames: int, secret_bits: int) -> int:
    """The most bytes of a message that takes no more than `frames`."""
    sizes = range(frames * payload_bytes(secret_bits) + 1)
    return bisect_right(sizes, frames, key=lambda size: frame_count(size, secret_bits)) - 1


def raw_payload(frames: Array, repair: float = 0) -> bytes:
    """The payload bytes of [frames, secret_bits] bits, unchecked, as Eve would read them."""
    groups = _groups(frames.shape[1], repair)
    data = frames[np.arange(len(frames)) % groups.place(groups.size) < groups.size]
    return np.packbits(data, axis=1)[:, 4 : 4 + payload_bytes(frames.shape[1])].tobytes()


class Framer:
    """Cuts messages into frames. The first message has a random name, and the others count on."""

    def __init__(self, secret_bits: int, repair: float = 0) -> None:
        self.secret_bits, self.payload = secret_bits, payload_bytes(secret_bits)
        self.groups = _groups(secret_bits, repair)
        if repair:
            library()
        self.restart()

    def restart(self) -> None:
        """Abandons the present message, and all that ties the next one to it."""
        self._name = int.from_bytes(os.urandom(4), "big")
        self.skip(0)

    def skip(self, messages: int) -> None:
        """Starts the message so many names on. A receiver misses those that are left out."""
        self._name = (self._name + min(messages, MOST_MISSED)) % NAMES
        self._waiting = bytearray()
        self._sequence = self._shares = 0
        self._group: list[bytes] = []

    def push(self, data: bytes, *, end: bool = False) -> Array:
        """The [frames, secret_bits] bits that are now complete.

        The first frame is held back until it is known whether it is the only one.
        """
        self._waiting += data
        size, step, frames = len(self._waiting), self.payload, list[bytes]()
        several = self._sequence > 0 or size > step
        if several:
            full = size // step * step
            frames += self._full(bytes(self._waiting[:full]))
            del self._waiting[:full]
        if end:
            frames += (self._last if several else self._only)(bytes(self._waiting))
            self.skip(1)
        return to_bits(frames, self.secret_bits)

    def _only(self, data: bytes) -> Iterator[bytes]:
        kind = Kind.ONLY if len(data) == self.payload else Kind.ONLY_PADDED
        copies = self.groups.spares(1, only=True)
        for to_come in reversed(range(1 + copies)):
            number = OnlyNumber(self._name, to_come < copies, to_come).pack()
            yield sealed(DataHeader(kind, number, copies > 0).pack(), padded(data, self.payload), 0)

    def _full(self, data: bytes) -> Iterator[bytes]:
        step = self.payload
        if data:
            self._shares += shares_of_run(self._sequence, data, step)
        for at in range(0, len(data), step):
            if self._sequence and not self.groups.percent:
                yield from sealed_run(self._sequence, data[at:], step, self._name)
                self._sequence += (len(data) - at) // step
                return
            yield self._frame(Kind.MIDDLE if self._sequence else Kind.FIRST, data[at : at + step])
            if len(self._group) == self.groups.size:
                yield from self._spares(Kind.MIDDLE)

    def _last(self, data: bytes) -> Iterator[bytes]:
        step, check = self.payload, check_of(self._shares + share_of_check(self._sequence, data))
        if len(data) + CHECK_BYTES < step:
            yield self._frame(Kind.LAST_CHECKED, padded(data, step - CHECK_BYTES) + check)
            yield from self._spares(Kind.LAST_CHECKED)
            return
        yield self._frame(Kind.LAST, padded(data, step))
        for at in range(0, CHECK_BYTES, step):
            yield self._frame(Kind.CHECK, check[at : at + step].ljust(step, b"\0"))
        yield from self._spares(Kind.LAST)

    def _frame(self, kind: Kind, payload: bytes) -> bytes:
        protected = self.groups.percent > 0
        header = DataHeader(kind, self._sequence or self._name, protected)
        self._sequence += 1
        if protected:
            self._group.append(payload)
        return sealed(header.pack(), payload, self._name)

    def _spares(self, ending: Kind) -> Iterator[bytes]:
        group, self._group = self._group, []
        if not group:
            return
        start = self._sequence - len(group)
        spares = spare_blocks(group, self.groups.spares(len(group), only=start == 0))
        # They count down, so a receiver knows when no more are to come.
        for number in reversed(range(len(spares))):
            header = SpareHeader(ending, start, len(group), number)
            yield sealed(header.pack(), spares[number], self._name, start)


def framer_for(code: WiretapCode, repair: float) -> Framer:
    framer = Framer(code.secret_bits, repair)
    if repair and code.assumes_uniform:
        log.warning(
            "this code's secrecy figure assumes uniform, independent messages. Repair frames are "
            "functions of the other frames, so Eve may learn more than it says"
        )
    return framer
