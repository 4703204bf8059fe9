"""The proved bounds of one block, derived in docs/broadcast.md. A chain costs their sum."""

import numpy as np

from ...channels import Memoryless
from ...channels.input_law import InputLaw
from ...core.arrays import Array
from ...polar.construction import BitChannels, bit_channels, seen_through
from ...secrecy.hashing import leakage_from_distance
from ...secrecy.report import pinsker
from .sets import SourceSets


def prefix_channels(
    law: InputLaw, eve: Memoryless | None, length: int, upgraded: bool
) -> BitChannels:
    """The bit-channels of X for one who knows V, and with `eve`, her samples too."""
    table = np.ones((2, 1)) if eve is None else eve.output_table(upgraded)
    pairs = zip((1 - law.one, law.one), law.prefix, strict=True)
    joint = np.hstack([weight * np.array([[1 - one], [one]]) * table for weight, one in pairs])
    return bit_channels(joint, length, upgraded)


def shaping_distance(law: InputLaw, source: SourceSets, prefix: SourceSets | None) -> float:
    """How far a block's V and X are, in total variation, from independent draws of `law`."""
    length, divergence, rounding = source.length, 0.0, 0.0
    if not law.is_uniform or source.determined.any():
        divergence += seen_through(law, None, length, True).deficit[source.uniform].sum()
        rounding += seen_through(law, None, length, False).bhattacharyya[source.determined].sum()
    if prefix:
        divergence += prefix_channels(law, None, length, True).deficit[prefix.uniform].sum()
        rounding += prefix_channels(law, None, length, False).bhattacharyya[prefix.determined].sum()
    return min(1.0, pinsker(divergence) + float(rounding) / 2)


def block_leakage(
    law: InputLaw, source: SourceSets, prefix: SourceSets | None, eve: Memoryless
) -> float:
    """What Eve learns of a block's hidden bits, if all its uniform bits are uniform."""
    ideal = seen_through(law, eve, source.length, True).deficit[source.hidden].sum()
    hidden = source.hidden.sum()
    if prefix:
        ideal += prefix_channels(law, eve, source.length, True).deficit[prefix.hidden].sum()
        hidden += prefix.hidden.sum()
    return float(ideal + leakage_from_distance(shaping_distance(law, source, prefix), int(hidden)))


def block_error(
    law: InputLaw, source: SourceSets, prefix: SourceSets | None, reliable: Array, bob: Memoryless
) -> float:
    """The chance that exact SC fails on a block, given all of it that is not `reliable`."""
    ideal = seen_through(law, bob, source.length, False).bhattacharyya[reliable].sum()
    return float(ideal + shaping_distance(law, source, prefix))
