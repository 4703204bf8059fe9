"""The whole design: inner code, outer code, back-off and report."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ...channels import ChannelLike
from ...channels.sets import EvesLike, gaussian_covers
from ...channels.text import as_isi, parse_bob
from ...core.arrays import RngLike, as_count, random_bits
from ...core.errors import InputError, require
from ...core.public import public
from ...ldpc import LdpcCode
from ...ldpc.exit_design import MOST_TWOS
from ...ldpc.nested import Nested
from ...modulation.trellis import Modulator
from ...secrecy.hashing import DEFAULT_TARGET, checked_target
from ..common.coset import CosetCode
from ..common.design import Design, blaming
from ..common.reliability import frames_to_show, measure
from ..hashed.code import HashedCode
from .inner import BOB_WEIGHT, Inner, design_inner
from .outer import Level, Subcode, confirmed, design_subcode, measure_levels
from .punctured import PuncturedCode
from .punctured_design import PuncturedPlan, Wishes, asymptotic_leakage

# How far the EXIT tunnel stays open at first, and the trellis sections that its curves are measured
# on. A quick design has noisier curves, so it leaves more room.
_MARGIN, _SECTIONS = 0.012, 400_000
_QUICK_MARGIN, _QUICK_SECTIONS = 0.03, 60_000
_QUICK_SYMBOLS = 2 * 10**7
# A failure may be too high a rate or an error floor. So each retry both widens the margin, by a
# factor and a step, and keeps only a share of the variables of degree 2.
_ATTEMPTS, _RETRY_GROWTH, _RETRY_STEP, _RETRY_TWOS = 12, 1.3, 0.004, 0.6


class IsiDesign(NamedTuple):
    """The finished code, and what each stage found."""

    code: CosetCode
    inner: Inner
    levels: list[Level]
    subcodes: Sequence[Subcode | Nested]


def _design(bob: ChannelLike, eve: EvesLike) -> Design:
    design = Design.of(as_isi(parse_bob(bob)), eve)
    gaussian_covers(design.eve_set)
    return replace(design, eve=as_isi(design.eve))


@public
def design_isi(
    bob: ChannelLike,
    eve: EvesLike,
    length: int,
    *,
    punctured: bool = False,
    errors: float = 1e-3,
    target: float = DEFAULT_TARGET,
    states: int | None = None,
    margin: float | None = None,
    quick: bool = False,
    estimate: bool = False,
    alphabet: str = "bpsk",
    rate: float | None = None,
    leakage_share: float | None = None,
    multistage: bool = False,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> IsiDesign:
    """A code of about `length` symbols for any pair of ISI channels.

    Args:
        punctured: the paper's form, with weak secrecy, instead of hashing.
        errors: Bob's frame error rate, which the design measures and backs off to meet.
        states: of the trellis code.
        margin: how far the EXIT tunnel stays open at first. More decodes faster, and costs rate.
        quick: searches less, leaves a wider margin, and measures too few frames to show `errors`.
        estimate: sizes the hash by a simulated tail, and not by the proved one.
        alphabet: `bpsk`, or `qpsk`, which can favour one side of the spectrum.
        rate: of a punctured code's secret bits (equation 19).
        leakage_share: the most of a punctured code's message that its bound may let leak. The rate
            is then the highest that allows this. With neither, the share is the lowest found.
        multistage: the code is decoded one subcode after the other (Figure 10).
    """
    design, rng = _design(bob, eve), np.random.default_rng(rng)
    length, frames = as_count(length, 2000, 2_000_000, "the length"), frames_to_show(errors)
    frames = min(frames, max(16, _QUICK_SYMBOLS // length)) if quick else frames
    checked_target(target)
    wishes = Wishes(rate, leakage_share)
    wishes.check(punctured)
    require(margin is None or 0 < margin < 0.5, f"the margin lies between 0 and 0.5, not {margin}")
    with blaming(design):
        inner = design_inner(
            design.bob,
            design.eve,
            states=states,
            quick=quick,
            alphabet=alphabet,
            bob_weight=BOB_WEIGHT * wishes.discount,
            rng=rng,
            progress=progress,
        )
    trellis, n = inner.code, inner.code.section_symbols
    guard = 0 if punctured else max(design.bob.memory, design.eve_set.memory)
    sections = (length - guard) // n
    modulator = Modulator(trellis, sections, 0 if punctured else length - sections * n)
    measured = _QUICK_SECTIONS if quick else _SECTIONS
    levels = measure_levels(trellis, design.bob, design.eve, rng, measured)

    margin = margin or (_QUICK_MARGIN if quick else _MARGIN)
    deviations, most_twos = -float(special.ndtri(errors)), MOST_TWOS
    plan = PuncturedPlan(wishes, levels, modulator, design.eve, rng) if punctured else None

    def reliable(subcodes: Sequence[Subcode | Nested]) -> LdpcCode | None:
        carried = sum(each.carried for each in subcodes) / n
        progress(f"trying an outer code that carries {carried:.4f} bits a symbol")
        with blaming(design):
            require(
                punctured or carried > inner.rates.eve.value,
                f"at this length Bob decodes {carried:.4f} bits a symbol, and Eve hears "
                f"{inner.rates.eve.value:.4f}; a longer frame would help",
            )
        if not confirmed(subcodes, trellis, design.bob, rng, progress):
            return None
        linear = LdpcCode.interleaved([subcode.build(sections, rng) for subcode in subcodes])
        linear = replace(linear, stages=len(subcodes)) if multistage else linear
        found = measure(linear, modulator, design.bob, frames, rng, 0)
        progress(str(found))
        return None if found.errors else linear

    for _ in range(_ATTEMPTS):
        nested = plan.subcodes(margin, deviations, most_twos) if plan else []
        subcodes: Sequence[Subcode | Nested] = nested or [
            design_subcode(
                level, sections, margin, deviations, punctured=False, most_twos=most_twos
            )
            for level in levels
        ]
        if not (linear := reliable(subcodes)):
            margin, most_twos = margin * _RETRY_GROWTH + _RETRY_STEP, most_twos * _RETRY_TWOS
            continue
        progress("working out the secrecy report")
        if not plan:
            hashed = HashedCode.around(
                linear, design, modulator, target=target, estimate=estimate, rng=rng
            )
            return IsiDesign(hashed, inner, levels, subcodes)
        coset = random_bits(1, linear.length, rng)[0]
        code = PuncturedCode(linear, coset, modulator, design=design).audited()
        if plan.accepts(code, progress):
            leaked = asymptotic_leakage(nested, trellis, design.eve, inner.rates.eve.value, rng)
            progress(
                f"with these degrees and endless frames, equation 18 lets {leaked:.4f} bits a "
                f"symbol leak: {min(leaked / code.secret_rate, 1):.1%} of the message"
            )
            return IsiDesign(code, inner, levels, subcodes)
    raise InputError(f"no code of {length:,} symbols met Bob's error rate; a longer one may")
