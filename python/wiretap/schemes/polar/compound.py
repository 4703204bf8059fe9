"""A secret for either of two channels, with no key: hashing over the chain of section III-B."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ...channels import ChannelLike, Memoryless, parse_channel
from ...channels.input_law import InputLaw
from ...channels.sets import EvesLike
from ...core.arrays import Array, RngLike, as_count
from ...core.errors import require
from ...core.public import public
from ...core.workers import parallel_map
from ...polar.compound import CRC_BITS, MOST_BITS, CompoundChain
from ...polar.construction import checked_length, seen_through, within_budget
from ...secrecy.hashing import DEFAULT_TARGET
from ..common.design import Design
from ..common.link import Link
from ..hashed.code import HashedCode
from .code import memoryless
from .design import DEFAULT_BLOCKS

_TWO_RECEIVERS = Link(receivers=2)


@public
@dataclass(frozen=True, eq=False, repr=False)
class CompoundCode(HashedCode):
    """A hashed code for two receivers, or for one who may have either channel. It needs no key."""

    scheme: ClassVar[str] = "compound"

    def __post_init__(self) -> None:
        super().__post_init__()
        require(len(self.design.bobs) == 2, "a compound code has two channels for Bob")

    @property
    def link(self) -> Link:
        return _TWO_RECEIVERS


def good_bits(bobs: Sequence[Memoryless], length: int, budget: float) -> tuple[Array, float]:
    """Sets of one size for both channels, and the larger of their Bhattacharyya sums."""

    def costs_on(bob: Memoryless) -> Array:
        return seen_through(InputLaw(), bob, length, False).bhattacharyya

    costs = np.array(list(parallel_map(costs_on, bobs)))
    good = np.array([within_budget(own, budget) for own in costs])
    # Each chained bit needs a partner, so the better channel gives up its worst bits of its own.
    better = int(good.sum(axis=1).argmax())
    own = np.flatnonzero(good[better] & ~good[1 - better])
    worst = own[np.argsort(-costs[better, own], kind="stable")]
    good[better, worst[: np.ptp(good.sum(axis=1))]] = False
    return good, float((costs * good).sum(axis=1).max())


@public
def design_compound(
    bobs: Sequence[ChannelLike],
    eve: EvesLike,
    length: int,
    *,
    blocks: int = DEFAULT_BLOCKS,
    errors: float = 1e-3,
    target: float = DEFAULT_TARGET,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> CompoundCode:
    """A chain of `blocks` polar blocks of `length` symbols, with hashing around it.

    Args:
        errors: the frame error rate on either of Bob's channels.
        target: the distance from perfect secrecy, for one frame.
    """
    given = [bobs] if isinstance(bobs, str) else list(bobs)
    require(len(given) == 2, f"a compound code takes two channels for Bob, not {len(given)}")
    first, second = (memoryless(parse_channel(channel)) for channel in given)
    design, length = replace(Design.of(first, eve), other_bobs=(second,)), checked_length(length)
    blocks = as_count(blocks, 1, min(1024, MOST_BITS // length), "the number of blocks")
    require(0 < errors < 1, f"the error budget must lie between 0 and 1, not {errors}")
    good, block_error = good_bits((first, second), length, errors / blocks)
    common = int(good.all(axis=0).sum())
    require(
        blocks * common > CRC_BITS,
        f"a block of {length:,} symbols is too short for Bob's channels: both decode {common} bits",
    )
    chain = CompoundChain(good, blocks)
    progress(
        f"both channels decode {common:,} bits of a block, and {chain.link_bits:,} more are "
        f"chained: a rate of {chain.dimension / chain.length:.4f}, with a frame error rate of at "
        f"most {blocks * block_error:.2g} by exact SC"
    )
    return CompoundCode.around(chain, design, target=target, rng=rng)
