"""The broadcast code: Algorithm 1, and the two receivers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from ...channels import Channel, ChannelLike
from ...channels.input_law import InputLaw
from ...channels.reception import Reception
from ...core.arrays import (
    Array,
    RngLike,
    all_in_rows,
    as_bits,
    as_count,
    frozen,
    frozen_bits,
    random_bits,
    settle,
)
from ...core.errors import InputError, require
from ...core.keys import Key, ThrowawayKey
from ...core.linear import Decoded
from ...core.public import public
from ...core.released import overrides
from ...core.statistics import Estimate, Rates
from ...core.workers import checkpoint
from ...modulation.base import ANTIPODAL, Constellation
from ...polar.decoder import polar_transform
from ...polar.reception import BlockReceiver
from ...secrecy import Extra, Figure, SecrecyReport
from ...secrecy.verdict import Terms, leakage_budget
from ..common.air import Sent
from ..common.code import WiretapCode
from ..common.design import Design
from ..common.link import Link
from ..polar.code import memoryless
from . import bounds, chaining, masking
from .layout import Layout
from .prefix import add_prefix, drawn_bits
from .sets import SourceSets
from .side import OFFSET_BITS, SideMessage, checks, key_offsets

_MOST_SYMBOLS = 1 << 24

_KEY = "The key is uniform, unknown to Eve, and used once. She may read the side messages."
_FRAME = (
    "A frame is a whole chain. The figure holds for uniform messages, and on average over the "
    "public seed for any message that does not depend on it. F frames cost F times as much."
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
    stream: ClassVar[masking.PrivateStream | None] = None
    _private_words: ClassVar[str] = (
        "The private message is uniform, unknown to Eve, and independent of the confidential one. "
        "It is not itself protected."
    )

    def __post_init__(self) -> None:
        length = self.source.length
        reliable = as_bits(self.reliable, length, "the reliable sets")
        require(len(reliable) == len(self.design.bobs) == 2, "a broadcast code has two receivers")
        settle(self, reliable=frozen(reliable, bool), blocks=checked_blocks(self.blocks, length))
        fits = (self.prefix.length if self.prefix else 0) == (length if self.law.has_prefix else 0)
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
    def _receivers(self) -> list[BlockReceiver]:
        return [BlockReceiver(reliable, self.law) for reliable in self.reliable]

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
    def masked_key_bits(self) -> int:
        """What a frame spends in place of `key_bits`, if its private message is masked."""
        return masking.share_bits(self.key_bits, self.private_bits)

    def carrying(self, stream: masking.PrivateStream | None) -> "BroadcastCode":
        """The same code, for one transfer: `send` and `receive` also carry `stream`, masked."""
        from .carrying import CarryingCode

        return CarryingCode.around(self, stream)

    @property
    def net_rate(self) -> float:
        """Secret bits less key bits, a symbol."""
        return (self.secret_bits - self.key_bits) / self.symbols

    @property
    def constellation(self) -> Constellation:
        return ANTIPODAL

    def check_channel(self, channel: Channel) -> None:
        memoryless(channel)

    def reseeded(self, rng: RngLike = None) -> Self:
        return replace(self, whitening=random_bits(1, self.secret_bits, rng)[0])

    def _pads(self, shares: Array) -> list[Array]:
        """The chain's part of each frame's key, then each side message's."""
        sizes = [self.layout.pad_bits, *(side.pad_bits for side in self._sides)]
        return np.hsplit(shares, np.cumsum(sizes))[:-1]

    def _key(self, key: Key | None) -> Key:
        """Every broadcast code spends a key, so None is refused."""
        return cast(Key, self.checked_key(key))

    def send(
        self,
        secret: ArrayLike,
        key: Key | None = None,
        rng: RngLike = None,
        *,
        private: ArrayLike | None = None,
        masked: bool = False,
    ) -> Sent:
        """Spends `key_bits` of `key` on each frame.

        `private`, [frames, private_bits], is what hides the secret bits, so it must be uniform and
        unknown to Eve, unless it is `masked`: a frame then spends `masked_key_bits`. By default it
        is drawn like any other random bits.
        """
        secret = as_bits(secret, self.secret_bits, "the secret bits")
        frames, width, shared = len(secret), self.private_bits, self._key(key)
        if private is None:
            require(not masked, "there is no private message to mask")
            given = self._own_private(frames, rng)
            masked = len(given) > 0
        else:
            given = as_bits(private, width, "the private bits")
            require(len(given) == frames, f"{frames} secret frames need as many private ones")
        drawn = random_bits(frames - len(given), width, rng) if private is None else given[:0]
        if masked:
            offsets, shares, given = masking.take_shares(shared, frames, self.key_bits, given)
        else:
            offsets, shares = shared.take(frames, self.key_bits)
        return self._sent(secret, np.vstack([given, drawn]), offsets, shares, rng)

    def _own_private(self, frames: int, rng: RngLike) -> Array:
        """What to send, masked, in the first of some frames that were given no private bits."""
        return np.zeros((0, self.private_bits), np.uint8)

    def _sent(
        self, secret: Array, private: Array, offsets: Array, shares: Array, rng: RngLike
    ) -> Sent:
        chain_pad, *side_pads = self._pads(shares)
        words = chaining.build(self.layout, secret ^ self.whitening, private, chain_pad)
        flat = self.source.complete(self.law.one, words.reshape(-1, self.source.length), rng)
        words, bits = flat.reshape(words.shape), polar_transform(flat).reshape(words.shape)
        if self.prefix:
            bits = add_prefix(self.prefix, self.law, bits, rng)
        symbols = InputLaw().symbols(bits.reshape(len(bits), self.symbols))
        pairs, sums = zip(self._sides, side_pads, strict=True), checks(words)
        return Sent(symbols, tuple(side.seal(words, sums, offsets, pad) for side, pad in pairs))

    def encode(self, secret: ArrayLike, rng: RngLike = None) -> Array:
        """The symbols alone, which is all that Eve can use. For a receiver, call `send`."""
        return self.send(secret, ThrowawayKey(rng), rng).symbols

    def receive_both(
        self,
        samples: ArrayLike,
        channel: ChannelLike | None = None,
        *,
        receiver: int = 1,
        side: ArrayLike | None = None,
        key: Key | None = None,
        masked: bool = False,
    ) -> Received:
        """As `receive`, with the private message, sent `masked` or not, and each block's fate."""
        return self._walk(self._reception(samples, channel, receiver, side), key, masked)

    def _decoded(self, heard: Reception, key: Key | None) -> Decoded:
        """`decode` cannot serve, whoever wrote it: it has no side message."""
        return self._receive(heard, key)

    def _receive(self, heard: Reception, key: Key | None) -> Decoded:
        got = self._both(heard, key, masked=False)
        return Decoded(got.secret, all_in_rows(got.blocks_ok))

    def _both(self, heard: Reception, key: Key | None, masked: bool) -> Received:
        if not overrides(self, "receive_both"):
            return self._walk(heard, key, masked)
        given: dict[str, Any] = {"receiver": heard.receiver, "key": key, "masked": masked}
        parts = (self.receive_both(r.samples, c, side=r.side, **given) for r, c in heard.runs())
        return Received(*map(np.concatenate, zip(*parts, strict=True)))

    def _walk(self, heard: Reception, key: Key | None, masked: bool) -> Received:
        index, side = heard.receiver - 1, heard.side
        if side is None:
            raise InputError(
                "a broadcast receiver needs its side message and the key; use `receive`"
            )
        samples = heard.samples.reshape(len(side), self.blocks, self.source.length)
        shared, offsets = self._key(key), key_offsets(side)
        shares, found = shared.look_up(offsets, self.key_bits)
        chain_pad, *side_pads = self._pads(shares)
        told = self._sides[index].unseal(side, side_pads[index])

        def decode(block: int, known: Array) -> Decoded:
            checkpoint()
            own = replace(heard, samples=samples[:, block])
            return self._receivers[index].decode(own, known | told.words[:, block])

        order = self.layout.order(index)
        words, ok = chaining.walk(self.layout, index, told.words[:, order[0]], chain_pad, decode)
        ok &= found[:, None] & (checks(words) == told.checks).all(axis=2)
        # A failed block spoils those that are decoded after it.
        ok[:, order] = np.logical_and.accumulate(ok[:, order], axis=1)
        private = self.layout.private_places.take(words)
        if masked:
            private = masking.unmasked(shared, offsets, self.key_bits, private)
        return Received(self.layout.secret_places.take(words) ^ self.whitening, private, ok)

    def _rates(self, bob: Channel, eve: Channel, seed: int | None) -> Rates:
        return Rates(*(Estimate(self.law.information_rate(memoryless(c))) for c in (bob, eve)))

    def _terms(self, report: SecrecyReport) -> Terms:
        wasteful = "The chain spends more key than it delivers; a one-time pad would do better."
        return Terms(leakage_budget(self.target), wasteful if self.net_rate <= 0 else "")

    def _still_holds(self, report: SecrecyReport) -> bool:
        return (report.extra("mask_bits") is None) == (self.stream is None)

    def _key_extras(self) -> tuple[Extra, ...]:
        return (
            Extra("key_bits", "Key spent, bits a frame", self.key_bits),
            Extra("net_rate", "Net rate, secret bits less key bits a symbol", self.net_rate),
        )

    def _audit(self, eve: Channel, seed: int | None) -> SecrecyReport:
        block = bounds.block_leakage(self.law, self.source, self.prefix, memoryless(eve))
        leakage = min(self.blocks * block, float(self.secret_bits))
        return self._report(
            eve,
            Figure(leakage, "bound"),
            _KEY,
            self._private_words,
            _FRAME,
            extras=(
                Extra("blocks", "Blocks in a frame", self.blocks),
                Extra("private_bits", "Private message, bits a frame", self.private_bits),
                Extra("side_bits", "Side messages, bits a frame", sum(self.side_bits)),
                *self._key_extras(),
            ),
        )
