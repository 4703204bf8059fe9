"""The simulated air between Alice and everyone else. It owns the noise and the fading."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...channels import Channel, ChannelStream
from ...channels.fading import Fading, fading
from ...channels.noise import Noise
from ...channels.reception import Reception
from ...core.arrays import Array, Rng
from ...core.batches import passing_frames
from ...core.errors import require
from ...modulation import Steering
from ...modulation.steering import Steerer


class Sent(NamedTuple):
    """[frames, symbols] symbols, and each receiver's [frames, side_bits] side message, if any."""

    symbols: Array
    sides: tuple[Array, ...] = ()


class Views(NamedTuple):
    """What each receiver has of some frames, and what Eve has."""

    bobs: tuple[Reception, ...]
    eve: Reception


class Air(ABC):
    """Carries one stream of frames. What comes out does not depend on how the stream is cut."""

    def carry(self, sent: Sent) -> Views:
        """What each party hears of the next frames. Side messages arrive without error."""
        bobs, eve = self._carry(sent.symbols)
        if sent.sides:
            bobs = tuple(replace(bob, side=sent.sides[bob.receiver - 1]) for bob in bobs)
        return Views(bobs, eve)

    @abstractmethod
    def _carry(self, symbols: Array) -> Views: ...

    @abstractmethod
    def emit(self, symbols: Array) -> tuple[Array, Array]:
        """What each antenna sends of them, and its gain to Bob; both [slots, antennas]."""


class PlainAir(Air):
    """From one antenna. Each party's channel does all there is to do."""

    def __init__(self, bobs: Sequence[Channel], eve: Channel, rng: Rng) -> None:
        self._streams = [ChannelStream(channel, rng) for channel in (*bobs, eve)]

    def _carry(self, symbols: Array) -> Views:
        flat = np.asarray(symbols, np.complex64).ravel()
        *bobs, eve = (
            Reception(stream.push(flat).reshape(symbols.shape), (stream.channel,))
            for stream in self._streams
        )
        return Views(tuple(replace(bob, receiver=n) for n, bob in enumerate(bobs, start=1)), eve)

    def emit(self, symbols: Array) -> tuple[Array, Array]:
        return symbols.reshape(-1, 1), np.broadcast_to(np.complex64(1), (symbols.size, 1))


def _pieces(rows: int, width: int) -> Iterator[slice]:
    """Cuts rows that will each need `width` numbers, so that memory does not grow with that."""
    step = passing_frames(width)
    return (slice(first, min(first + step, rows)) for first in range(0, rows, step))


class FadingAir(Air):
    """Tells Alice what she may know of Bob's gains, and then carries what her antennas send.

    The parties get frames without the silent slots: Bob as he believes them to be, and Eve as they
    truly are.

    Attributes:
        position: the slots that have passed.
    """

    def __init__(
        self,
        steering: Steering,
        frame: int,
        bob: Channel,
        eve: Channel,
        rng: Rng,
        simulated: bool = False,
    ) -> None:
        self.steering, self.frame, self.position = steering, frame, 0
        self._bob, self._eve, self._noise = fading(bob), fading(eve, several=True), Noise(rng)
        self._pauses = steering.pauses
        self._pauses.listening_slots(self._bob, frame)
        self._fading = Fading(steering.antennas, self._bob, self._eve, rng)
        self._alice = Steerer(steering, rng if simulated else None)
        self._coming: list[Array] = [np.empty((0, steering.antennas), np.complex64)] * 2

    @property
    def foretold(self) -> int:
        """The slots that Alice has been told of, and that have not passed."""
        return len(self._coming[0])

    def tell(self, slots: int) -> Array:
        """Bob's gains as Alice knows them, for the next whole blocks that cover `slots`."""
        bob, first = self._bob, self.position + self.foretold
        told = to_bob = self._fading.bobs(first, -(-slots // bob.coherence) * bob.coherence)
        if bob.pilots:
            estimates = to_bob[:: bob.coherence].copy()
            for part in _pieces(len(estimates), bob.pilots * self.steering.antennas):
                estimates[part] = bob.estimate(bob.sound(estimates[part], self._noise))
            told = np.repeat(estimates, bob.coherence, axis=0)
        pairs = zip(self._coming, (to_bob, told), strict=True)
        self._coming = [np.concatenate([old, new]) if len(old) else new for old, new in pairs]
        return told

    def advance(self, slots: int) -> list[Array]:
        """Lets slots pass. Returns Bob's gains in them: as they were, and as Alice knew them."""
        passed = [gains[:slots] for gains in self._coming]
        self._coming = [gains[slots:] for gains in self._coming]
        self.position += slots
        return passed

    def radiate(self, symbols: Array) -> Array:
        """Plays Alice's part: [frames, symbols] to what her antennas send, [slots, antennas]."""
        while self._alice.room < symbols.size:
            self._alice.tell(self.tell(symbols.size))
        return self._alice.radiate(symbols.ravel())

    def hear(self, radiated: Array, frames: int) -> Views:
        """What each party hears of whole frames from the antennas."""
        start, shape = self.position, (frames, self.frame)
        bob, told, used = self._bobs(radiated, shape)
        require(used.sum() == frames * self.frame, "the antennas sent no whole frames")
        samples, gains = self._overhear(start, radiated, told, used)
        eve = Reception(samples.reshape(shape), (self._eve,), gains.reshape(*shape, -1))
        return Views((bob,), replace(eve, first=start == 0))

    def _bobs(self, radiated: Array, shape: tuple[int, ...]) -> tuple[Reception, Array, Array]:
        """His reception, the gains that Alice was told, and the slots that she used."""
        to_bob, told = self.advance(len(radiated))
        samples = self._bob.receive(radiated, to_bob, self._noise)
        used = self._pauses.used(radiated, told)
        kept = samples[self._pauses.heard_in_frames(samples, to_bob, self._bob, self.frame, used)]
        # A Bob who mistakes a silence has too few samples, or too many.
        heard, gains = np.resize(np.append(kept, np.complex64(0)), shape), None
        if self.steering.gives_gains:
            gains = self.steering.bobs_gains(to_bob).reshape(*shape, -1)
        return Reception(heard, (self._bob,), gains), told, used

    def _overhear(
        self, start: int, radiated: Array, told: Array, used: Array
    ) -> tuple[Array, Array]:
        """Eve's samples and gains in the `used` slots, of those from `start` on."""
        pieces = []
        for part in _pieces(len(radiated), self._eve.antennas * self.steering.antennas):
            to_eve = self._fading.eves(start + part.start, part.stop - part.start)
            kept = slice(None) if used[part].all() else used[part]
            slots = radiated[part][kept], to_eve[kept], told[part][kept]
            pieces.append(self.steering.overhear(*slots, self._eve, self._noise))
        samples, gains = (np.concatenate(e, dtype=np.complex64) for e in zip(*pieces, strict=True))
        return samples, gains

    def _carry(self, symbols: Array) -> Views:
        return self.hear(self.radiate(symbols), len(symbols))

    def to_bob(self, symbols: Array) -> Reception:
        return self._bobs(self.radiate(symbols), symbols.shape)[0]

    def emit(self, symbols: Array) -> tuple[Array, Array]:
        streams = self.radiate(symbols)
        return streams, self.advance(len(streams))[0]
