"""Proved bounds for a chain. docs/polar.md derives them."""

from typing import NamedTuple

import numpy as np

from ...channels import Memoryless
from ...channels.input_law import InputLaw
from ...polar.construction import seen_through
from ...secrecy.hashing import leakage_from_distance
from ...secrecy.report import pinsker
from .layout import Chain, Role

STARTER_FACTOR = 1.1
_STARTER_THRESHOLD = 16

STARTER_MARGIN = _STARTER_THRESHOLD + 64
"""Hidden bits that the starter blocks hold beyond those that they give away and pass on."""


class Leakage(NamedTuple):
    bits: float
    distance: float


def shaping_distance(chain: Chain, law: InputLaw) -> float:
    """How far a block is, in total variation, from independent draws of the input law."""
    if law.is_uniform:
        return 0.0
    forced = ~chain.mask(Role.RANDOM, Role.DETERMINED)
    divergence = seen_through(law, None, chain.length, True).deficit[forced].sum()
    source = seen_through(law, None, chain.length, False)
    unlikely = source.bhattacharyya[chain.mask(Role.DETERMINED)].sum() / 2
    return min(1.0, pinsker(divergence) + float(unlikely))


def frame_error_bound(chain: Chain, law: InputLaw, bob: Memoryless) -> float:
    """For exact successive cancellation (equation 12)."""
    bhattacharyya = seen_through(law, bob, chain.length, False).bhattacharyya
    block = bhattacharyya[~chain.mask(Role.FROZEN, Role.CHAINED)].sum()
    return min(1.0, float(chain.total_blocks * (block + shaping_distance(chain, law))))


def leakage_bound(chain: Chain, law: InputLaw, eve: Memoryless) -> Leakage:
    deficit = seen_through(law, eve, chain.length, True).deficit
    hidden = deficit[chain.mask(Role.SECRET, Role.CARRIER, Role.CHECK, Role.FROZEN)].sum()
    hidden += leakage_from_distance(shaping_distance(chain, law), chain.length)
    bits = (chain.blocks + STARTER_FACTOR * chain.starters) * hidden
    if chain.starters:
        given_away = (chain.starters + 1) * chain.link_bits
        exponent = _STARTER_THRESHOLD + given_away - chain.starter_bits
        bits += 2.0 ** np.clip(exponent, -200, 30) / np.log(2)
    else:
        bits += deficit[chain.mask(Role.CHAINED)].sum()
    return Leakage(float(min(bits, chain.message_places.count)), pinsker(bits))
