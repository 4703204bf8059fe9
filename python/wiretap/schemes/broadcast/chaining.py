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
    forward, backward, pads = layout.forward, layout.backward, _by_link(layout, pad)
    words = layout.secret_places.spread(secret)
    words ^= layout.private_places.spread(private)
    for block in range(1, layout.blocks):
        words[:, block - 1] ^= backward.to_carrier(
            words[:, block] ^ backward.spread(pads[:, block - 1])
        )
    for block in range(1, layout.blocks):
        words[:, block] ^= forward.to_carrier(words[:, block - 1])
    return words


def walk(
    layout: Layout,
    receiver: int,
    start: Array,
    pad: Array,
    decode: Callable[[int, Array], Decoded],
) -> Decoded:
    """Every block, [frames, blocks, n], and which of them needed no guess, [frames, blocks].

    Args:
        receiver: 0 or 1.
        start: [frames, n], the bits of its first block that the receiver cannot decode.
        decode: from a block's number and such known bits, the whole block.
    """
    leads, pads = receiver == layout.leader, _by_link(layout, pad)
    onward, back = (layout.forward, layout.backward)[:: 1 if leads else -1]
    words = np.zeros((len(start), *layout.secret.shape), np.uint8)
    ok = np.zeros(words.shape[:2], bool)
    order = layout.order(receiver)
    known, inherited = start, np.zeros_like(start)
    for block in order:
        word, ok[:, block] = decode(block, known)
        words[:, block] = word
        if block == order[-1]:
            break
        mask = layout.backward.spread(pads[:, min(block, block + order.step)])
        # A carrier may hold the sum of bits from both neighbours, and one of them is now known.
        carried = back.to_source(word ^ inherited)
        inherited = onward.to_carrier(word if leads else word ^ mask)
        known = inherited ^ (carried ^ mask if leads else carried)
    return Decoded(words, ok)
