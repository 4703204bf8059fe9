"""A report about an Eve who was measured. However it was worked out, it is an estimate."""

from dataclasses import replace

from ..core.statistics import RISK
from .report import Figure, SecrecyReport
from .verdict import Terms, judged


def _estimated(figure: Figure) -> Figure:
    return figure if figure.kind == "estimate" else Figure(figure.value, "estimate", 1 - RISK)


def as_measured(report: SecrecyReport, terms: Terms, basis: str) -> SecrecyReport:
    """`basis` says what her channel was measured from."""
    channel, *others = report.assumptions
    receiver = (
        "Eve's receiver and place are no better than the ones measured, whose gain stayed fixed. "
        "Her noise is only its white floor, and all above that is signal to her."
    )
    estimate = replace(
        report,
        leakage_bits=_estimated(report.leakage_bits),
        distance=report.distance and _estimated(report.distance),
        proved=None,
        assumptions=(channel, receiver, *others),
    )
    remark = f"{terms.remark} Eve's channel is an estimate, measured from {basis}."
    return judged(estimate, terms._replace(remark=remark.strip()))
