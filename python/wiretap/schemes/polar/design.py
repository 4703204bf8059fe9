"""Choosing a chain's index sets from an error budget and a leakage budget."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...channels import ChannelLike, Memoryless, parse_channel
from ...channels.input_law import InputLaw
from ...core.arrays import Array, RngLike, as_count
from ...core.errors import InputError, require
from ...core.public import public
from ...core.workers import parallel_map
from ...polar.construction import checked_length, seen_through, within_budget
from ...secrecy.capacity import NO_CAPACITY, best_input, secrecy_rate
from ...secrecy.hashing import leakage_from_distance
from ..common.design import Design
from ..common.several_eves import for_worst_eve
from . import bounds
from .code import ChainedPolarCode, memoryless
from .layout import Chain, Role

DEFAULT_BLOCKS = 8
CHECK_BITS = 16
_MOST_STARTERS = 16
# Of each budget. Shaping the input takes a tenth, and a little is left to spare.
_LEFT_BY_SHAPING = 0.89


class _Problem(NamedTuple):
    bob: Memoryless
    eve: Memoryless
    law: InputLaw
    length: int
    errors: float
    leakage: float | None


def _shaping_budget(problem: _Problem, total: int) -> float:
    """A block's distance from the ideal input that costs a tenth of either budget at most."""
    distance, bits = problem.errors / 10 / total, (problem.leakage or 1) / 10 / total
    while leakage_from_distance(distance, problem.length) > bits:
        distance /= 2
    return distance


def _roles(problem: _Problem, blocks: int, starters: int) -> Array:
    bob, eve, law, length, errors, leakage = problem
    total, share = blocks + starters, 1.0 if law.is_uniform else _LEFT_BY_SHAPING
    uniform: Array = np.ones(length, bool)
    determined: Array = np.zeros(length, bool)
    if not law.is_uniform:
        distance = _shaping_budget(problem, total) / 2
        deficit = seen_through(law, None, length, True).deficit
        uniform = within_budget(deficit, distance**2 * 2 / np.log(2))
        source = seen_through(law, None, length, False).bhattacharyya
        determined = within_budget(source, 2 * distance)

    # Bob cannot be told a bit that is not uniform, so he must decode it.
    at_bob = seen_through(law, bob, length, False).bhattacharyya
    room = share * errors / total - at_bob[~uniform].sum()
    require(room > 0, "Bob cannot decode the bits that shape the input")
    good = ~uniform | within_budget(at_bob, room, among=uniform)
    if leakage is None:
        at_eve = seen_through(law, eve, length, False).bhattacharyya
        hidden = uniform & ~within_budget(at_eve, errors / total)
    else:
        weight = blocks + bounds.STARTER_FACTOR * starters
        at_eve = seen_through(law, eve, length, True).deficit
        hidden = within_budget(at_eve, share * leakage * (1 - 1e-9) / weight, among=uniform)

    chained, usable = ~good & ~hidden, np.flatnonzero(good & hidden)
    require(
        len(usable) > chained.sum() + CHECK_BITS,
        f"{good.sum():,} indices are good for Bob, but {(~hidden).sum():,} are not hidden from Eve",
    )
    sets = [determined, good & hidden, good, chained]
    roles = np.select(sets, [Role.DETERMINED, Role.SECRET, Role.RANDOM, Role.CHAINED], Role.FROZEN)
    # An error in a carrier spoils every later block, so they are Bob's best indices.
    usable = usable[np.argsort(at_bob[usable], kind="stable")]
    roles[usable[: chained.sum()]], roles[usable[-CHECK_BITS:]] = Role.CARRIER, Role.CHECK
    return roles


def _chain(problem: _Problem, blocks: int | None) -> Chain:
    strong = problem.leakage is not None
    jobs = [(problem.bob, False), (problem.eve, True)]
    list(parallel_map(lambda j: seen_through(problem.law, j[0], problem.length, j[1]), jobs))
    alone = Chain(_roles(problem, blocks or 1, 0), blocks or 1, 0, strong)
    if not alone.link_bits:
        return alone
    blocks = blocks or min(DEFAULT_BLOCKS, 2**23 // problem.length)
    if not strong:
        return Chain(_roles(problem, blocks, 0), blocks, 0, strong)
    for starters in range(1, _MOST_STARTERS + 1):
        roles = _roles(problem, blocks, starters)
        secret, link = (roles == Role.SECRET).sum(), (roles == Role.CHAINED).sum()
        if starters * secret >= link + bounds.STARTER_MARGIN:
            return Chain(roles, blocks, starters)
    raise InputError(f"starting the chain would take more than {_MOST_STARTERS} blocks")


def _inputs_to_try(bob: Memoryless, eve: Memoryless) -> list[InputLaw]:
    """Shaping costs more at finite length, so a milder input may beat the best one."""
    best = best_input([bob], eve)
    return [InputLaw(), InputLaw(round((best.one + 0.5) / 2, 5)), best]


@public
@for_worst_eve
def design_polar(
    bob: ChannelLike,
    eve: ChannelLike,
    length: int,
    *,
    errors: float = 1e-3,
    leakage: float | None = 1e-3,
    blocks: int | None = None,
    law: InputLaw | None = None,
    list_size: int = 1,
    narrow: bool = False,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> ChainedPolarCode:
    """The chain with the most secret bits whose proved bounds meet both budgets.

    Args:
        errors: Bob's frame error rate.
        leakage: bits a frame. None takes the paper's sets, which give weak secrecy only.
        blocks: message blocks in a frame; by default 1 when no bit is chained, and otherwise 8.
        law: by default the best of the uniform input, the optimal one, and one between.
        list_size, narrow: Bob's decoder; see `ChainedPolarCode`.

    >>> design_polar("bec:0.1", "bec:0.6", 4096)
    <polar code: 994 secret bits in 4096 symbols>
    """
    channels = memoryless(parse_channel(bob)), memoryless(parse_channel(eve))
    length = checked_length(length)
    require(0 < errors < 1, f"the error budget must lie between 0 and 1, not {errors}")
    require(leakage is None or 0 < leakage < np.inf, f"a leakage budget cannot be {leakage}")
    blocks = None if blocks is None else as_count(blocks, 1, 1024, "the number of blocks")
    laws = dict.fromkeys([law] if law else _inputs_to_try(*channels))
    rates = {each: secrecy_rate(each, channels[:1], channels[1]) for each in laws}
    scope = "with this input" if law else "at all"
    require(
        max(rates.values()) > NO_CAPACITY,
        f"Eve hears as well as Bob: these channels have no secrecy capacity {scope}",
    )

    codes, reason = [], ""
    for each in (each for each in laws if rates[each] > NO_CAPACITY):
        progress(f"constructing for {each}")
        try:
            chain = _chain(_Problem(*channels, each, length, errors, leakage), blocks)
        except InputError as error:
            reason = str(error)
        else:
            codes.append(ChainedPolarCode.of(chain, each, Design(*channels), leakage, rng))
    require(
        codes,
        f"a block of {length:,} symbols is too short for these channels and budgets: {reason}; "
        f"longer blocks approach a secret rate of {max(rates.values()):.3f}",
    )
    code = replace(
        max(codes, key=lambda code: code.secret_rate), list_size=list_size, narrow=narrow
    )
    bound = bounds.frame_error_bound(code.chain, code.law, channels[0])
    progress(f"chose {code.law}; Bob's frame error rate is at most {bound:.2g} by exact SC")
    return code.audited()
