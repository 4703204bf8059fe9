"""Gray-coded QAM, point by point."""

import numpy as np
from scipy import special


def labels(depth):
    """[levels, depth], from the lowest level up."""
    index = np.arange(2**depth)
    return (index ^ index >> 1)[:, None] >> np.arange(depth)[::-1] & 1


def llrs(values, precision, depth):
    """[depth, count]."""
    metrics = (
        -precision[:, None] * (values[:, None] - np.arange(1 - 2**depth, 2**depth, 2)) ** 2 / 2
    )
    sums = [
        [special.logsumexp(metrics[:, bit == v], axis=1) for v in (0, 1)] for bit in labels(depth).T
    ]
    return np.clip([one - zero for zero, one in sums], -50, 50)
