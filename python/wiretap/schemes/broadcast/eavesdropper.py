"""Eve's decoder for a broadcast code."""

import numpy as np

from ...channels.reception import Reception
from ...core.linear import Decoded
from ...polar.decoder import polar_transform
from ..common.attack import best_attack
from .code import BroadcastCode


@best_attack.register
def _symbol_by_symbol(code: BroadcastCode, heard: Reception) -> Decoded:
    """Without the key no bit is frozen, and SC comes down to a decision on each symbol."""
    likelier, length = heard.each(code.law.posterior_llrs) > 0, code.source.length
    words = polar_transform(likelier.view(np.uint8).reshape(-1, length))
    secret = code.layout.secret_places.take(words.reshape(len(likelier), code.blocks, length))
    return Decoded(secret ^ code.whitening, np.zeros(len(secret), bool))
