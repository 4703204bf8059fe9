"""Alice's socket for a code with several antennas. It runs both ways; see docs/processes.md."""

import secrets
import struct
import time

import numpy as np
import zmq

from ...core.arrays import Array
from ...modulation import Steering
from ...modulation.steering import Steerer
from ...schemes.common.air import FadingAir, Views
from ...schemes.common.code import WiretapCode
from ...schemes.common.packing import frame_items
from .packets import Numbered
from .streams import FAREWELL, STEP, Inlet, Outlet

_ASK, _GAINS, _FRAME, _END = b"ask", b"gains", b"frame", b"end"
_NUMBER = struct.Struct("<Q")
_ITEM = np.dtype("<c8")

_ASKED_SLOTS = 1 << 14
# The air forgets the oldest gains beyond this many, which only an Alice who has gone leaves unused.
_MOST_GAINS = 1 << 25
_ASK_AGAIN = 1.0


class SteeredOutlet(Outlet):
    """Asks the air for Bob's gains, and sends what the antennas make of each frame."""

    kind = zmq.DEALER

    def __init__(self, address: str, code: WiretapCode, steering: Steering) -> None:
        super().__init__(address, np.complex64, frame_items(code))
        self._symbols, self._steering, self._alice = code.symbols, steering, Steerer(steering)
        self._heard = code.link.heard_items(code.symbols)
        self._position = self._told_until = 0
        self._ask_at = 0.0
        self._unsent: list[bytes] = []

    def _listen(self, seconds: float) -> bytes | None:
        """Takes one message from the air, and returns its kind."""
        if not self._socket.poll(int(1000 * seconds)):
            return None
        kind, *parts = self._socket.recv_multipart()
        if kind == _GAINS:
            (first,) = _NUMBER.unpack(parts[0])
            if first != self._told_until:
                # Another air, or one that has moved on: the gains that were kept are void.
                self._alice, self._position = Steerer(self._steering), first
            told = np.frombuffer(parts[1], _ITEM).reshape(-1, self._steering.antennas)
            self._alice.tell(told)
            self._told_until, self._ask_at = first + len(told), 0
        return bytes(kind)

    def send(self, frame: Numbered, seconds: float = STEP) -> bool:
        if not self._unsent and self._alice.room < self._symbols:
            if time.monotonic() >= self._ask_at and self._has_room(seconds) and self._put(_ASK):
                self._ask_at = time.monotonic() + _ASK_AGAIN
            self._listen(seconds)
        if not self._unsent and self._alice.room >= self._symbols:
            radiated = self._alice.radiate(frame.items[: self._symbols])
            items = np.concatenate([radiated.ravel(), frame.items[self._heard :]], dtype=_ITEM)
            numbers = map(_NUMBER.pack, (frame.number, self._position))
            self._unsent = [_FRAME, *numbers, items.tobytes()]
            self._position += len(radiated)
        if not (self._unsent and self._has_room(seconds) and self._put(*self._unsent)):
            return False
        self._unsent = []
        return True

    def finish(self, seconds: float) -> bool:
        """Waits for the air's answer: closing on unread gains could reset the connection."""
        deadline, answered = time.monotonic() + seconds, False
        if self._has_room(seconds) and self._put(_END):
            while not answered and time.monotonic() < deadline:
                answered = self._listen(STEP) == _END
        self.close()
        return answered


class SteeredInlet(Inlet):
    """The air's end. Each frame's items must go through `hear` before the next is received."""

    kind = zmq.DEALER

    def __init__(self, address: str, code: WiretapCode, air: FadingAir) -> None:
        super().__init__(address, np.complex64, code.symbols * code.antennas)
        self._air, self._side_items = air, sum(code.side_bits)
        self._asked = max(_ASKED_SLOTS, code.symbols)
        # Slots are numbered from a random start, so that no other air's gains pass for these.
        self._origin = secrets.randbits(62)

    def _read(self, message: bytes, *more: bytes) -> None:
        air, antennas = self._air, self._air.steering.antennas
        if message == _ASK:
            air.advance(max(0, air.foretold - max(_MOST_GAINS // antennas, 200 * self._asked)))
            first = _NUMBER.pack(self._origin + air.position + air.foretold)
            self._put(_GAINS, first, air.tell(self._asked).astype(_ITEM).tobytes())
        elif message == _END:
            self.ended = True
            self._put(_END)
            self.close(FAREWELL)
        elif message == _FRAME and len(more) == 3 and len(more[0]) == len(more[1]) == _NUMBER.size:
            (number,), (first,) = _NUMBER.unpack(more[0]), _NUMBER.unpack(more[1])
            slots, rest = divmod(len(more[2]) - 8 * self._side_items, 8 * antennas)
            skipped = first - self._origin - air.position
            if not rest and slots >= air.frame and 0 <= skipped <= air.foretold - slots:
                air.advance(skipped)
                self._ready.append(Numbered(number, np.frombuffer(more[2], _ITEM)))

    def hear(self, items: Array) -> Views:
        radiated = items[: len(items) - self._side_items]
        return self._air.hear(radiated.reshape(-1, self._air.steering.antennas), 1)
