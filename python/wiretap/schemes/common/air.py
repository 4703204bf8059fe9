"""The simulated air between Alice and everyone else. It owns the noise and the fading."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from ...channels import Channel, ChannelStream
from ...channels.fading import Fading, fading
from ...channels.noise import Noise
from ...core.arrays import Array, Rng
from ...core.batches import passing_frames
from ...core.errors import require
from ...modulation import Steering
from ...modulation.steering import Steerer
from .link import Link, Overheard, Views


class Air(ABC):
    """Carries one stream of frames. What comes out does not depend on how the stream is cut."""

    @abstractmethod
    def carry(self, symbols: Array) -> Views:
        """What each party hears of the next [frames, symbols] symbols."""


class _OneAntenna(Air):
    def __init__(self, channels: Sequence[Channel], rng: Rng) -> None:
        self._streams = [ChannelStream(channel, rng) for channel in channels]

    def carry(self, symbols: Array) -> Views:
        flat = np.asarray(symbols, np.complex64).ravel()
        *bobs, eve = (stream.push(flat).reshape(symbols.shape) for stream in self._streams)
        return Views(tuple(bobs), Overheard(eve))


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
        steering.listening_slots(self._bob, frame)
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

    def hear(self, radiated: Array, frames: int, overheard: bool = True) -> Views:
        """What each party hears of whole frames from the antennas; Eve only if `overheard`."""
        start, shape = self.position, (frames, self.frame)
        to_bob, told = self.advance(len(radiated))
        samples = self._bob.receive(radiated, to_bob, self._noise)
        used = self.steering.used(radiated, told)
        kept = samples[self.steering.heard_in_frames(samples, to_bob, self._bob, self.frame, used)]
        # A Bob who mistakes a silence has too few samples, or too many.
        heard = np.resize(np.append(kept, np.complex64(0)), shape)
        if self.steering.gives_gains:
            heard = np.hstack([heard, self.steering.bobs_gains(to_bob).reshape(frames, -1)])
        if not overheard:
            return Views((heard,), Overheard(heard[:, :0]))
        require(used.sum() == frames * self.frame, "the antennas sent no whole frames")
        samples, gains = self._overhear(start, radiated, told, used)
        eve = Overheard(samples.reshape(shape), gains.reshape(*shape, -1), first=start == 0)
        return Views((heard,), eve)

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

    def carry(self, symbols: Array) -> Views:
        return self.hear(self.radiate(symbols), len(symbols))


def make_air(
    link: Link,
    frame: int,
    bobs: Sequence[Channel],
    eve: Channel,
    rng: int | Rng | None = None,
    simulated: bool = False,
) -> Air:
    """The air for frames of `frame` symbols. Only if `simulated` does Alice draw from `rng` too."""
    generator = np.random.default_rng(rng)
    if link.steering:
        return FadingAir(link.steering, frame, bobs[0], eve, generator, simulated)
    return _OneAntenna((*bobs, eve), generator)
