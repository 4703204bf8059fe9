"""One report for a set of Eves, from a code's figures for each part of it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..channels.sets import Cover, Eves
from . import margins
from .report import GRADES, Figure, SecrecyReport
from .verdict import Target, Terms, judged


def _heard(report: SecrecyReport) -> float:
    return report.extra("eve_information_bits") or 0


def harshness(report: SecrecyReport) -> tuple[float, ...]:
    """Orders one code's reports."""
    distance = report.distance.upper if report.distance else 1
    return ("", *GRADES).index(report.grade), report.leakage_bits.upper, distance, _heard(report)


def _over_all(reports: Sequence[SecrecyReport]) -> SecrecyReport:
    """The first and harshest report, with figures that hold for the Eves of all of them."""

    def largest(figures: list[Figure | None]) -> Figure | None:
        known = [figure for figure in figures if figure]
        if len(known) < len(figures):
            return None
        top = max(known, key=lambda figure: figure.upper)
        # A bound for one Eve proves nothing of another, for whom there is only an estimate.
        doubt = next((figure.confidence for figure in known if figure.confidence), None)
        return Figure(top.upper, "estimate", doubt) if doubt and not top.confidence else top

    distance = largest([report.distance for report in reports])
    first = reports[0].assumptions[0]
    proved = largest([report.proved_distance for report in reports])
    return replace(
        reports[0],
        leakage_bits=largest([r.leakage_bits for r in reports]) or reports[0].leakage_bits,
        distance=distance,
        extras=max(reports, key=_heard).extras,
        assumptions=(first, *dict.fromkeys(a for r in reports for a in r.assumptions[1:])),
        proved=proved if distance and distance.kind == "estimate" else None,
    )


def audit_set(
    eves: Eves,
    figures: Callable[[Cover], SecrecyReport],
    terms: Callable[[SecrecyReport], Terms],
    shortfall: Callable[[Cover, Target], float] | None,
) -> SecrecyReport:
    """Without `shortfall`, no margin is sought."""
    reports = {cover: figures(cover) for cover in eves.covers}
    ranked = sorted(reports, key=lambda cover: harshness(reports[cover]), reverse=True)
    report = reports[ranked[0]]
    if ranked[1:]:
        report = _over_all([reports[cover] for cover in ranked])
    if shortfall and (target := terms(report).target):
        report = replace(
            report, margin=margins.margin(ranked, lambda each: shortfall(each, target))
        )
    if eves.only:
        return report
    note = (
        f"Eve's channel is any of {eves}, or a degraded form of one. The figures hold for all of "
        f"them. The worst found is {report.eve}."
    )
    report = replace(report, eves=eves, assumptions=(note, *report.assumptions[1:]))
    return judged(report, terms(report))
