"""The broadcast code: Algorithm 1, and the two receivers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ...channels import Channel, ChannelLike
from ...channels.input_law import InputLaw
from ...core.arrays import (
    Array,
    RngLike,
    all_in_rows,
    as_bits,
    as_count,
    as_frames,
    frozen,
    frozen_bits,
    random_bits,
    settle,
)
from ...core.errors import InputError, require
from ...core.keys import Key, ThrowawayKey
from ...core.linear import Decoded
from ...core.public import public
from ...core.statistics import Estimate, Rates
from ...core.workers import checkpoint
from ...polar.decoder import PolarDecoder, polar_transform
from ...secrecy import Extra, Figure, SecrecyReport
from ...secrecy.verdict import Terms, leakage_budget
from ..common.code import WiretapCode
from ..common.design import Design
from ..common.link import Link, Sent
from ..polar.code import memoryless
from . import bounds, chaining
from .layout import Layout
from .prefix import add_prefix, drawn_bits
from .sets import SourceSets
from .side import OFFSET_BITS, SideMessage, checks, key_offsets

_MOST_SYMBOLS = 1 << 24

_ASSUMPTIONS = (
    "The key is uniform, unknown to Eve, and used once. She may read the side messages.",
    "The private message is uniform, unknown to Eve, and independent of the confidential one. It "
    "is not itself protected.",
    "A frame is a whole chain. The figure holds for uniform messages, and on average over the "
    "public seed for any message that does not depend on it. F frames cost F times as much.",
)


def checked_blocks(blocks: int, length: int) -> int:
    return as_count(blocks, 2, min(1024, _MOST_SYMBOLS // length), "the number of blocks")


class Received(NamedTuple):
    """Both messages, and which blocks to vouch for, [frames, blocks], in the order sent."""

    secret: Array
    private: Array
    blocks_ok: Array


@public
@dataclass(frozen=True, eq=False, repr=False)
class BroadcastCode(WiretapCode):
    """A chain of polar blocks that gives two receivers one confidential and one private message.

    From del Olmo Alos and Fonollosa, "Polar Coding for Common Message Only Wiretap Broadcast
    Channel". The secret bits are the confidential message.

    Attributes:
        source, prefix: the index sets of V, and of X given V if `law` has a prefix.
        reliable: [2, n], the bits that each receiver decodes, equation (8).
        whitening: the public seed, added to the secret bits to make them uniform.
        target: the leakage, in bits a frame, that the code was sized for.
    """

    law: InputLaw
    source: SourceSets
    prefix: SourceSets | None
    reliable: Array
    blocks: int
    whitening: Array
    target: float

    scheme: ClassVar[str] = "broadcast"

    def __post_init__(self) -> None:
        length = self.source.length
        reliable = as_bits(self.reliable, length, "the reliable sets")
        require(len(reliable) == len(self.design.bobs) == 2, "a broadcast code has two receivers")
        settle(self, reliable=frozen(reliable, bool), blocks=checked_blocks(self.blocks, length))
        fits = (self.prefix.length if self.prefix else 0) == length * self.law.has_prefix
        require(fits, "the sets of the prefix do not fit the input law and the block")
        require(0 < self.target < np.inf, f"a leakage budget cannot be {self.target}")
        whitening = frozen_bits(self.whitening, self.secret_bits, "the whitening")
        settle(self, whitening=whitening, target=float(self.target))

    @classmethod
    def of(
        cls,
        source: SourceSets,
        reliable: Array,
        blocks: int,
        design: Design,
        *,
        law: InputLaw | None = None,
        prefix: SourceSets | None = None,
        target: float = 1e-3,
        rng: RngLike = None,
    ) -> Self:
        """The code on these index sets. `rng` draws the public seed."""
        reliable = np.asarray(reliable, bool)
        seed = random_bits(1, int(Layout.of(source, reliable, blocks).secret.sum()), rng)[0]
        return cls(law or InputLaw(), source, prefix, reliable, blocks, seed, target, design=design)

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.source, self.reliable, self.blocks)

    @cached_property
    def _sides(self) -> list[SideMessage]:
        sides = []
        for receiver, reliable in enumerate(self.reliable):
            told = np.tile(~reliable & ~self.source.uniform, (self.blocks, 1))
            told[self.layout.order(receiver)[0]] = ~reliable
            sides.append(SideMessage(told))
        return sides

    @cached_property
    def _decoders(self) -> list[PolarDecoder]:
        return [PolarDecoder(reliable) for reliable in self.reliable]

    @cached_property
    def secret_bits(self) -> int:
        return int(self.layout.secret.sum())

    @property
    def private_bits(self) -> int:
        """Bits of the private message in a frame."""
        return self.blocks * int(self.layout.private.sum())

    @property
    def random_bits(self) -> int:
        prefix = drawn_bits(self.prefix, self.blocks) if self.prefix else 0
        return self.private_bits + self.blocks * int(self.source.sampled.sum()) + prefix

    @property
    def symbols(self) -> int:
        return self.blocks * self.source.length

    @cached_property
    def link(self) -> Link:
        needed = self.layout.pad_bits + sum(side.pad_bits for side in self._sides)
        side_bits = tuple(OFFSET_BITS + side.pad_bits for side in self._sides)
        return Link(receivers=2, key_bits=needed + -needed % 8, side_bits=side_bits)

    @property
    def net_rate(self) -> float:
        """Secret bits less key bits, a symbol."""
        return (self.secret_bits - self.key_bits) / self.symbols

    def check_channel(self, channel: Channel) -> None:
        memoryless(channel)

    def reseeded(self, rng: RngLike = None) -> Self:
        return replace(self, whitening=random_bits(1, self.secret_bits, rng)[0])

    def _pads(self, shares: Array) -> list[Array]:
        """The chain's part of each frame's key, then each side message's."""
        sizes = [self.layout.pad_bits, *(side.pad_bits for side in self._sides)]
        return np.hsplit(shares, np.cumsum(sizes))[:-1]

    def _key(self, key: Key | None) -> Key:
        checked = self.checked_key(key)
        assert checked
        return checked

    def send(
        self,
        secret: ArrayLike,
        key: Key | None = None,
        rng: RngLike = None,
        *,
        private: ArrayLike | None = None,
    ) -> Sent:
        """Spends `key_bits` of `key` on each frame.

        `private`, [frames, private_bits], is what hides the secret bits, so it must be uniform and
        unknown to Eve. By default it is drawn like any other random bits.
        """
        secret = as_bits(secret, self.secret_bits, "the secret bits")
        frames, length = len(secret), self.source.length
        if private is None:
            private = random_bits(frames, self.private_bits, rng)
        private = as_bits(private, self.private_bits, "the private bits")
        require(len(private) == frames, f"{frames} secret frames need as many private ones")

        offsets, shares = self._key(key).take(frames, self.key_bits)
        chain_pad, *side_pads = self._pads(shares)
        words = chaining.build(self.layout, secret ^ self.whitening, private, chain_pad)
        flat = self.source.complete(self.law.one, words.reshape(-1, length), rng)
        words, bits = flat.reshape(words.shape), polar_transform(flat).reshape(words.shape)
        if self.prefix:
            bits = add_prefix(self.prefix, self.law, bits, rng)
        symbols = (2 * bits.view(np.int8) - 1).astype(np.complex64).reshape(frames, self.symbols)
        pairs = zip(self._sides, side_pads, strict=True)
        return Sent(symbols, tuple(side.seal(words, offsets, pad) for side, pad in pairs))

    def encode(self, secret: ArrayLike, rng: RngLike = None) -> Array:
        """The symbols alone, which is all that Eve can use. For a receiver, call `send`."""
        return self.send(secret, ThrowawayKey(rng), rng).symbols

    def _llrs(self, samples: ArrayLike, channel: Channel) -> Array:
        samples = as_frames(samples, self.symbols, np.complex64, "samples")
        llrs = self.law.posterior_llrs(memoryless(channel), samples)
        return llrs.reshape(len(samples), self.blocks, self.source.length)

    def receive_both(
        self,
        samples: ArrayLike,
        channel: ChannelLike | None = None,
        *,
        receiver: int = 1,
        side: ArrayLike | None = None,
        key: Key | None = None,
    ) -> Received:
        """As `receive`, with the private message and the fate of each block."""
        llrs, index = self._llrs(samples, self.bob_channel(channel, receiver)), receiver - 1
        if side is None:
            raise InputError("a broadcast receiver needs its side message")
        side = as_bits(side, self.side_bits[index], f"the side message of receiver {receiver}")
        require(len(side) == len(llrs), f"{len(llrs)} frames need as many side messages")
        shares, found = self._key(key).look_up(key_offsets(side), self.key_bits)
        chain_pad, *side_pads = self._pads(shares)
        told = self._sides[index].unseal(side, side_pads[index])

        def decode(block: int, known: Array) -> Decoded:
            checkpoint()
            values = np.where(self.source.uniform, known, told.words[:, block])
            word, sure = self._decoders[index].decode(llrs[:, block], values)
            return Decoded(word, found & sure & (checks(word) == told.checks[:, block]).all(axis=1))

        start = told.words[:, self.layout.order(index)[0]]
        words, ok = chaining.walk(self.layout, index, start, chain_pad, decode)
        private = words[..., self.layout.private].reshape(len(words), self.private_bits)
        return Received(words[:, self.layout.secret] ^ self.whitening, private, ok)

    def receive(
        self,
        samples: ArrayLike,
        channel: ChannelLike | None = None,
        *,
        receiver: int = 1,
        side: ArrayLike | None = None,
        key: Key | None = None,
    ) -> Decoded:
        got = self.receive_both(samples, channel, receiver=receiver, side=side, key=key)
        return Decoded(got.secret, all_in_rows(got.blocks_ok))

    def decode(self, samples: ArrayLike, channel: ChannelLike | None = None) -> Decoded:
        raise InputError("a broadcast code needs a side message and the key as well; use `receive`")

    def eavesdrop(
        self, samples: ArrayLike, channel: ChannelLike | None = None, gains: ArrayLike | None = None
    ) -> Decoded:
        """Without the key no bit is frozen, and SC comes down to a decision on each symbol."""
        likelier = self._llrs(samples, self.eve_channel(channel)) > 0
        words = polar_transform(likelier.reshape(-1, self.source.length)).reshape(likelier.shape)
        return Decoded(words[:, self.layout.secret] ^ self.whitening, np.zeros(len(words), bool))

    def _rates(self, bob: Channel, eve: Channel, seed: int | None) -> Rates:
        return Rates(*(Estimate(self.law.information_rate(memoryless(c))) for c in (bob, eve)))

    def _terms(self, report: SecrecyReport) -> Terms:
        wasteful = "The chain spends more key than it delivers; a one-time pad would do better."
        return Terms(leakage_budget(self.target), wasteful if self.net_rate <= 0 else "")

    def _audit(self, eve: Channel, seed: int | None) -> SecrecyReport:
        block = bounds.block_leakage(self.law, self.source, self.prefix, memoryless(eve))
        leakage = min(self.blocks * block, float(self.secret_bits))
        return self._report(
            eve,
            Figure(leakage, "bound"),
            *_ASSUMPTIONS,
            extras=(
                Extra("blocks", "Blocks in a frame", self.blocks),
                Extra("private_bits", "Private message, bits a frame", self.private_bits),
                Extra("side_bits", "Side messages, bits a frame", sum(self.side_bits)),
                Extra("key_bits", "Key spent, bits a frame", self.key_bits),
                Extra("net_rate", "Net rate, secret bits less key bits a symbol", self.net_rate),
            ),
        )
