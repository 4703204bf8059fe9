"""A frame and its side messages as one stream, which any transport can carry.

Each frame is its symbols or samples, then any gains that Bob needs, then each receiver's side
message as +1 and -1. Gains are 1 until the air has set them. Most codes have the symbols alone.
"""

import numpy as np

from ...channels import Channel
from ...core.arrays import Array
from ...core.keys import Key
from ...core.linear import Decoded
from .code import WiretapCode
from .link import Overheard, Sent


def frame_items(code: WiretapCode) -> int:
    return code.link.heard_items(code.symbols) + sum(code.side_bits)


def pack(code: WiretapCode, sent: Sent) -> Array:
    """[frames, frame_items] complex numbers."""
    missing = code.link.heard_items(code.symbols) - sent.symbols.shape[1]
    if not sent.sides and not missing:
        return sent.symbols
    gains = np.ones((len(sent.symbols), missing), np.float32)
    signs = (2 * side.astype(np.float32) - 1 for side in sent.sides)
    return np.concatenate([sent.symbols, gains, *signs], axis=1, dtype=np.complex64)


def unpack(code: WiretapCode, frames: Array) -> Sent:
    symbols, *sides = np.hsplit(
        frames, np.cumsum([code.link.heard_items(code.symbols), *code.side_bits])[:-1]
    )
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
