"""The inner code for a pair of channels: its rate m/n, its source and its trellis."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...channels import Channel, ChannelLike, Isi
from ...channels.text import as_isi
from ...core.arrays import Rng, RngLike
from ...core.errors import InputError, require
from ...core.public import public
from ...core.statistics import Rates
from ...core.workers import seeded_map
from ...trellis import MarkovSource, TrellisCode, information_rate, uncoded
from ...trellis.alphabets import alphabet_points, symbol_bits
from ...trellis.code_design import assign_bits, connect, match_counts, score, search_connections
from ...trellis.rates import source_rates
from ...trellis.source_design import optimize_source, source_memory

MAX_STATES = 4096
"""Of the code and a channel together. Beyond this a design would take hours."""

# As in the paper's code, of 200 states and one input bit. Decoding takes time for each branch.
_BRANCHES = 400

# The outer code gets about this share of Bob's rate, so his bits count for less than Eve's.
BOB_WEIGHT = 0.93
# The trellis code's rate aims at this multiple of Bob's. It need not exceed this share of a
# symbol's bits, or a strong Bob would be left with no candidate.
_HEADROOM, _ENOUGH_RATE = 1.25, 0.74
# Each input bit makes the decoder slower, and the subcodes shorter. It counts as missing that aim
# by the first share, and then as losing the second share of the secrecy rate.
_BIT_MISS, _BIT_COST = 0.06, 0.01


class Inner(NamedTuple):
    source: MarkovSource
    code: TrellisCode
    rates: Rates


def require_advantage(bob: Isi, eve: Isi, alphabet: str = "bpsk") -> None:
    """Real symbols put equal power at f and -f, so each channel's gains there add up."""
    frequencies = np.linspace(-0.5, 0.5, 1025)
    sides = (1, -1) if np.isrealobj(alphabet_points(alphabet)) else (1,)
    heard, overheard = (
        np.sum([c.gain_to_noise(side * frequencies) for side in sides], axis=0) for c in (bob, eve)
    )
    require(
        (heard > overheard * (1 + 1e-6) + 1e-9 * heard.max()).any(),
        "Eve's channel is at least as good as Bob's at every frequency, so nothing can be secret",
    )


def require_size(bob: Channel, eve: Channel, states: int, alphabet: str = "bpsk") -> None:
    taps, memory = max(bob.memory, eve.memory) + 1, source_memory(alphabet)
    bits = symbol_bits(alphabet)
    needed, least = states << bits * max(0, taps - 1 - memory), 8
    require(
        states >= least and needed <= MAX_STATES,
        f"a code of {states:,} states on a channel of {taps} taps takes up to {needed:,} states; "
        f"a design needs {least} to {MAX_STATES:,}",
    )


def default_states(input_bits: int) -> int:
    return max(64, _BRANCHES >> input_bits)


def candidate_rates(
    bob_rate: float, memory: int, count: int, bits: int = 1
) -> list[tuple[int, int]]:
    """Pairs (m, n) whose rate lies a little above Bob's (equation 13), the simplest first.

    Too near, a small trellis falls short of its source; too far, the limit spoils the source.
    A symbol holds so many `bits`.
    """
    # A source has 2^(bits * n) blocks.
    longest = 7 // bits
    pairs = [(m, n) for n in range(max(2, memory), longest + 1) for m in range(1, min(bits * n, 5))]
    pairs = [(m, n) for m, n in pairs if m / n > min(bob_rate, _ENOUGH_RATE * bits)]
    ideal = min(_HEADROOM * bob_rate, (bits + bob_rate) / 2)
    by_ratio: dict[float, tuple[int, int]] = {}
    for m, n in sorted(pairs, key=lambda p: abs(np.log(p[0] / p[1] / ideal)) + _BIT_MISS * p[0]):
        by_ratio.setdefault(m / n, (m, n))
    return sorted(list(by_ratio.values())[:count])


@public
def design_inner(
    bob: ChannelLike,
    eve: ChannelLike,
    *,
    states: int | None = None,
    quick: bool = False,
    alphabet: str = "bpsk",
    bob_weight: float = BOB_WEIGHT,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> Inner:
    """Stages 1 and 2. The rates come from random numbers that the search never saw.

    The search maximises `bob_weight` times Bob's rate, less Eve's.
    """
    at_bob, at_eve, rng = as_isi(bob), as_isi(eve), np.random.default_rng(rng)
    require_advantage(at_bob, at_eve, alphabet)
    require_size(at_bob, at_eve, states or default_states(4), alphabet)
    bits, echoes = symbol_bits(alphabet), max(at_bob.memory, at_eve.memory)
    memory = min(max(echoes, 2), source_memory(alphabet), int(np.log2(states or 64)) // bits)
    budget = MAX_STATES >> bits * max(0, echoes - memory)

    search = partial(
        optimize_source, at_bob, at_eve, memory=memory, alphabet=alphabet, bob_weight=bob_weight
    )

    def states_for(m: int) -> int:
        return states or min(default_states(m), budget)

    def attempt(rate: tuple[int, int], own: Rng) -> tuple[float, MarkovSource, int]:
        m, n = rate
        source = search(n, m, starts=1 if quick else 2, steps=16 if quick else 30, rng=own)
        try:
            code = connect(source, match_counts(source, m, states_for(m)), own)
        except InputError:
            return -np.inf, source, m
        merit = score(code, at_bob, at_eve, 2**20 if quick else 2**22, own, bob_weight)
        return merit - _BIT_COST * m * abs(merit), source, m

    free = search(max(memory, 2), 0, starts=2, steps=20, rng=rng)
    bob_rate = information_rate(at_bob, free, symbols=2**20, seed=int(rng.integers(2**63))).value
    pairs = candidate_rates(bob_rate, memory, 2 if quick else 4, bits)
    tried = ", ".join(f"{m}/{n}" for m, n in pairs)
    progress(f"with no limit on the source Bob would get {bob_rate:.3f}; trying rates {tried}")
    merit, source, m = max(seeded_map(attempt, pairs, rng), key=lambda found: found[0])

    if merit <= score(uncoded(alphabet), at_bob, at_eve, 2**22, rng, bob_weight):
        progress(f"no trellis code beats plain {alphabet.upper()}")
        code = uncoded(alphabet)
        source = MarkovSource.of_blocks(code.input_probabilities(), alphabet)
    else:
        n = source.section_symbols
        source = source if quick else search(n, m, starts=4, steps=80, rng=rng)
        progress(f"searching the connections of a rate {m}/{n} trellis with {states_for(m)} states")
        counts = match_counts(source, m, states_for(m))
        code = search_connections(
            source, counts, at_bob, at_eve, rng, 2 if quick else 32, bob_weight
        )
        code = assign_bits(code, at_bob, rng)
    rates = source_rates(at_bob, at_eve, code, int(rng.integers(2**63)))
    progress(
        f"the inner code gives Bob {rates.bob.value:.4f} and Eve {rates.eve.value:.4f}: a secrecy "
        f"rate of {rates.secrecy.value:.4f} +/- {rates.secrecy.error:.4f}"
    )
    require(
        rates.secrecy.value > 4 * rates.secrecy.error,
        "no input was found that gives Bob more than Eve on these channels",
    )
    return Inner(source, code, rates)
