"""Wiretap codes made of a linear code, a public coset and a modulator."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ...channels import Channel
from ...channels.reception import Reception
from ...core.arrays import Array, RngLike, as_bits, frozen_bits, random_bits, settle
from ...core.batches import detector_frames
from ...core.errors import require
from ...core.keys import Key
from ...core.linear import Decoded, Evidence, LinearCode, ShiftedEvidence
from ...core.public import public
from ...core.statistics import Rates
from ...modulation import Constellation, Modulation
from .code import WiretapCode
from .link import Link


@public
@dataclass(frozen=True, eq=False, repr=False)
class CosetCode(WiretapCode):
    """The linear code encodes (secret + mask(random), random), and `coset` is added to the word.

    A uniform public coset makes every code bit uniform, which both secrecy bounds rely on.
    """

    linear: LinearCode
    coset: Array
    modulator: Modulation

    def __post_init__(self) -> None:
        sent, taken = self.linear.length, self.modulator.bits
        require(sent == taken, f"the linear code sends {sent} bits but the modulator takes {taken}")
        settle(self, coset=frozen_bits(self.coset, sent, "the coset"))

    @abstractmethod
    def mask(self, random: Array) -> Array | int:
        """What is added to the secret bits, given the [frames, random_bits] random ones."""

    def reseeded(self, rng: RngLike = None) -> Self:
        return replace(self, coset=random_bits(1, len(self.coset), rng)[0])

    def _rates(self, bob: Channel, eve: Channel, seed: int | None) -> Rates:
        return self.modulator.rates(bob, eve, seed)

    @property
    def random_bits(self) -> int:
        return self.linear.dimension - self.secret_bits

    @property
    def symbols(self) -> int:
        return self.modulator.symbols

    @cached_property
    def link(self) -> Link:
        return Link(steering=self.modulator.steering)

    @property
    def constellation(self) -> Constellation | None:
        return self.modulator.constellation

    @property
    def echoes(self) -> int:
        return self.modulator.echoes

    def check_channel(self, channel: Channel) -> None:
        self.modulator.detector_bytes(channel)

    def codewords(self, secret: Array, random: Array) -> Array:
        """The [frames, modulator.bits] code bits that these secret and random bits give."""
        return self.linear.encode(np.hstack([secret ^ self.mask(random), random])) ^ self.coset

    def encode_bits(self, secret: ArrayLike, rng: RngLike = None) -> Array:
        """The outer half of `encode`: secret bits to code bits."""
        secret = as_bits(secret, self.secret_bits, "the secret bits")
        return self.codewords(secret, random_bits(len(secret), self.random_bits, rng))

    def decode_bits(self, evidence: Evidence) -> Decoded:
        """The outer half of `decode`: evidence on the code bits to secret bits."""
        message, ok = self.linear.decode(ShiftedEvidence(evidence, self.coset))
        masked, random = np.hsplit(message, [self.secret_bits])
        return Decoded(masked ^ self.mask(random), ok)

    def encode(self, secret: ArrayLike, rng: RngLike = None) -> Array:
        return self.modulator.modulate(self.encode_bits(secret, rng))

    def _receive(self, heard: Reception, key: Key | None) -> Decoded:
        longest = max(heard.channels, key=lambda channel: channel.memory)
        step = detector_frames(self.symbols, self.modulator.detector_bytes(longest))
        frames = len(heard.samples)
        decoded = Decoded(np.empty((frames, self.secret_bits), np.uint8), np.empty(frames, bool))
        for first in range(0, frames, step):
            part = slice(first, first + step)
            evidence = self.modulator.evidence(heard[part])
            decoded.bits[part], decoded.ok[part] = self.decode_bits(evidence)
        return decoded
