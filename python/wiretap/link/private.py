"""A broadcast code's private message as a file, framed like any other, beside the secret one."""

import os
import stat
import tempfile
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
from ..schemes import WiretapCode
from ..schemes.broadcast import BroadcastCode
from .delivery import Delivery, FileReceiver
from .framing import OVERHEAD, Frame, Framer, frame_count, parse_frames, payload_bytes


class _Inbox:
    """What one receiver has decoded. Frames come in any order, so they wait in a nameless file."""

    def __init__(self, spool: BinaryIO, payload: int) -> None:
        self._spool, self._payload = spool, payload
        self._arrived = bytearray()
        self._size: int | None = None

    @property
    def merit(self) -> int:
        return self._arrived.count(1)

    def put(self, frame: Frame) -> None:
        if self._size is not None and frame.sequence * self._payload >= self._size:
            return
        self._arrived.extend(bytes(max(0, frame.sequence + 1 - len(self._arrived))))
        self._arrived[frame.sequence] = 1
        self._spool.seek(frame.sequence * self._payload)
        self._spool.write(frame.data)
        if frame.last:
            self._size = self._spool.tell()

    def deliver(self, draft: Draft) -> Delivery:
        output = FileReceiver(draft)
        for sequence in np.flatnonzero(np.frombuffer(self._arrived, np.uint8)):
            offset = self._spool.seek(int(sequence) * self._payload)
            output.write(offset, self._spool.read(self._payload))
        return output.finish(ended=self._size is not None)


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
        self._lock, self._inboxes = threading.Lock(), dict[int, _Inbox]()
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
            self._draft = None if destination is None else stack.enter_context(Draft(destination))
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
            f"most {frames * payload_bytes(code.private_bits):,} beside it",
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
        if not self._draft:
            return
        frames = [frame for frame in parse_frames(bits) if isinstance(frame, Frame)]
        with self._lock:
            if receiver not in self._inboxes:
                spool = self.enter_context(tempfile.TemporaryFile(dir=self._draft.path.parent))  # noqa: SIM115
                self._inboxes[receiver] = _Inbox(spool, self._framer.payload)
            for frame in frames:
                self._inboxes[receiver].put(frame)

    def finish(self) -> Delivery | None:
        """Publishes `destination`. Of several receivers, the one that lost most writes it."""
        if not self._draft:
            return None
        with self._lock:
            worst = min(self._inboxes.values(), key=lambda inbox: inbox.merit, default=None)
            return (
                worst.deliver(self._draft)
                if worst
                else FileReceiver(self._draft).finish(ended=False)
            )
