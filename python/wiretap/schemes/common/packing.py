"""A frame and its side messages as one stream, which any transport can carry.

Each frame is its symbols or samples, then each receiver's side message as +1 and -1. For a code
without side messages, that is the symbols alone.
"""

import numpy as np

from ...channels import Channel
from ...core.arrays import Array
from ...core.keys import Key
from ...core.linear import Decoded
from .code import WiretapCode
from .link import Overheard, Sent


def frame_items(code: WiretapCode) -> int:
    return code.symbols + sum(code.side_bits)


def pack(sent: Sent) -> Array:
    """[frames, frame_items] complex numbers."""
    if not sent.sides:
        return sent.symbols
    signs = (2 * side.astype(np.float32) - 1 for side in sent.sides)
    return np.concatenate([sent.symbols, *signs], axis=1, dtype=np.complex64)


def unpack(code: WiretapCode, frames: Array) -> Sent:
    symbols, *sides = np.hsplit(frames, np.cumsum([code.symbols, *code.side_bits])[:-1])
    return Sent(symbols, tuple((side.real > 0).view(np.uint8) for side in sides))


def with_sides(samples: Array, frames: Array) -> Array:
    """Packed `frames`, with these samples in place of their symbols."""
    sides = frames[:, samples.shape[1] :]
    return np.concatenate([samples, sides], axis=1) if sides.size else samples


def receive_packed(
    code: WiretapCode, frames: Array, channel: Channel, receiver: int, key: Key | None
) -> Decoded:
    samples, sides = unpack(code, frames)
    side = sides[receiver - 1] if sides else None
    return code.receive(samples, channel, receiver=receiver, side=side, key=key)


def overheard_items(code: WiretapCode) -> int:
    """Eve's frame is her samples, then with several antennas her gains, slot by slot."""
    return code.symbols * (1 + code.antennas * bool(code.link.steering))


def pack_overheard(view: Overheard) -> Array:
    gains = [] if view.gains is None else [view.gains.reshape(len(view.samples), -1)]
    return np.concatenate([view.samples, *gains], axis=1, dtype=np.complex64)


def unpack_overheard(code: WiretapCode, frames: Array) -> Overheard:
    samples, gains = np.hsplit(frames, [code.symbols])
    return Overheard(samples, gains.reshape(*samples.shape, -1) if gains.size else None)
