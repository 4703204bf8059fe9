"""Designing a hashed code over many carriers, by secrecy water-filling."""

from collections.abc import Callable

import numpy as np

from ...channels import ChannelLike
from ...channels.sets import EvesLike, gaussian_covers
from ...channels.text import as_isi
from ...core.arrays import Array, RngLike, as_count
from ...core.errors import require
from ...core.public import public
from ...modulation import constellation
from ...modulation.ofdm import Ofdm
from ...secrecy.hashing import DEFAULT_TARGET
from ..common.design import blaming
from ..hashed.code import HashedCode
from ..hashed.fitting import CODE_GAP, hashed_over
from .single import MAX_LENGTH, gaussian_design

# Leaves room for the echoes that a radio's filters add.
_LEAST_PREFIX = 8
# A block is at least this long, and so many times its edges, which then take 0.2% of it.
_LEAST_BLOCK, _BLOCK_TO_EDGES = 8192, 512
# One carrier in so many may be given up, for a size whose transform is quick.
_SPARED = 500
# Neighbouring carriers are alike, so a long block is loaded in at most so many bands.
_BANDS = 4096
# The code keeps this share of what Bob hears. A bit that says next to nothing still lengthens it,
# and lowers its efficiency, so each bit of depth is charged a little too.
_KEPT_SHARE, _DEPTH_COST = 0.98, 0.01
# The best Chernoff slope falls as the root of the length. This guess at it only steers the loading.
_SLOPE_SCALE = 14


def _is_quick(size: int) -> bool:
    """Whether a transform of this size has only small factors."""
    for prime in (2, 3, 5, 7, 11, 13):
        while size % prime == 0:
            size //= prime
    return size == 1


def _layout(length: int, prefix: int, memory: int) -> tuple[int, int, int]:
    """Carriers, prefix and blocks. Blocks are long enough to make their edges cheap."""
    most = max(1, length // max(_LEAST_BLOCK, _BLOCK_TO_EDGES * (prefix + memory)))
    found = []
    for blocks in range(max(1, most // 2), most + 1):
        span = length // blocks
        require(span >= 2 * prefix + 2, f"a prefix of {prefix} needs more than {length} symbols")
        sizes = range(span - prefix, span - prefix - span // _SPARED - 1, -1)
        carriers = next(filter(_is_quick, sizes), span - prefix)
        found.append((length % blocks > 0, -blocks, (carriers, span - carriers, blocks)))
    return min(found)[2]


def load_carriers(at_bob: Array, at_eve: Array, slope: float) -> tuple[Array, Array]:
    """Each carrier's depth and power, for the most that Bob decodes less what Eve costs.

    Her cost is the slope's share of the Chernoff bound, which adds over the carriers.
    """
    top = max(at_bob.max(), 1e-9)
    powers = np.geomspace(max(min(0.02, 0.05 / top), 1e-12), 200, 160)
    worth = np.zeros((len(at_bob), len(constellation.DEPTHS), len(powers)), np.float32)
    for depth in constellation.DEPTHS:
        table = constellation.log_moments(depth, constellation.table_snrs(), np.array([slope]))
        cost = constellation.interpolated(table[:, 0] / slope / np.log(2), np.outer(at_eve, powers))
        heard = constellation.capacity(depth, CODE_GAP * np.outer(at_bob, powers)).bitwise
        worth[:, depth - 1] = _KEPT_SHARE * heard - cost - _DEPTH_COST * depth * min(1, top)
    depths, worth = worth.argmax(axis=1) + 1, worth.max(axis=1)
    rows, low, high = np.arange(len(worth)), 1e-6, 1e12

    def chosen(price: float) -> tuple[Array, Array]:
        net = worth - price * powers
        best = net.argmax(axis=1)
        used = net[rows, best] > 0
        return depths[rows, best] * used, powers[best] * used

    for _ in range(30):
        price = np.sqrt(low * high)
        low, high = (price, high) if chosen(price)[1].mean() > 1 else (low, price)
    loading = chosen(low)
    return loading[0], loading[1] / max(loading[1].mean(), 1)


@public
def design_ofdm(
    bob: ChannelLike,
    eve: EvesLike,
    length: int,
    *,
    prefix: int | None = None,
    errors: float = 1e-3,
    target: float = DEFAULT_TARGET,
    rate: float | None = None,
    slack_db: float = 0,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> HashedCode:
    """Picks a constellation and a power for each carrier. The rest is as for `design_qam`.

    Args:
        prefix: its least length; by default Bob's memory, and at least 8.
    """
    design = gaussian_design(bob, eve, errors, target)
    length, covers = as_count(length, 64, MAX_LENGTH, "the length"), gaussian_covers(design.eve_set)
    least = design.bob.memory
    prefix = (
        max(least, _LEAST_PREFIX) if prefix is None else as_count(prefix, least, 4096, "the prefix")
    )
    carriers, prefix, blocks = _layout(length, prefix, design.eve_set.memory)
    firsts = np.arange(0, carriers, -(-carriers // _BANDS))
    at_eve = np.max([cover.gains(carriers) for cover in covers], axis=0)[firsts]
    at_bob = as_isi(design.bob).gain_to_noise(firsts / carriers)
    loading = load_carriers(at_bob, at_eve, min(1.0, _SLOPE_SCALE / np.sqrt(length)))
    depths, powers = (each.repeat(np.diff(firsts, append=carriers)) for each in loading)
    with blaming(design):
        require(depths.any(), "on no carrier does Bob hear enough more than Eve")
    modulator = Ofdm(depths, powers / max(powers.mean(), 1), prefix, blocks)
    progress(f"{np.count_nonzero(depths):,} of {carriers:,} carriers, and a prefix of {prefix}")
    return hashed_over(modulator, design, errors, target, rate, slack_db, rng, progress)
