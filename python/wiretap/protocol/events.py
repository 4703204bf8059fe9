"""What a receiver makes of frames, whatever their layout.

bits ─ Reader ─ Frame, Spent, Refuted ─ Assembly ─ Chunk, Loss
"""

from typing import NamedTuple, TypeAlias


class Frame(NamedTuple):
    """A sound frame, without its padding; or a run of them, if `data` is more than one holds.

    Attributes:
        message: tells messages apart. Modulo `SERIALS`, it counts those of one sender.
        sequence: the frame's place in its message, from 0.
        data: its bytes of the message.
        last: whether the message's bytes end here.
        check: its part of the message's check; None if the message has no check.
        protected: whether repair frames follow its group.
        restored: whether it was itself lost, and made from those.
    """

    message: int
    sequence: int
    data: bytes
    last: bool
    check: bytes | None
    protected: bool = False
    restored: bool = False

    @property
    def first(self) -> bool:
        return self.sequence == 0


class Spent(NamedTuple):
    """No more repair frames will come for a message's frames before `stop`."""

    message: int
    stop: int


class Refuted(NamedTuple):
    """The frames that passed for one message cannot all be of one."""

    message: int


Heard: TypeAlias = Frame | Spent | Refuted | None
"""None is a frame that has surely failed."""


class Chunk(NamedTuple):
    """Bytes that arrived, and where they belong."""

    offset: int
    frame: Frame


class Loss(NamedTuple):
    """Bytes `start` up to `end` did not arrive. A message's last frame may have held fewer."""

    start: int
    end: int
    frames: int
