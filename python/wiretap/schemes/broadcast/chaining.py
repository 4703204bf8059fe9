"""The chain itself: Algorithm 2 builds it, and Algorithms 4 and 5 walk it from either end."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Array
from ...core.linear import Decoded
from .layout import Layout


def _by_link(layout: Layout, pad: Array) -> Array:
    """[frames, blocks - 1, bits]: row i hides what block i carries of block i + 1."""
    return pad.reshape(len(pad), layout.blocks - 1, len(layout.backward.source))


def build(layout: Layout, secret: Array, private: Array, pad: Array) -> Array:
    """The uniform bits of every block, [frames, blocks, n]; the others are zero."""
    forward, backward = layout.forward, layout.backward
    words = np.zeros((len(secret), *layout.secret.shape), np.uint8)
    words[:, layout.secret] = secret
    words[..., layout.private] = private.reshape(len(secret), layout.blocks, layout.private.sum())
    words[:, :-1, backward.carrier] = words[:, 1:, backward.source] ^ _by_link(layout, pad)
    for block in range(1, layout.blocks):
        words[:, block, forward.carrier] ^= words[:, block - 1, forward.source]
    return words


def walk(
    layout: Layout,
    receiver: int,
    start: Array,
    pad: Array,
    decode: Callable[[int, Array], Decoded],
) -> Decoded:
    """Every block, [frames, blocks, n], and which of them to vouch for, [frames, blocks].

    Args:
        receiver: 0 or 1.
        start: [frames, n], the bits of its first block that the receiver cannot decode.
        decode: from a block's number and such known bits, the whole block.
    """
    keyed = _by_link(layout, pad)
    plain = np.zeros((*keyed.shape[:2], 1), np.uint8)
    links = [(layout.forward, plain), (layout.backward, keyed)]
    (onward, onward_pad), (back, back_pad) = links if receiver == layout.leader else links[::-1]

    words = np.zeros((len(start), *layout.secret.shape), np.uint8)
    ok = np.zeros(words.shape[:2], bool)
    order, sound = layout.order(receiver), np.ones(len(start), bool)
    known, inherited = start, np.zeros_like(start)
    for block in order:
        word, passed = decode(block, known)
        sound = sound & passed
        words[:, block], ok[:, block] = word, sound
        if block == order[-1]:
            break
        link = min(block, block + order.step)
        # A carrier may hold the sum of bits from both neighbours, and one of them is now known.
        carried = (word ^ inherited)[:, back.carrier]
        inherited[:, onward.carrier] = word[:, onward.source] ^ onward_pad[:, link]
        known = inherited.copy()
        known[:, back.source] = carried ^ back_pad[:, link]
    return Decoded(words, ok)
