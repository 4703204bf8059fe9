"""A broadcast code's private message as a file, framed like any other, beside the secret one."""

import os
import stat
import threading
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from typing import BinaryIO

import numpy as np

from ..core.arrays import Array
from ..core.errors import InputError, require
from ..core.files import Draft, open_input
from ..core.inputs import PathLike
from ..core.keys import Key
from ..protocol.framer import Framer, frame_count, room_in
from ..protocol.inbox import Inbox
from ..protocol.layout import OVERHEAD
from ..schemes import WiretapCode
from ..schemes.broadcast import BroadcastCode
from .delivery import Delivery, FileReceiver


class PrivateFiles(ExitStack):
    """Sends `source`, receives into `destination`, or both. `code` is the one to transfer with.

    The file has no frames of its own, so it must fit in those of the secret message.

    Attributes:
        frames, sent_frames: that `source` needs, and that have left so far.
    """

    def __init__(
        self, code: WiretapCode, source: PathLike | None, destination: PathLike | None
    ) -> None:
        super().__init__()
        if not isinstance(code, BroadcastCode):
            raise InputError(f"a {code.scheme} code has no private message; a broadcast code does")
        room = code.private_bits // 8 > OVERHEAD
        require(
            room, f"a frame of this code has {code.private_bits} private bits: too few for bytes"
        )
        self.code, self._framer = code.carrying(self), Framer(code.private_bits)
        self.size = self.frames = self.sent_frames = 0
        self._lock, self._receivers = threading.Lock(), list[tuple[Inbox, FileReceiver]]()
        self._outgoing: Iterator[Array] = iter(())
        with ExitStack() as stack:
            if source is not None:
                file = stack.enter_context(open_input(source, "private file"))
                status = os.fstat(file.fileno())
                require(
                    stat.S_ISREG(status.st_mode), f"the private file {source} is no regular file"
                )
                self.size, self._outgoing = status.st_size, self._framed(file)
                self.frames = frame_count(self.size, code.private_bits)
            if destination is not None:
                for _ in range(code.receivers):
                    # Several threads decode, and each hands over its frames as it ends.
                    inbox = Inbox(code.private_bits, any_order=True, shuffled=True)
                    output = FileReceiver(stack.enter_context(Draft(destination)))
                    self._receivers.append((inbox, output))
            self.push(stack.pop_all())

    def _framed(self, file: BinaryIO) -> Iterator[Array]:
        # No more than was there at the start, for which the frames and the key were counted.
        for first in range(0, self.size, self._framer.payload):
            yield from self._framer.push(file.read(min(self._framer.payload, self.size - first)))
        yield from self._framer.push(b"", end=True)

    @property
    def mask_bits(self) -> int:
        """The key that has gone on masks."""
        return self.sent_frames * (self.code.masked_key_bits - self.code.key_bits)

    def require_room(self, frames: int | None, key: Key | None) -> None:
        """Refuses, before any key is spent, a transfer of `frames`, if known, that must fail."""
        code, frames = self.code, self.frames if frames is None else frames
        require(
            self.frames <= frames,
            f"the private file has {self.size:,} bytes, but the frames of the secret one carry at "
            f"most {room_in(frames, code.private_bits):,} beside it",
        )
        if key:
            bits = self.frames * code.masked_key_bits + (frames - self.frames) * code.key_bits
            key.require_room(1, bits)

    def next_frames(self, most: int) -> Array:
        with self._lock:
            rows = list(islice(self._outgoing, most))
            self.sent_frames += len(rows)
        return np.array(rows, np.uint8).reshape(len(rows), self.code.private_bits)

    def heard(self, receiver: int, bits: Array) -> None:
        if self._receivers:
            inbox, output = self._receivers[receiver - 1]
            with self._lock:
                output.write_all(inbox.push(bits))

    def finish(self) -> Delivery | None:
        """Publishes `destination`. Of several receivers, the one that lost most writes it."""
        if not self._receivers:
            return None
        with self._lock:
            for inbox, output in self._receivers:
                output.write_all(inbox.flush())
            listening = [
                pair for pair in self._receivers if pair[0].reader.frames
            ] or self._receivers
            inbox, output = min(listening, key=lambda pair: pair[0].message.frames)
            return output.finish(inbox)
