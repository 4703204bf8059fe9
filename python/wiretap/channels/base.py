"""The interface of every channel."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Array, Rng
from ..core.errors import InputError
from ..core.public import public
from .noise import Noise

MAX_MEMORY = 255


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly `value`."""
    return repr(float(value) + 0.0).removesuffix(".0")


@public
class Channel(ABC):
    """An immutable channel model. Symbols and samples are complex64, one sample a symbol.

    A Gaussian channel takes any symbol, and `as_isi` gives all that a modulation needs to know of
    it. A discrete one takes the sign of the real part. One that a trellis can cross also has
    `features` and `weights`.

    `str(channel)` is text that `parse_channel` reads back as an equal channel.
    """

    @property
    def memory(self) -> int:
        """How many earlier symbols each sample depends on."""
        return 0

    @abstractmethod
    def corrupt(self, symbols: Array, noise: Noise) -> Array:
        """The samples of `symbols[memory:]`, a vector that begins with the channel's history."""

    def features(self, samples: Array) -> Array:
        """Numbers [..., features] that hold all that each sample says; zeros for a useless one.

        Up to a constant, a sample's log-likelihood is its features times the symbols' `weights`.
        """
        raise InputError(f"a trellis cannot be decoded over {self}")

    def weights(self, symbols: Array) -> Array:
        """[..., features] for runs of symbols [..., memory + 1], oldest first."""
        raise InputError(f"a trellis cannot be decoded over {self}")

    def transmit(self, symbols: ArrayLike, rng: int | Rng | None = None) -> Array:
        """Sends the frames of `symbols` back to back, after silence. Keeps their shape."""
        frames = np.asarray(symbols, dtype=np.complex64)
        return ChannelStream(self, rng).push(frames.ravel()).reshape(frames.shape)


class Memoryless(Channel):
    """A memoryless channel, with its law for the input +1 for bit 1 and -1 for bit 0."""

    @abstractmethod
    def llrs(self, samples: Array) -> Array:
        """The LLR of each sample, as float32. A sample that the model cannot give is an erasure."""

    @abstractmethod
    def information_density(self) -> tuple[Array, Array]:
        """Values, in bits, and probabilities of log W(z|x)/W(z) for a uniform input.

        A channel with continuous output rounds the values up, so tails computed from them are safe.
        """

    @abstractmethod
    def output_table(self, upgraded: bool) -> Array:
        """[2, outputs]: the probability of each output for bit 0 and for bit 1.

        A channel with continuous output gives a slightly degraded, or `upgraded`, version.
        """

    def information_rate(self) -> float:
        """Bits per use with a uniform input."""
        values, probabilities = self.information_density()
        return float(values @ probabilities)

    def features(self, samples: Array) -> Array:
        return self.llrs(samples)[..., None]

    def weights(self, symbols: Array) -> Array:
        return (0.5 * symbols).astype(np.float32)


class ChannelStream:
    """A channel in use: it remembers recent symbols, and its `channel` may change at any time."""

    def __init__(self, channel: Channel, seed: int | Rng | None = None) -> None:
        self.channel = channel
        self._noise = Noise(seed)
        self._history = np.zeros(MAX_MEMORY, np.complex64)

    def push(self, symbols: Array) -> Array:
        channel = self.channel
        if channel.memory:
            symbols = np.concatenate([self._history[-channel.memory :], symbols])
        recent = symbols[channel.memory :][-MAX_MEMORY:]
        self._history = np.concatenate([self._history, recent])[-MAX_MEMORY:]
        with np.errstate(invalid="ignore", over="ignore"):
            return channel.corrupt(symbols, self._noise)
