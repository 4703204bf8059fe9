"""The limits that Wei and Ulukus prove, beside finite codes on channels of our choice."""

import numpy as np

from ..channels import Bec, Bsc
from ..channels.input_law import InputLaw
from ..figures.panels import Curve, Panel
from ..polar.compound import CRC_BITS, CompoundChain
from ..schemes.polar import design_polar
from ..schemes.polar.backward import check_backward
from ..schemes.polar.compound import good_bits
from .results import Comparison, Effort, Paper, Plot, Results

_BOB, _EVE, _OTHER_BOB = Bsc(0.02), Bec(0.25), Bec(0.21)
_LENGTH = 4096


def compound_chain(effort: Effort) -> Results:
    length, counts = effort.pick(1024, _LENGTH), [1, 2, 4, 8, 16, 32, 64]
    good, _ = good_bits((_BOB, _OTHER_BOB), length, 1e-4)
    chains = [CompoundChain(good, blocks) for blocks in counts]
    rates = [(chain.dimension + CRC_BITS) / chain.length for chain in chains]
    ends = [counts[0], counts[-1]]
    curves = [
        Curve("the chain", counts, rates, "C0o-"),
        Curve("a code for one channel", ends, [good[0].mean()] * 2, "k--"),
        Curve("the bits that both decode", ends, [good.all(axis=0).mean()] * 2, "k:"),
    ]
    panel = Panel(f"blocks of {length:,} symbols in the chain", "rate", curves)
    yield Plot("Equation 13", f"one code for {_BOB} and {_OTHER_BOB}", [panel])


def backward_decoder(effort: Effort) -> Results:
    length, frames = effort.pick(1024, _LENGTH), effort.pick(128, 1024)
    code = design_polar(_BOB, _EVE, length, leakage=None, blocks=4, law=InputLaw(), rng=effort.rng)
    erasures = np.round(_EVE.erasure + np.arange(11) / 100, 2)
    checks = [check_backward(code, Bec(e), frames=frames, seed=effort.seed()) for e in erasures]
    failed = [check.failures / frames for check in checks]
    curves = [
        Curve("the backward decoder", erasures, failed, "C0o-"),
        Curve("the paper's bound", erasures, [check.error_bound for check in checks], "k--"),
    ]
    panel = Panel("Eve's erasure rate", "frames whose random bits she misses", curves, log=True)
    yield Plot("Section IV-C", f"Eve, told the message; the code is for {_EVE}", [panel])
    # At the code's own Eve, misses are too rare to count.
    bound, quantity = round(checks[5].error_bound, 3), f"frames that Eve misses on {checks[5].eve}"
    yield Comparison.below("Section IV-C", quantity, bound, failed[5])


def secret_rates(effort: Effort) -> Results:
    bob, eve, levels = Bec(0.1), Bec(0.6), list(range(10, effort.pick(15, 19)))
    curves = [Curve("secrecy capacity", [levels[0], levels[-1]], [0.5, 0.5], "k--")]
    strong, weak = (
        [design_polar(bob, eve, 2**level, leakage=budget, law=InputLaw()) for level in levels]
        for budget in (1e-3, None)
    )
    unknown = [c.secret_rate - c.report().leakage_bits.value / c.symbols for c in weak]
    curves += [
        Curve("the paper's sets", levels, [code.secret_rate for code in weak], "C0o-"),
        Curve("the same, less what may leak", levels, unknown, "C0.:"),
        Curve("strong secrecy", levels, [code.secret_rate for code in strong], "C1s-"),
    ]
    panel = Panel("log2 of the block length", "secret rate", curves)
    yield Plot("Equation 23", f"the secret rate for Bob on {bob} and Eve on {eve}", [panel])


PAPER = Paper(
    "Wei and Ulukus",
    "Polar Coding for the General Wiretap Channel",
    (compound_chain, backward_decoder, secret_rates),
    {"Figure 1": "a diagram"},
    numerical=False,
)
