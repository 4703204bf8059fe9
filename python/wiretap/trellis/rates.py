"""Information rates by the forward recursion."""

import numpy as np

from ..channels import ChannelLike, Memoryless, parse_channel
from ..core.arrays import Array, Rng, as_count
from ..core.public import public
from ..core.statistics import Estimate, Rates
from ..core.workers import parallel_map, seeded_batches
from .machine import TrellisCode, uncoded
from .superchannel import Superchannel

_BLOCK_SYMBOLS = 1 << 15
_BATCH = 16


@public
def information_rate(
    channel: ChannelLike,
    source: TrellisCode | None = None,
    *,
    symbols: int = 1 << 23,
    seed: int | None = None,
) -> Estimate:
    """Bits per channel use that `source` (by default uniform BPSK) gets through `channel`.

    Simulates about `symbols` symbols, unless the rate can be computed.

    >>> information_rate("bec:0.25")
    Estimate(value=0.75, error=0.0)
    """
    channel, source = parse_channel(channel), source or uncoded()
    if source.is_uncoded and isinstance(channel, Memoryless):
        return Estimate(channel.information_rate())
    superchannel = Superchannel.of(source, channel)
    blocks = max(2 * _BATCH, as_count(symbols, 1 << 12, 1 << 40, "symbols") // _BLOCK_SYMBOLS)
    sections = symbols // blocks // source.section_symbols

    def densities(batch: tuple[int, Rng]) -> Array:
        count, rng = batch
        frames = superchannel.simulate(count, sections, rng)
        return superchannel.information_density(*frames, known_start=True)

    totals = np.concatenate(list(parallel_map(densities, seeded_batches(blocks, _BATCH, seed))))
    return Estimate.of_mean(totals / (sections * source.section_symbols))


def source_rates(
    bob: ChannelLike, eve: ChannelLike, source: TrellisCode | None, seed: int | None = None
) -> Rates:
    """The rates of one source over both channels, from independent simulations."""
    channels = parse_channel(bob), parse_channel(eve)
    seeds = map(int, np.random.default_rng(seed).integers(2**63, size=2))
    pairs = zip(channels, seeds, strict=True)
    return Rates(*(information_rate(channel, source, seed=own) for channel, own in pairs))
