"""Block Rayleigh fading from several antennas to one, and its estimation from pilots."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import _kernels
from ..core.arrays import Array, Rng, as_count, settle
from ..core.errors import InputError, require
from .base import Channel, number_text
from .gaussian import checked_snr, noise_variance
from .noise import Noise

MAX_COHERENCE = 1 << 16

# So far along a stream of noise that no sample will be given the same numbers as a gain.
_FAR = 1 << 60


@dataclass(frozen=True)
class Rayleigh(Channel):
    """Each antenna's gain is complex Gaussian of unit power, and holds for `coherence` symbols.

    Attributes:
        correlation: on Eve's channel, how closely her gains follow Bob's (the paper's lambda).
        pilots: on Bob's channel, the pilots for each antenna and block from which Alice estimates
            it. With 0 she knows it exactly.
        antennas: on Eve's channel, how many she has. Each fades by itself.
    """

    snr: float
    coherence: int = 1
    correlation: float = 0.0
    pilots: int = 0
    antennas: int = 1

    def __post_init__(self) -> None:
        require(0 <= self.correlation <= 1, f"correlation lies from 0 to 1, not {self.correlation}")
        settle(self, snr=checked_snr(self.snr), pilots=as_count(self.pilots, 0, 4096, "pilots"))
        settle(self, coherence=as_count(self.coherence, 1, MAX_COHERENCE, "coherence"))
        settle(self, antennas=as_count(self.antennas, 1, 64, "antennas"))

    def __str__(self) -> str:
        named = {"snr": self.snr, "coherence": self.coherence}
        named |= {name: vars(self)[name] for name in ("correlation", "pilots") if vars(self)[name]}
        named |= {"antennas": self.antennas} if self.antennas > 1 else {}
        return ":".join(["rayleigh", *(f"{k}={number_text(v)}" for k, v in named.items())])

    @property
    def noise_variance(self) -> float:
        return noise_variance(self.snr)

    @property
    def estimate_error(self) -> float:
        """The mean squared error of Alice's estimate of a gain."""
        return self.noise_variance / (self.pilots + self.noise_variance) if self.pilots else 0.0

    def add_noise(self, clean: Array, noise: Noise) -> Array:
        scale = np.float32(np.sqrt(self.noise_variance))
        return clean + scale * noise.gaussian(clean.size).reshape(clean.shape)

    def receive(self, sent: Array, gains: Array, noise: Noise) -> Array:
        """Samples [slots] from what each antenna sent and its gain, both [slots, antennas]."""
        with np.errstate(invalid="ignore", over="ignore"):
            return self.add_noise(_kernels.superpose(sent, gains), noise)

    def sound(self, gains: Array, noise: Noise) -> Array:
        """What pilots of 1 bring, [blocks, pilots, antennas], for [blocks, antennas] gains."""
        return self.add_noise(np.repeat(gains[:, None], self.pilots, axis=1), noise)

    def estimate(self, observed: Array) -> Array:
        """The MMSE estimate (equation 20 of Yin et al.) from what `sound` gives."""
        return observed.sum(axis=1) / np.float32(self.pilots + self.noise_variance)

    def corrupt(self, symbols: Array, noise: Noise) -> Array:
        """From one antenna to one."""
        gains = _blocks(noise, 1, fading(self).coherence, noise.position, len(symbols), _FAR)
        return self.add_noise(gains[:, 0] * symbols, noise)


def fading(channel: Channel, several: bool = False) -> Rayleigh:
    """`several` allows more than one antenna at the receiver."""
    if not isinstance(channel, Rayleigh):
        raise InputError(f"this needs a channel like rayleigh:snr=20:coherence=50, not {channel}")
    require(several or channel.antennas == 1, f"only a beam's Eve has several antennas: {channel}")
    return channel


def _blocks(
    noise: Noise, antennas: int, coherence: int, first: int, slots: int, origin: int = 0
) -> Array:
    """Independent gains that hold for `coherence` slots. Any stretch can be had at any time."""
    block, passed = divmod(first, coherence)
    count = -(-(passed + slots) // coherence)
    table = noise.gaussian_at(origin + block * antennas, count * antennas)
    ends = np.minimum(coherence * np.arange(1, count + 1) - passed, slots)
    return np.repeat(table.reshape(count, antennas), np.diff(ends, prepend=0), axis=0)


class Fading:
    """Bob's and Eve's gains as they unfold, the same however the stream is cut."""

    def __init__(
        self, antennas: int, bob: Rayleigh, eve: Rayleigh, seed: int | Rng | None = None
    ) -> None:
        require(
            not eve.correlation or eve.coherence == bob.coherence,
            f"correlated channels need one coherence, not {bob.coherence} and {eve.coherence}",
        )
        rng, antennas = np.random.default_rng(seed), as_count(antennas, 1, 256, "antennas")
        self._bob, self._eve = (
            partial(_blocks, Noise(rng), antennas * each.antennas, each.coherence)
            for each in (bob, eve)
        )
        self._shared, self._own = eve.correlation, (1 - eve.correlation**2) ** 0.5
        self._slot = 0

    def bobs(self, first: int, slots: int) -> Array:
        """His [slots, antennas] gains, from slot `first` on."""
        return self._bob(first, slots)

    def eves(self, first: int, slots: int) -> Array:
        """The same for each of Eve's antennas in turn."""
        own = self._eve(first, slots)
        return self._shared * self.bobs(first, slots) + self._own * own if self._shared else own

    def take(self, slots: int) -> tuple[Array, Array]:
        """The next gains of both."""
        first, self._slot = self._slot, self._slot + slots
        return self.bobs(first, slots), self.eves(first, slots)
