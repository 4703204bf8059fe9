"""A trellis code that imitates a Markov source (section V-A of Nouri et al.)."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse, special
from scipy.sparse import csgraph

from ..channels import Channel
from ..core.arrays import Array, Rng, RngLike
from ..core.errors import InputError, require
from ..core.public import public
from ..core.workers import checkpoint, seeded_map
from .machine import MarkovSource, TrellisCode
from .source_design import stationary
from .superchannel import Superchannel


class Counts(NamedTuple):
    """How many copies the code has of each state of the source (k), and of each branch (v)."""

    states: Array
    branches: Array


def _steps(counts: Array) -> Array:
    """What x log x gains from count - 1 to count."""
    return special.xlogy(counts, counts) - special.xlogy(counts - 1, counts - 1)


@public
def match_counts(source: MarkovSource, input_bits: int, states: int) -> Counts:
    """Problems 14 and 15, for a budget of `states`.

    Both costs are sums of convex terms, so the first is solved greedily, and the second as a flow
    whose linear program has a whole-numbered optimum.
    """
    weights = stationary(source.next_state, source.probabilities)
    require(states >= source.states, f"the source alone has {source.states} states, over {states}")
    costs = _steps(np.arange(1, states + 1)) - np.log(weights + 1e-300)[:, None]
    copies = np.bincount(np.argsort(costs, axis=None)[:states] // states, minlength=source.states)

    # One variable for each further copy of a branch. A state never has two copies of one branch.
    blocks = source.next_state.shape[1]
    branch = np.repeat(np.arange(source.next_state.size), np.repeat(copies, blocks))
    rank = np.arange(len(branch)) - np.searchsorted(branch, branch) + 1
    cost = _steps(rank) - np.log(np.maximum(source.probabilities.ravel(), 1e-12))[branch]
    ends = np.concatenate([branch // blocks, source.states + source.next_state.ravel()[branch]])
    columns = np.tile(np.arange(len(branch)), 2)
    sums = sparse.coo_matrix(
        (np.ones(len(ends)), (ends, columns)), (2 * source.states, len(branch))
    )
    flow = optimize.linprog(
        cost, A_eq=sums, b_eq=np.tile(copies << input_bits, 2), bounds=(0, 1), method="highs-ds"
    )
    if not flow.success:
        raise InputError(
            f"no trellis of {states} states and {input_bits} input bits fits the source"
        )
    used = np.bincount(branch, np.rint(flow.x), source.next_state.size).astype(int)
    return Counts(copies, used.reshape(source.next_state.shape))


def _deal(counts: Array, states: int, inputs: int, rng: Rng) -> Array:
    """[states, inputs] blocks, all different within a state."""
    order = rng.permutation(len(counts))
    table = np.repeat(order, counts[order]).reshape(inputs, states).T.copy()
    for a, b, i, j in rng.integers([states, states, inputs, inputs], size=(4 * table.size, 4)):
        if table[a, i] not in table[b] and table[b, j] not in table[a]:
            table[a, i], table[b, j] = table[b, j], table[a, i]
    return table


def connect(source: MarkovSource, counts: Counts, rng: Rng) -> TrellisCode:
    """Random connections with these counts, in which every state can reach every other."""
    kinds = np.repeat(np.arange(source.states), counts.states)
    inputs = int(counts.branches.sum()) // len(kinds)
    for _ in range(100):
        dealt = zip(counts.branches, counts.states, strict=True)
        blocks = np.vstack([_deal(row, states, inputs, rng) for row, states in dealt if states])
        targets = source.next_state[kinds[:, None], blocks].ravel()
        next_state = np.empty(len(targets), int)
        next_state[np.lexsort((rng.random(len(targets)), targets))] = (
            np.arange(len(targets)) // inputs
        )
        table = next_state.reshape(-1, inputs)
        links = sparse.coo_matrix(
            (np.ones(table.size), (np.arange(table.size) // inputs, next_state))
        )
        if csgraph.connected_components(links, connection="strong")[0] == 1:
            return TrellisCode(table, source.symbols[kinds[:, None], blocks])
    raise InputError("the source falls apart into pieces at this number of states")


def score(
    code: TrellisCode, bob: Channel, eve: Channel, symbols: int, rng: Rng, bob_weight: float = 1.0
) -> float:
    """A noisy figure for ranking codes. Never report it: the best of many is biased upward."""
    rates = []
    for channel in (bob, eve):
        machine, sections = Superchannel(code, channel), symbols // 16 // code.section_symbols
        density = machine.information_density(
            *machine.simulate(16, sections, rng), known_start=True
        )
        rates.append(density.mean() / sections / code.section_symbols)
    return float(bob_weight * rates[0] - rates[1])


@public
def search_connections(
    source: MarkovSource,
    counts: Counts,
    bob: Channel,
    eve: Channel,
    rng: RngLike,
    tries: int = 32,
    bob_weight: float = 1.0,
) -> TrellisCode:
    """Criterion 2, by ordinal optimisation: the better half goes on, to twice as many symbols."""
    codes = [connect(source, counts, rng) for _ in range(tries)]
    symbols = 2**20
    totals: Array = np.zeros(tries)

    def measured(code: TrellisCode, own: Rng) -> float:
        return symbols * score(code, bob, eve, symbols, own, bob_weight)

    while len(codes) > 1:
        totals += seeded_map(measured, codes, rng)
        kept = np.argsort(-totals)[: len(codes) // 2]
        codes, totals, symbols = [codes[i] for i in kept], totals[kept], min(2 * symbols, 2**22)
    return codes[0]


def _confusion(code: TrellisCode, bob: Channel, level: int, rng: Rng) -> Array:
    """[branches, branches]: how much two branches share Bob's belief, given the lower bits."""
    machine, inputs = Superchannel(code, bob), code.next_state.shape[1]
    branches = code.next_state.size
    owner = (machine.code_state[:, None] * inputs + np.arange(inputs)).ravel()
    merge = sparse.csr_matrix(
        (np.ones(len(owner), "f4"), (owner, np.arange(len(owner)))), (branches, len(owner))
    )
    total = np.zeros((branches, branches), np.float32)
    for _ in range(int(np.clip(2**34 // branches**2 // 2048, 4, 32))):
        checkpoint()
        taken, samples = machine.simulate(16, 192, rng)
        allowed = (taken[..., None] ^ np.arange(inputs)) % 2**level == 0
        posterior = machine.branch_posteriors(samples, allowed)[:, 32:-32]
        beliefs = merge @ posterior.reshape(-1, len(owner)).T
        total += beliefs @ beliefs.T
    return total


def _best_signs(confusion: Array, groups: Array, rng: Rng) -> Array:
    """Signs, half positive in each row of `groups`, that maximise signs . confusion . signs."""
    half = np.repeat([-1.0, 1.0], groups.shape[1] // 2)
    between = confusion.copy()
    between[groups[:, :, None], groups[:, None, :]] = 0
    best, record = np.zeros(len(confusion)), -np.inf
    for _ in range(6):
        signs = np.zeros(len(confusion))
        signs[groups] = rng.permuted(np.tile(half, (len(groups), 1)), axis=1)
        heat = float(np.abs(between @ signs).mean())
        for sweep in range(30):
            for group in rng.permutation(groups):
                pull = between[group] @ signs + heat * max(0, 1 - sweep / 20) * rng.normal(
                    size=len(group)
                )
                signs[group[np.argsort(pull)]] = half
        if (value := float(signs @ confusion @ signs)) > record:
            best, record = signs, value
    return best


@public
def assign_bits(code: TrellisCode, bob: Channel, rng: RngLike) -> TrellisCode:
    """Remark 5: level by level, the input bits that Bob reads best in his first iteration.

    Branches that he confuses get the same bit, which minimises the bit's mean square error.
    """
    states, inputs = code.next_state.shape
    for level in range(code.input_bits):
        # A row is the branches of one state that agree on the lower bits.
        groups: Array = np.arange(states * inputs).reshape(states, -1, 2**level).swapaxes(1, 2)
        groups = groups.reshape(states * 2**level, -1)
        signs = _best_signs(_confusion(code, bob, level, rng), groups, rng)
        ranked = np.take_along_axis(groups, np.argsort(signs[groups], axis=1), axis=1)
        order = np.empty(states * inputs, int)
        order[groups] = ranked.reshape(len(groups), 2, -1).swapaxes(1, 2).reshape(groups.shape)
        symbols = code.symbols.reshape(states * inputs, -1)[order].reshape(code.symbols.shape)
        code = TrellisCode(code.next_state.ravel()[order].reshape(states, inputs), symbols)
    return code
