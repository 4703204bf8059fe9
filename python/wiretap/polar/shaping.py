"""Successive-cancellation encoding, which gives a polar codeword a non-uniform distribution.

A receiver needs no matching decoder. A bit that the source all but determines is also determined
by the source and the samples, so ordinary decoding of posterior LLRs finds it.
"""

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from ..core.arrays import Array, Rng, random_uniform


def shape(
    one: ArrayLike,
    values: Array,
    sampled: Array,
    likeliest: Array | None = None,
    rng: Rng | None = None,
) -> Array:
    """Completes u, [frames, n], so that x = u G resembles independent bits with P(x_i = 1) = `one`.

    With posterior probabilities for `one`, and the free bits as `likeliest`, this is exact SC
    decoding.

    Args:
        one: a number, [n] or [frames, n].
        values: [frames, n]; kept where neither mask is set.
        sampled: a mask of the bits to draw from their law given the earlier ones, privately.
        likeliest: a mask of the bits that take their likelier value.
        rng: for simulations; without it the operating system draws.
    """
    thresholds = 2 - 3 * values.astype(float)
    thresholds[:, sampled] = random_uniform(len(values), int(sampled.sum()), rng)
    if likeliest is not None:
        thresholds[:, likeliest] = 0.5
    return _kernels.successive_choice(np.broadcast_to(one, values.shape), thresholds)
