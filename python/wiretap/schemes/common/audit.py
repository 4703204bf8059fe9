"""From a code's figures for one Eve to its report: sets, margins, and the report that it keeps."""

from collections.abc import Callable
from dataclasses import replace

from ...channels import Channel
from ...channels.envelopes import Envelope, envelope
from ...channels.sets import Cover, Eves, EvesLike, parse_eves
from ...core.arrays import as_count
from ...core.progress import note_progress
from ...secrecy import SecrecyReport, margins
from ...secrecy.over_sets import audit_set
from ...secrecy.verdict import Target, judged, shortfall
from . import parties
from .core import Code
from .design import Design
from .parties import SomeCode

AUDIT_SEED = 0
"""Audits are repeatable by default. No design may draw from this seed."""


def afresh(
    code: Code, eve: EvesLike | None = None, seed: int | None = AUDIT_SEED, *, margin: bool = True
) -> SecrecyReport:
    """Works it out, whatever is kept."""
    seed = None if seed is None else as_count(seed, 0, 2**64, "the seed")
    eves = parties.eves(code, eve)

    def figures(cover: Cover) -> SecrecyReport:
        note_progress(f"against {cover!s:.60}")
        if not isinstance(cover, Envelope):
            found = code._audit(cover, seed)
        else:
            own = code._audit_envelope(cover)
            found = own or Code._audit(code, parties.worst_member(code, cover), None)
        return found if found.verdict else judged(found, code._terms(found))

    def missed_by(cover: Cover, target: Target) -> float:
        smooth = code._shortfall(cover, target, seed)
        return shortfall(figures(cover), target) if smooth is None else smooth

    return _warned(audit_set(eves, figures, code._terms, missed_by if margin else None), eves)


def kept_or(
    work_out: Callable[[Eves], SecrecyReport], code: Code, eve: EvesLike | None
) -> SecrecyReport:
    """The report that is kept with the code serves, if it is for this very Eve."""
    kept, eves = code.design.report, parties.eves(code, eve)
    if not (kept and kept.eve_set == eves and code._still_holds(kept)):
        return work_out(eves)
    lacks_margin = not kept.margin and code._terms(kept).target and margins.Dial.of(kept.eve)
    if kept.subject == code._subject and not lacks_margin:
        return _warned(kept, eves)
    # An older release kept this one. Its successor is worked out once.
    if (key := (type(code), code.design.bobs, eves)) not in code._memo:
        code._memo[key] = work_out(eves)
    return _warned(code._memo[key], eves)


def keeping(code: SomeCode, report: SecrecyReport) -> SomeCode:
    """The same code, with this report kept and its Eve as the code's own."""
    return code._with(replace(code.design, eve=report.eve, eves=report.eves, report=report))


def reviewed(code: Code) -> Design:
    """A stored design, with the verdict of its report drawn afresh from the figures."""
    kept = code.design.report
    if kept and not kept.subject:
        kept = replace(kept, subject=code._subject)
    if kept and kept.subject == code._subject and code._still_holds(kept):
        return replace(code.design, report=judged(kept, code._terms(kept)))
    return replace(code.design, report=None)


def worst_eve(code: Code, eve: EvesLike | None = None) -> Channel:
    """The one channel that gives Eve's samples: of a set, the worst member found."""
    eves = parse_eves(code.design.eve if eve is None or eve == "" else eve)
    if not eves.covers[1:]:
        worst = parties.worst_member(code, eves.covers[0])
    elif all(map(envelope, eves.covers)):
        worst = eves.worst(parties.spectrum(code))
    else:
        worst = afresh(code, eves, margin=False).eve
    return parties.bob(code, worst)


def _warned(report: SecrecyReport, eves: Eves) -> SecrecyReport:
    """A good verdict that rests on a kind default must not pass in silence."""
    return replace(report, warning=eves.warning) if eves.warning and not report.warning else report
