"""A private message of any content. Under a one-time pad it is uniform, as the code needs."""

from typing import Protocol

import numpy as np

from ...core.arrays import Array
from ...core.keys import Key


class PrivateStream(Protocol):
    """Frames of a private message that travel beside a stream of secret ones."""

    def next_frames(self, most: int) -> Array:
        """[frames, private_bits] to send; fewer than `most`, or none, at the message's end."""

    def heard(self, receiver: int, bits: Array) -> None:
        """Takes [frames, private_bits], sound or not, in any order and from any thread."""


def share_bits(key_bits: int, private_bits: int) -> int:
    """The key that a masked frame spends: its usual share, and then the mask, in whole bytes."""
    return key_bits + private_bits + -private_bits % 8


def take_shares(key: Key, frames: int, key_bits: int, private: Array) -> tuple[Array, Array, Array]:
    """Offsets and usual shares for all frames, and `private`, of the first few, masked."""
    count, width = private.shape
    offsets, long = key.take(count, share_bits(key_bits, width))
    more, short = key.take(frames - count, key_bits)
    masked = private ^ long[:, key_bits : key_bits + width]
    return np.concatenate([offsets, more]), np.vstack([long[:, :key_bits], short]), masked


def unmasked(key: Key, offsets: Array, key_bits: int, private: Array) -> Array:
    """The mask follows the usual share, so a receiver that wants no private message ignores it."""
    width = private.shape[1]
    return private ^ key.look_up(offsets, key_bits + width)[0][:, key_bits:]
