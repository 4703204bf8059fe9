"""The one place where figures become a verdict. docs/secrecy.md has the rules as a table."""

import math
from dataclasses import replace
from typing import NamedTuple

from .provisos import proviso
from .report import Figure, SecrecyReport

STRONG_BITS = 0.01
"""The most leakage that is called strong secrecy."""

# A code with no target of its own draws a warning when it may leak more than this share.
_QUIET_SHARE = 0.01


class Target(NamedTuple):
    """A limit on a frame's distance, or else on its leakage in bits, and its name in words."""

    words: str
    limit: float
    on_distance: bool = False

    def is_met(self, report: SecrecyReport) -> bool:
        figure = report.distance if self.on_distance else report.leakage_bits
        return figure is not None and figure.upper <= self.limit


def leakage_budget(bits: float) -> Target:
    return Target(f"leakage budget of {bits:g} bit a frame", bits)


class Terms(NamedTuple):
    """All that a scheme adds to its figures.

    Attributes:
        remark: sentences to follow the verdict.
        trusted: False for a scheme that no figure can vouch for.
        loose: whether a large figure may come from a weak proof, and not from a leak.
    """

    target: Target | None = None
    remark: str = ""
    trusted: bool = True
    loose: bool = False


def _grade(report: SecrecyReport, terms: Terms) -> str:
    leakage = report.leakage_bits.upper
    if leakage >= report.secret_bits / 2:
        return "unproved" if terms.loose else "lost"
    if not terms.trusted:
        return "unproved"
    if terms.target and not terms.target.is_met(report):
        return "missed"
    return "strong" if terms.target and leakage <= STRONG_BITS else "weak"


def shortfall(report: SecrecyReport, target: Target) -> float:
    """Above zero just when the target is missed or secrecy is lost. It grows with the figures."""
    figure = report.distance if target.on_distance else report.leakage_bits
    ratios = (figure.upper if figure else 1) / target.limit, 1e-300
    lost = report.leakage_bits.upper / (report.secret_bits / 2) * (1 + 1e-12)
    return math.log(max(*ratios, lost))


def _basis(*figures: Figure | None) -> str:
    return ", by estimate" if any(each and each.kind == "estimate" for each in figures) else ""


def _learnt(leakage: Figure, secret_bits: int) -> str:
    most = str(Figure(min(leakage.upper, secret_bits), "bound")).split()[2]
    return f"Eve may learn up to {most} of the {secret_bits:,} secret bits{_basis(leakage)}"


def _words(grade: str, report: SecrecyReport, target: Target | None) -> str:
    learnt = _learnt(report.leakage_bits, report.secret_bits)
    if grade == "lost":
        return f"Secrecy is lost: {learnt}. Assume that she reads the message."
    if grade == "unproved":
        return f"Nothing can be shown: {learnt}. Do not trust this code with secrets."
    provided = f"provided that {proviso(report.eve_set)}"
    if not target:
        return f"Weak secrecy only: {learnt}, and nothing says which, {provided}."
    if grade == "missed":
        return f"The {target.words} is missed: {learnt}."
    if grade == "weak":
        return f"Weak secrecy only: the {target.words} is met, but it is lax: {learnt}, {provided}."
    basis = _basis(report.leakage_bits, report.distance)
    return f"Strongly secret{basis}: the {target.words} is met, {provided}."


def judged(report: SecrecyReport, terms: Terms) -> SecrecyReport:
    """The report with its `grade`, `verdict`, `meets_target` and `warning`."""
    grade = _grade(report, terms)
    verdict = f"{_words(grade, report, terms.target)} {terms.remark}".strip()
    met = grade in ("strong", "weak")
    decided = terms.target or grade == "lost" or not terms.trusted
    quiet = met and (terms.target or report.leakage_bits.upper <= _QUIET_SHARE * report.secret_bits)
    return replace(
        report,
        grade=grade,
        verdict=verdict,
        meets_target=met if decided else None,
        warning=None if quiet else verdict,
    )


def total_verdict(report: SecrecyReport, frames: int) -> tuple[str, bool]:
    """Words on a whole message, and whether they are a warning that one frame's verdict is not."""
    leakage, distance = report.over(frames)
    learnt = _learnt(leakage, frames * report.secret_bits)
    if report.grade != "strong":
        return f"Of the whole message, {learnt}.", False
    basis = _basis(leakage, distance)
    if leakage.upper <= STRONG_BITS:
        return f"The whole message is strongly secret too{basis}.", False
    # The total is an upper limit, so it cannot show that secrecy fails.
    return (
        f"Each frame is strongly secret{basis}, but that is not shown for {frames:,} together: "
        f"{learnt}. "
        "A stricter target would keep a message of this length strongly secret.",
        leakage.upper >= 1 or bool(distance and distance.upper >= 0.5),
    )
