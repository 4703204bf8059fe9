"""Two-edge codes from matrices or degrees that are given, and so are measured but not changed."""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...channels import ChannelLike
from ...channels.sets import EvesLike
from ...core.arrays import RngLike
from ...core.errors import InputError, require
from ...core.numbers import to_real
from ...ldpc import Ensemble, LdpcCode, ParityChecks
from ...modulation.trellis import Modulator
from ..common.design import Design
from ..common.reliability import frames_to_show, measure
from .code import DEFAULT_EQUIVOCATION, TwoEdgeCode, erasure_rate
from .ensemble import TwoEdgeEnsemble

TABLES = {"II": 0.6, "III": 0.75}
"""The paper's tables, and the erasure rate of the Eve that each is for."""

# So many lost frames give Bob's error rate to about a quarter.
_ENOUGH_ERRORS = 16


def _degrees(text: str, side: str) -> dict[int, float]:
    fractions: dict[int, float] = {}
    for item in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,4})\s*(?::\s*(\S+)\s*)?", item)
        share = to_real(match[2] or "1") if match else None
        if not match or share is None:
            raise InputError(f"a {side} degree is written DEGREE:FRACTION, not {item!r:.30}")
        require(int(match[1]) not in fractions, f"the {side} degree {match[1]} is given twice")
        fractions[int(match[1])] = share
    total = sum(fractions.values())
    require(abs(total - 1) <= 0.01, f"the {side} degrees' fractions sum to {total:g}, not 1")
    return fractions


def parse_split(text: str) -> TwoEdgeEnsemble:
    """Theorem II.1 on the edge fractions lambda and rho, as in 4:0.6,6:0.4/8.

    >>> parse_split("4/8").fine_rate
    0.75
    """
    sides = text.split("/")
    require(len(sides) == 2, f"degrees are VARIABLES/CHECKS, as in 4:0.6,6:0.4/8, not {text!r:.40}")
    ensemble = Ensemble(_degrees(sides[0], "variable"), _degrees(sides[1], "check"))
    require(ensemble.rate > 0, f"the degrees {text} have a rate of {ensemble.rate:.3g}")
    with warnings.catch_warnings():
        # `from_ensemble` says so itself, by the threshold.
        warnings.simplefilter("ignore")
        return TwoEdgeEnsemble.split(ensemble)


def from_matrices(
    fine: ParityChecks,
    secret: ParityChecks,
    bob: ChannelLike,
    eve: EvesLike,
    *,
    errors: float = 1e-3,
    equivocation: float = DEFAULT_EQUIVOCATION,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> TwoEdgeCode:
    """The code of H1 and H2, with a warning if it misses `errors`. Its report judges the rest."""
    design, frames = Design.of(bob, eve), frames_to_show(errors)
    erasure_rate(design.eve)
    code = replace(TwoEdgeCode.of(fine, secret, design), target=equivocation)
    if dropped := secret.height - code.secret_bits:
        progress(f"dropped {dropped:,} of the {secret.height:,} rows of H2 as redundant")
    modulator, noise = Modulator.bpsk(code.symbols), np.random.default_rng(rng)
    found = measure(LdpcCode.of(fine), modulator, design.bob, frames, noise, _ENOUGH_ERRORS)
    cure = f"to show {errors:g} takes a better channel for him, or another H1"
    progress(f"warning: {found}; {cure}" if found.errors else str(found))
    return code.audited()


def from_ensemble(
    ensemble: TwoEdgeEnsemble,
    length: int,
    *,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
    **options: Any,
) -> TwoEdgeCode:
    """`from_matrices`, whose options it takes, on a draw from the ensemble."""
    rng = np.random.default_rng(rng)
    fine, secret = ensemble.sample(length, rng)
    progress(
        f"the fine code has rate {ensemble.fine_rate:.4f} and threshold "
        f"{ensemble.fine_threshold():.3f}; the coarse one, {ensemble.coarse_rate:.4f} and "
        f"{ensemble.coarse_threshold():.3f}"
    )
    return from_matrices(fine, secret, rng=rng, progress=progress, **options)
