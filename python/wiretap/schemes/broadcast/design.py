"""Choosing the index sets from an error budget and a leakage budget."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ...channels import ChannelLike, Memoryless, parse_channel
from ...channels.input_law import InputLaw
from ...core.arrays import Array, RngLike, as_bits
from ...core.errors import InputError, require
from ...core.public import public
from ...core.workers import parallel_map
from ...polar.construction import BitChannels, checked_length, seen_through, within_budget
from ...secrecy.capacity import NO_CAPACITY, best_input, secrecy_rate
from ...secrecy.hashing import leakage_from_distance
from ..common.design import Design
from ..common.several_eves import for_worst_eve
from ..polar.code import memoryless
from . import bounds
from .code import BroadcastCode, checked_blocks
from .sets import SourceSets

DEFAULT_BLOCKS = 8


def _source_sets(
    seen: Callable[[Memoryless | None, int, bool], BitChannels],
    eve: Memoryless,
    length: int,
    distance: float,
    leakage: float,
) -> SourceSets:
    """Sets that move the source by at most `distance`, and whose hidden bits leak `leakage`."""
    uniform = within_budget(seen(None, length, True).deficit, distance**2 / (2 * np.log(2)))
    determined = within_budget(seen(None, length, False).bhattacharyya, distance, among=~uniform)
    hidden = within_budget(seen(eve, length, True).deficit, leakage, among=uniform)
    return SourceSets(uniform, hidden, determined)


def _index_sets(
    law: InputLaw,
    bobs: Sequence[Memoryless],
    eve: Memoryless,
    length: int,
    errors: float,
    leakage: float,
) -> tuple[SourceSets, SourceSets | None, Array]:
    """The sets of V, of the prefix and of the receivers, for the budgets of one block."""
    jobs = [(eve, True), *((bob, False) for bob in bobs)]
    _, *at_bobs = parallel_map(lambda job: seen_through(law, job[0], length, job[1]), jobs)

    # Shaping takes a tenth of each budget, and the prefix's hidden bits a tenth of the leakage.
    distance = errors / 10
    while leakage_from_distance(distance, 2 * length) > leakage / 10:
        distance /= 2
    share = (1.0 if law == InputLaw() else 0.9) - 1e-9
    prefix = None
    if law.has_prefix:
        seen = partial(bounds.prefix_channels, law)
        prefix = _source_sets(seen, eve, length, distance / 2, leakage / 10)
    left = (share - 0.1 if law.has_prefix else share) * leakage
    source = _source_sets(partial(seen_through, law), eve, length, distance / 2, left)
    reliable = [within_budget(at_bob.bhattacharyya, share * errors) for at_bob in at_bobs]
    return source, prefix, np.array(reliable)


def _best_code(
    design: Design,
    length: int,
    blocks: int,
    errors: float,
    leakage: float,
    law: InputLaw | None,
    rng: RngLike,
    progress: Callable[[str], None],
) -> BroadcastCode:
    *heard, overheard = map(memoryless, (*design.bobs, design.eve))
    laws = [law] if law else [InputLaw(), best_input(heard, overheard)]
    rates = {each: secrecy_rate(each, heard, overheard) for each in laws}
    require(
        max(rates.values()) > NO_CAPACITY,
        "Eve hears as well as the worse receiver: these channels have no secrecy capacity "
        + ("with this input" if law else "that this scheme can reach"),
    )
    codes, reason = [], ""
    for each in (each for each, rate in rates.items() if rate > NO_CAPACITY):
        progress(f"constructing for {each}")
        budgets = errors / blocks, leakage / blocks
        source, prefix, reliable = _index_sets(each, heard, overheard, length, *budgets)
        try:
            code = BroadcastCode.of(
                source, reliable, blocks, design, law=each, prefix=prefix, target=leakage, rng=rng
            )
        except InputError as error:
            reason = str(error)
        else:
            codes.append(code)
    require(
        codes,
        f"a block of {length:,} symbols is too short for these channels and budgets: {reason}; "
        f"longer blocks approach a secret rate of {max(rates.values()):.3f}",
    )
    return max(codes, key=lambda code: code.net_rate)


@public
@for_worst_eve
def design_broadcast(
    bobs: Sequence[ChannelLike],
    eve: ChannelLike,
    length: int,
    *,
    blocks: int = DEFAULT_BLOCKS,
    errors: float = 1e-3,
    leakage: float = 1e-3,
    law: InputLaw | None = None,
    sets: ArrayLike | None = None,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> BroadcastCode:
    """A chain of `blocks` blocks of `length` symbols whose proved bounds meet both budgets.

    Args:
        errors: each receiver's frame error rate.
        leakage: bits a frame.
        law: by default the uniform input or the best one found, whichever has the higher net rate.
        sets: [3, length] flags of your own: hidden from Eve, and decoded by each receiver. The
            budgets then only judge the code.

    >>> design_broadcast(["bec:0.05", "bec:0.1"], "bec:0.7", 1024).layout.case
    'C'
    """
    given = [bobs] if isinstance(bobs, str) else list(bobs)
    require(len(given) == 2, f"a broadcast code takes two channels for Bob, not {len(given)}")
    *heard, overheard = (memoryless(parse_channel(channel)) for channel in (*given, eve))
    length = checked_length(length)
    blocks = checked_blocks(blocks, length)
    require(0 < errors < 1, f"the error budget must lie between 0 and 1, not {errors}")
    require(0 < leakage < np.inf, f"a leakage budget cannot be {leakage}")
    design = Design(heard[0], overheard, other_bobs=(heard[1],))
    if sets is None:
        code = _best_code(design, length, blocks, errors, leakage, law, rng, progress)
    else:
        require(law in (None, InputLaw()), "index sets of your own need the uniform input")
        flags = as_bits(sets, length, f"the index sets of a block of {length:,}").astype(bool)
        require(len(flags) == 3, "the index sets are three: hidden, receiver 1 and receiver 2")
        source = SourceSets(np.ones(length, bool), flags[0], np.zeros(length, bool))
        code = BroadcastCode.of(source, flags[1:], blocks, design, target=leakage, rng=rng)
    error_bound = blocks * max(
        bounds.block_error(code.law, code.source, code.prefix, decoded, bob)
        for decoded, bob in zip(code.reliable, heard, strict=True)
    )
    progress(
        f"chose {code.law} (case {code.layout.case}); each receiver's frame error rate is at most "
        f"{min(error_bound, 1):.2g} by exact SC"
    )
    if error_bound > errors:
        progress(f"warning: these index sets do not prove a frame error rate of {errors:g}")
    return code.audited()
