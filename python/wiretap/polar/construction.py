"""Bit-channels of any binary source seen through any memoryless channel, after Tal and Vardy."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .. import _kernels
from ..channels import Memoryless
from ..channels.input_law import InputLaw
from ..core.arrays import Array, as_power_of_two, frozen
from .decoder import LONGEST

COMPONENTS = 32
"""Binary symmetric channels in each approximation, which has twice as many outputs."""


class BitChannels(NamedTuple):
    """For each u_i, given the earlier ones and the outputs. `deficit` is 1 - `entropy`, in bits."""

    bhattacharyya: Array
    entropy: Array
    deficit: Array


def checked_length(length: int) -> int:
    return as_power_of_two(length, LONGEST, "a polar block's length")


def joint_law(law: InputLaw, channel: Memoryless | None, upgraded: bool) -> Array:
    """[2, outputs]: P(v, output). Without a channel, the source alone."""
    return law.joint(np.ones((2, 1)) if channel is None else channel.output_table(upgraded))


def bit_channels(joint: Array, length: int, upgraded: bool) -> BitChannels:
    """Upper bounds on `bhattacharyya` and `entropy`; with `upgraded`, upper bounds on `deficit`.

    An asymmetric channel or input needs nothing more: what counts is the posterior of each output.

    >>> bit_channels(np.array([[0.25, 0.25, 0], [0, 0.25, 0.25]]), 4, False).entropy
    array([0.9375, 0.5625, 0.4375, 0.0625])
    """
    levels = checked_length(length).bit_length() - 1
    zero, one = joint[:, joint.sum(axis=0) > 0]
    mass = zero + one
    mixture = np.column_stack([mass, np.minimum(zero, one) / mass, np.abs(zero - one) / mass])
    table = _kernels.polarize(mixture, levels, COMPONENTS, upgraded)
    return BitChannels(*(frozen(column, float) for column in table.T))


@lru_cache(maxsize=8)
def seen_through(
    law: InputLaw, channel: Memoryless | None, length: int, upgraded: bool
) -> BitChannels:
    """`bit_channels` of `joint_law`, remembered: a design and its audit need the same ones."""
    return bit_channels(joint_law(law, channel, upgraded), length, upgraded)


def within_budget(costs: Array, budget: float, among: Array | None = None) -> Array:
    """The largest set of indices, as a mask, whose costs sum to at most `budget`."""
    order = np.argsort(costs, kind="stable")
    order = order if among is None else order[among[order]]
    chosen = np.zeros(len(costs), bool)
    chosen[order[np.cumsum(costs[order]) <= budget]] = True
    return chosen
