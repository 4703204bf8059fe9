"""Pulse shapes, at times in symbols."""

import numpy as np

from .arrays import Array


def root_raised_cosine(times: Array, roll_off: float) -> Array:
    """Of unit energy. As a sum of sincs, it has no points that need a limit."""
    flat = (1 - roll_off) * np.sinc((1 - roll_off) * times)
    edges = (
        np.sinc(roll_off * times + sign / 4) * np.cos(np.pi * (times + sign / 4))
        for sign in (1, -1)
    )
    return np.asarray(flat + roll_off * sum(edges))
