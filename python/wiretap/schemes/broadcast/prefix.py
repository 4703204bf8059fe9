"""The polar channel prefix, Algorithm 3."""

import numpy as np

from ...channels.input_law import InputLaw
from ...core.arrays import Array, Rng, random_bits
from ...polar.decoder import polar_transform
from .sets import SourceSets


def drawn_bits(sets: SourceSets, blocks: int) -> int:
    """The random bits of a chain. Those hidden from Eve are drawn once, and serve every block."""
    return int(sets.hidden.sum() + blocks * (~sets.hidden & ~sets.determined).sum())


def add_prefix(sets: SourceSets, law: InputLaw, bits: Array, rng: Rng | None) -> Array:
    """X from V, both [frames, blocks, n]."""
    frames, blocks, length = bits.shape
    words = random_bits(frames * blocks, length, rng).reshape(bits.shape)
    words[:, 1:, sets.hidden] = words[:, :1, sets.hidden]
    one = np.take(law.prefix, bits.reshape(-1, length))
    return polar_transform(sets.complete(one, words.reshape(-1, length), rng)).reshape(bits.shape)
