"""A broadcast code for one transfer, whose frames also carry a stream of private ones, masked."""

from functools import cache

from numpy.typing import ArrayLike

from ...channels.reception import Reception
from ...core.arrays import Array, RngLike, all_in_rows
from ...core.keys import Key
from ...core.linear import Decoded
from ...secrecy import Extra
from .code import BroadcastCode
from .masking import PrivateStream


class CarryingCode(BroadcastCode):
    """The stream is no part of the code, so its file and its fingerprint are the plain code's."""

    _private_words = (
        "The private message is under a one-time pad from the key, so Eve learns nothing of it."
    )

    @staticmethod
    def around(code: BroadcastCode, stream: PrivateStream | None) -> BroadcastCode:
        plain = vars(type(code)).get("stored_as", type(code))
        twin: BroadcastCode = object.__new__(_carrying_kind(plain) if stream else plain)
        vars(twin).update(vars(code), stream=stream)
        return twin

    def _own_private(self, frames: int, rng: RngLike) -> Array:
        # A seed marks a simulation, such as an audit's, which must not use up a user's data.
        if self.stream and rng is None:
            return self.stream.next_frames(frames)
        return super()._own_private(frames, rng)

    def encode(self, secret: ArrayLike, rng: RngLike = None) -> Array:
        return self.around(self, None).encode(secret, rng)

    def _receive(self, heard: Reception, key: Key | None) -> Decoded:
        got = self._both(heard, key, masked=True)
        if self.stream:
            self.stream.heard(heard.receiver, got.private)
        return Decoded(got.secret, all_in_rows(got.blocks_ok))

    def _key_extras(self) -> tuple[Extra, ...]:
        spent = self.masked_key_bits
        net = (self.secret_bits + self.private_bits - spent) / self.symbols
        return (
            Extra("key_bits", "Key spent, bits a frame while the private file lasts", spent),
            Extra("mask_bits", "Of that, the private message's mask", spent - self.key_bits),
            Extra("net_rate", "Net rate, bits of both messages less key bits a symbol", net),
        )


@cache
def _carrying_kind(plain: type) -> type:
    return type(plain.__name__, (CarryingCode, plain), {"stored_as": plain})
