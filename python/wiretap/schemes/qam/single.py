"""Designing a hashed code over QAM on one carrier."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...channels import ChannelLike
from ...channels.sets import EvesLike, gaussian_covers
from ...channels.text import as_isi
from ...core.arrays import RngLike, as_count
from ...core.errors import require
from ...core.public import public
from ...modulation import constellation
from ...modulation.density import slopes_for
from ...modulation.qam import Qam
from ...secrecy.hashing import DEFAULT_TARGET, checked_target, chernoff_bits
from ...secrecy.water_filling import secrecy_capacity
from ..common.design import Design, blaming
from ..common.reliability import frames_to_show
from ..hashed.code import HashedCode
from ..hashed.fitting import CODE_GAP, expected_bits, hashed_over

MAX_LENGTH = 500_000
# Powers are tried in these steps, until Bob's SNR is this far below 0 dB, or to the most cut.
_STEP_DB, _FAINT_DB, _MOST_CUT_DB = 0.5, 10, 119
# A larger constellation decodes more slowly: each bit of depth must gain this share of the secret.
_DEPTH_COST = 0.01


def gaussian_design(bob: ChannelLike, eve: EvesLike, errors: float, target: float) -> Design:
    """Refuses a pair that leaves no secrecy, and names the Eve to blame."""
    design = Design.of(bob, eve)
    frames_to_show(errors)
    checked_target(target)
    gaussian_covers(design.eve_set)
    with blaming(design):
        require(
            secrecy_capacity(as_isi(design.bob), as_isi(design.eve)) > 0,
            "Eve hears at least as well as Bob at every frequency, so nothing can be secret",
        )
    return design


def _best(
    design: Design, length: int, choices: tuple[int, ...], errors: float, target: float
) -> Qam:
    """Tries each constellation at each power, down to where Bob hears next to nothing."""
    at_bob = as_isi(design.bob).gain_to_noise(np.arange(256) / 256)
    at_eve = max(cover.peak_gain() for cover in gaussian_covers(design.eve_set))
    deepest = min(max(10 * np.log10(at_bob.max()), 0) + _FAINT_DB, _MOST_CUT_DB)
    powers = 10 ** (-np.arange(0, deepest, _STEP_DB) / 10)
    # What a linear equaliser leaves; without echoes, the SNR itself.
    snrs = 1 / (1 / (1 + np.outer(powers, at_bob))).mean(axis=1) - 1
    slopes, found = slopes_for(length)[::2], []
    for points in choices:
        depth = constellation.depth_of(points)
        heard = constellation.capacity(depth, snrs * CODE_GAP)
        size = np.array(2 * depth * length)
        carried = expected_bits(size, length * heard.bitwise, length * heard.variance, errors)
        moments = length * constellation.log_moments(depth, powers * at_eve, slopes)
        secret = carried - chernoff_bits(slopes, moments, target)
        merit = secret.max() - _DEPTH_COST * depth * abs(secret.max())
        found.append((merit, points, powers[secret.argmax()]))
    _, points, power = max(found)
    return Qam(points, length, float(power))


@public
def design_qam(
    bob: ChannelLike,
    eve: EvesLike,
    length: int,
    *,
    points: int | None = None,
    power: float | None = None,
    errors: float = 1e-3,
    target: float = DEFAULT_TARGET,
    rate: float | None = None,
    slack_db: float = 0,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> HashedCode:
    """Picks the constellation, the power and the linear code's `rate`, unless they are given.

    Args:
        errors: Bob's frame error rate, which the design measures and backs off to meet.
        slack_db: how much weaker Bob may be. It costs rate, and he decodes faster.
    """
    design = gaussian_design(bob, eve, errors, target)
    length = as_count(length, 16, MAX_LENGTH, "the length")
    modulator = _best(
        design, length, constellation.POINTS if points is None else (points,), errors, target
    )
    modulator = modulator if power is None else replace(modulator, power=power)
    progress(f"{modulator.points}-QAM, at {10 * np.log10(modulator.power):.1f} dB of full power")
    return hashed_over(modulator, design, errors, target, rate, slack_db, rng, progress)
