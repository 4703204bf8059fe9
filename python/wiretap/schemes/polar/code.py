"""The chained polar wiretap code: its encoder, decoder and report."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ...channels import Channel, ChannelLike, Memoryless
from ...channels.input_law import InputLaw
from ...channels.reception import Reception
from ...core.arrays import (
    Array,
    RngLike,
    all_in_rows,
    as_bits,
    as_count,
    frozen_bits,
    random_bits,
    settle,
)
from ...core.errors import InputError, require
from ...core.keys import Key
from ...core.linear import Decoded
from ...core.public import public
from ...core.statistics import Estimate, Rates
from ...core.workers import checkpoint
from ...modulation.base import ANTIPODAL, Constellation
from ...polar.decoder import polar_transform
from ...polar.places import Places
from ...polar.reception import BlockReceiver
from ...polar.shaping import shape
from ...secrecy import Figure, SecrecyReport
from ...secrecy.toeplitz import ToeplitzHash
from ...secrecy.verdict import Terms, leakage_budget
from ..common.code import WiretapCode
from ..common.design import Design
from . import bounds
from .layout import Chain, Role


def memoryless(channel: Channel) -> Memoryless:
    if not isinstance(channel, Memoryless):
        raise InputError(f"a polar code needs a memoryless channel, not {channel}")
    return channel


@public
@dataclass(frozen=True, eq=False, repr=False)
class ChainedPolarCode(WiretapCode):
    """A frame is one chain of polar blocks.

    Attributes:
        pad: the public uniform bits of every block, end to end. They are the frozen bits, and are
            added to the other hidden ones so that the bound holds for any message.
        hash: turns the hidden bits of the starter blocks into the first link of the chain.
        budget: the leakage, in bits a frame, that the code was designed for; None for weak secrecy.
        list_size: Bob's decoder; 1 is successive cancellation.
        narrow: whether he decodes in 8-bit integers, which is faster on batches of frames.
    """

    chain: Chain
    law: InputLaw
    pad: Array
    hash: ToeplitzHash | None = None
    budget: float | None = None
    list_size: int = 1
    narrow: bool = False

    scheme: ClassVar[str] = "polar"

    def __post_init__(self) -> None:
        chain = self.chain
        settle(self, pad=frozen_bits(self.pad, self.symbols, "the pad"))
        settle(self, list_size=as_count(self.list_size, 1, 32, "the list size"))
        settle(self, narrow=bool(self.narrow))
        require(self.list_size == 1 or not self.narrow, "the 8-bit decoder has no list")
        sizes = self.hash and (self.hash.outputs, self.hash.outputs + self.hash.inputs)
        wanted = (chain.link_bits, chain.starter_bits) if chain.starters else None
        require(sizes == wanted, "the hash does not fit the starter blocks")
        plain = self.law.is_uniform and chain.count(Role.DETERMINED)
        require(not plain, "a uniform input determines no bits")
        require(self.budget is None or self.budget > 0, f"a leakage budget cannot be {self.budget}")

    @classmethod
    def of(
        cls,
        chain: Chain,
        law: InputLaw,
        design: Design,
        budget: float | None = None,
        rng: RngLike = None,
    ) -> Self:
        """Draws the public values, from the operating system unless `rng` is given."""
        pad = random_bits(1, chain.total_blocks * chain.length, rng)[0]
        hashed = None
        if chain.starters:
            hashed = ToeplitzHash.draw(chain.link_bits, chain.starter_bits - chain.link_bits, rng)
        return cls(chain, law, pad, hashed, budget, design=design)

    def reseeded(self, rng: RngLike = None) -> Self:
        fresh = self.of(self.chain, self.law, self.design, self.budget, rng)
        return replace(fresh, list_size=self.list_size, narrow=self.narrow)

    @property
    def secret_bits(self) -> int:
        return self.chain.message_places.count

    @property
    def symbols(self) -> int:
        return self.chain.total_blocks * self.chain.length

    @cached_property
    def _private_places(self) -> Places:
        """Where Alice puts uniform random bits."""
        chain = self.chain
        roles = (Role.SECRET, Role.CARRIER, *([Role.RANDOM] if self.law.is_uniform else []))
        taken = [chain.holds_message(b) | chain.is_public(b) for b in range(chain.total_blocks)]
        return Places(chain.mask(*roles) & ~np.array(taken))

    @property
    def random_bits(self) -> int:
        sampled = 0 if self.law.is_uniform else self.chain.count(Role.RANDOM)
        return self._private_places.count + self.chain.total_blocks * sampled

    @property
    def constellation(self) -> Constellation:
        return ANTIPODAL

    def check_channel(self, channel: Channel) -> None:
        memoryless(channel)

    def _link(self, bits: Array, block: int) -> Array:
        """A block with its chained bits alone, from the [frames, blocks, length] unpadded bits."""
        chain = self.chain
        chained = chain.places(Role.CHAINED)
        if block > chain.starters:
            return chained.spread(chain.places(Role.CARRIER).take(bits[:, block - 1]))
        if block < chain.starters or not self.hash:
            return np.zeros_like(bits[:, block])
        covered = chain.places(Role.SECRET, Role.CARRIER)
        hidden = np.hstack([covered.take(bits[:, each]) for each in range(chain.starters)])
        return chained.spread(
            hidden[:, : chain.link_bits] ^ self.hash(hidden[:, chain.link_bits :])
        )

    def codewords(self, secret: Array, random: Array, rng: RngLike = None) -> Array:
        """The values of V, [frames, symbols], for these secret and uniform random bits."""
        chain = self.chain
        bits = chain.message_places.spread(secret)
        bits ^= self._private_places.spread(random)
        for block in range(chain.total_blocks):
            if chain.link_bits:
                bits[:, block] ^= self._link(bits, block)
            bits[:, block] ^= chain.places(Role.CHECK).spread(chain.checksum(bits[:, block]))
        bits ^= self.pad.reshape(bits.shape[1:])
        u: Array = bits.reshape(-1, chain.length)
        if not self.law.is_uniform:
            u = shape(self.law.one, u, chain.mask(Role.RANDOM), chain.mask(Role.DETERMINED), rng)
        return polar_transform(u).reshape(len(bits), self.symbols)

    def random_codewords(self, secret: ArrayLike, rng: RngLike = None) -> Array:
        """`codewords`, with the random bits drawn as `encode` draws them."""
        secret = as_bits(secret, self.secret_bits, "the secret bits")
        return self.codewords(
            secret, random_bits(len(secret), self._private_places.count, rng), rng
        )

    def encode(self, secret: ArrayLike, rng: RngLike = None) -> Array:
        return self.law.symbols(self.random_codewords(secret, rng), rng)

    @cached_property
    def _receivers(self) -> list[BlockReceiver]:
        """One for the last block, and one for all the others."""
        chain = self.chain
        known = chain.mask(Role.FROZEN, Role.CHAINED)
        last = known | chain.is_public(chain.total_blocks - 1)
        return [
            BlockReceiver(~each, self.law, self.list_size, self.narrow) for each in (last, known)
        ]

    def decode_blocks(self, samples: ArrayLike, channel: ChannelLike | None = None) -> Decoded:
        """As `decode`, but `ok` is [frames, blocks]: a failure spoils the blocks after it."""
        return self._blocks(self._reception(samples, channel))

    def _blocks(self, heard: Reception) -> Decoded:
        chain = self.chain
        shaped = len(heard.samples), chain.total_blocks, chain.length
        bits, ok = np.zeros(shaped, np.uint8), np.zeros(shaped[:2], bool)
        pads, samples = self.pad.reshape(shaped[1:]), heard.samples.reshape(shaped)
        of_last, of_others = self._receivers
        for block, pad in enumerate(pads):
            checkpoint()
            values = self._link(bits, block) ^ pad if chain.link_bits else pad
            receiver = of_last if block == len(pads) - 1 else of_others
            u, sure = receiver.decode(replace(heard, samples=samples[:, block]), values)
            u = np.bitwise_xor(u, pad, out=bits[:, block])
            ok[:, block] = sure & (chain.places(Role.CHECK).take(u) == chain.checksum(u)).all(
                axis=1
            )
        if chain.link_bits:
            ok[:, chain.starters :] = np.logical_and.accumulate(ok, axis=1)[:, chain.starters :]
        return Decoded(chain.message_places.take(bits), ok)

    def _receive(self, heard: Reception, key: Key | None) -> Decoded:
        bits, ok = self._blocks(heard)
        return Decoded(bits, all_in_rows(ok))

    def _rates(self, bob: Channel, eve: Channel, seed: int | None) -> Rates:
        return Rates(*(Estimate(self.law.information_rate(memoryless(c))) for c in (bob, eve)))

    def _terms(self, report: SecrecyReport) -> Terms:
        return Terms(None if self.budget is None else leakage_budget(self.budget))

    def _audit(self, eve: Channel, seed: int | None) -> SecrecyReport:
        leakage = bounds.leakage_bound(self.chain, self.law, memoryless(eve))
        return self._report(
            eve,
            Figure(leakage.bits, "bound"),
            "The figures are averages over the public bits, and hold for any message that does "
            "not depend on them. F frames cost F times as much.",
            f"A frame is a chain of {self.chain.total_blocks} x {self.chain.length:,} symbols. "
            "Eve's bit-channels are upgraded approximations, which can only overstate them.",
            distance=Figure(leakage.distance, "bound") if leakage.distance < 1 else None,
        )
