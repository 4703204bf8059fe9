"""What an SO-TCSM report says beside its figures, and which Bob it holds for."""

import math

from ...channels.fading import Rayleigh
from ...secrecy import Extra, SecrecyReport

REMARK = (
    "SO-TCSM has no secrecy proof, and it falls under slow fading: while Bob's channel stands "
    "still, Eve can learn the mapping from her samples alone."
)

WAITING_REMARK = (
    "Each symbol waits for its own antenna, so the times of the silences tell Eve about the data "
    "even if she can read no sample."
)

# A report that names no Bob took his coherence to be Eve's, and cut longer blocks to this.
_LONGEST_UNNAMED_BLOCK = 256


def bob_extras(bob: Rayleigh) -> list[Extra]:
    """All of Bob's channel that Eve's information depends on."""
    extras = [Extra("bob_coherence", "Bob's coherence, symbols", bob.coherence)]
    if bob.pilots:
        label = "Mean squared error of Alice's estimate of a gain"
        extras.append(Extra("estimate_error", label, bob.estimate_error))
    return extras


def holds_for(report: SecrecyReport, bob: Rayleigh) -> bool:
    """Whether the report was made for a Bob who gives Eve the same view as this one."""
    coherence = report.extra("bob_coherence")
    if coherence is None and isinstance(report.eve, Rayleigh):
        coherence = report.eve.coherence if report.eve.coherence <= _LONGEST_UNNAMED_BLOCK else None
    error = report.extra("estimate_error") or 0
    return coherence == bob.coherence and math.isclose(error, bob.estimate_error)


def assumptions(bob: Rayleigh, candidates: int, shared: bool = False) -> tuple[str, ...]:
    """Those of an audit that gave Eve lists of `candidates` channels, even for `shared` blocks."""
    knowledge = "estimates it from pilots" if bob.pilots else "knows it exactly"
    given = (
        f"For each of Bob's blocks Eve is given up to {candidates} channels, one of them the one "
        f"that Alice uses{'' if shared else '; for a block that frames share, only that one'}."
        if candidates > 1
        else "Eve is given Bob's channel as Alice knows it."
    )
    return (
        f"Bob's channel has a coherence of {bob.coherence:,}, and Alice {knowledge}. Eve knows "
        "where his blocks begin.",
        "The message is uniform. The figure is a mean over the fading and over the frames of a "
        "stream, all of which Eve hears.",
        f"{given} This makes her rate computable, and can only overstate it.",
    )
