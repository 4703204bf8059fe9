"""Frames as one stream of complex numbers, which any transport can carry. See docs/processes.md.

Alice's and Bob's frames are the symbols or samples, then any gains that Bob is told, then each
receiver's side message as +1 and -1. Gains are 1 until the air has set them. Eve's frame is her
samples, then any gains of hers. Most codes have the symbols alone.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...channels import Channel
from ...channels.reception import Reception
from ...core.arrays import Array
from .air import Sent
from .core import Code


def frame_items(code: Code) -> int:
    return code.link.heard_items(code.symbols) + sum(code.link.side_bits)


def overheard_items(code: Code) -> int:
    return code.symbols * (1 + code.link.aerial.eves_gains)


def pack(code: Code, rows: Array, sides: Sequence[Array] = ()) -> Array:
    """[frames, frame_items], from symbols or a reception's `rows`, and all the side messages."""
    missing = code.link.heard_items(code.symbols) - rows.shape[1]
    if not sides and not missing:
        return rows
    gains = np.ones((len(rows), missing), np.float32)
    signs = (2 * side.astype(np.float32) - 1 for side in sides)
    return np.concatenate([rows, gains, *signs], axis=1, dtype=np.complex64)


def sides_of(code: Code, frames: Array) -> tuple[Array, ...]:
    """The side messages that end these frames."""
    starts = frames.shape[1] - np.cumsum(code.link.side_bits[::-1], dtype=int)[::-1]
    return tuple((side.real > 0).view(np.uint8) for side in np.hsplit(frames, starts)[1:])


def as_sent(code: Code, frames: Array) -> Sent:
    return Sent(frames[:, : code.symbols], sides_of(code, frames))


def as_received(
    code: Code, frames: Array, channels: tuple[Channel, ...], receiver: int = 1
) -> Reception:
    link, sides = code.link, sides_of(code, frames)
    rows = frames[:, : link.heard_items(code.symbols)]
    heard = Reception.of_rows(rows, code.symbols, link.aerial.bobs_gains, channels[0])
    side = sides[receiver - 1] if sides else None
    return replace(heard, channels=channels, side=side, receiver=receiver)


def as_overheard(code: Code, frames: Array, eve: Channel) -> Reception:
    return Reception.of_rows(frames, code.symbols, code.link.aerial.eves_gains, eve)
