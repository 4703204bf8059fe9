"""Wiretap codes made of a linear code, a public coset and a modulator."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ...channels import Channel, ChannelLike
from ...core.arrays import Array, RngLike, as_bits, as_frames, frozen_bits, random_bits, settle
from ...core.batches import detector_frames
from ...core.errors import require
from ...core.linear import Decoded, Evidence, LinearCode, ShiftedEvidence
from ...core.public import public
from ...core.statistics import Rates
from ...modulation import Modulation
from .code import WiretapCode
from .link import Link, Overheard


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

    def overhear(self, view: Overheard, eve: Channel) -> Decoded:
        gains = [] if view.gains is None else [view.gains[..., 0]]
        return self.eavesdrop(np.hstack([view.samples, *gains]) if gains else view.samples, eve)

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

    def decode(self, samples: ArrayLike, channel: ChannelLike | None = None) -> Decoded:
        channel = self.bob_channel(channel)
        heard = self.link.heard_items(self.symbols)
        width = heard if np.shape(samples)[-1:] == (heard,) else self.symbols
        samples = as_frames(samples, width, np.complex64, "samples")
        step = detector_frames(self.symbols, self.modulator.detector_bytes(channel))
        frames = len(samples)
        decoded = Decoded(np.empty((frames, self.secret_bits), np.uint8), np.empty(frames, bool))
        for first in range(0, frames, step):
            part = slice(first, first + step)
            evidence = self.modulator.detect(samples[part], channel)
            decoded.bits[part], decoded.ok[part] = self.decode_bits(evidence)
        return decoded
