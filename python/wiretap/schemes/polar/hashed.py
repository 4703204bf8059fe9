"""The hashing layer over a polar code with list decoding."""

from collections.abc import Callable

import numpy as np

from ...channels import ChannelLike, parse_channel
from ...channels.input_law import InputLaw
from ...channels.sets import EvesLike
from ...core.arrays import RngLike
from ...core.errors import require
from ...core.public import public
from ...modulation.trellis import Modulator
from ...polar.code import PolarCode
from ...polar.construction import seen_through, within_budget
from ...secrecy.hashing import DEFAULT_TARGET
from ..common.design import Design
from ..common.reliability import frames_to_show, measure
from ..hashed.code import HashedCode
from ..hashed.sizing import size_hash
from .code import memoryless

# A list decoder copes with a Bhattacharyya sum far above its error rate. Start high, back off.
_FIRST_BUDGET = 16.0


@public
def design_hashed_polar(
    bob: ChannelLike,
    eve: EvesLike,
    length: int,
    *,
    errors: float = 1e-3,
    target: float = DEFAULT_TARGET,
    list_size: int = 8,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> HashedCode:
    """The polar code of highest rate that Bob is measured to decode, with hashing around it."""
    model = memoryless(parse_channel(bob))
    design, frames = Design.of(model, eve), frames_to_show(errors)
    bhattacharyya = seen_through(InputLaw(), model, length, False).bhattacharyya
    order, crc_bits = np.argsort(bhattacharyya, kind="stable"), 16 if length >= 256 else 0
    modulator, noise = Modulator.bpsk(length, design.eve_set.memory), np.random.default_rng(rng)

    def linear(budget: float) -> PolarCode:
        count = int(within_budget(bhattacharyya, budget).sum())
        require(count > crc_bits, f"a block of {length:,} symbols is too short for Bob's channel")
        return PolarCode(length, np.sort(order[:count]), crc_bits, list_size)

    budget = _FIRST_BUDGET
    size_hash(linear(budget).dimension, design, modulator, target)
    while (found := measure(linear(budget), modulator, model, frames, noise, 0)).errors:
        progress(f"{linear(budget).dimension:,} bits are too many: {found}")
        budget /= 2
    # Passing once may have been luck, so the step after it is taken, and measured afresh.
    budget /= 2
    while (found := measure(linear(budget), modulator, model, frames, noise, 0)).errors:
        budget /= 2
    progress(f"with {linear(budget).dimension:,} bits, {found}")
    return HashedCode.around(linear(budget), design, modulator, target=target, rng=rng)
