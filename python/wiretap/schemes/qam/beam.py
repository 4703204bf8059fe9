"""Designing a hashed code over a beam with artificial noise."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...channels import ChannelLike
from ...channels.fading import fading
from ...channels.gaussian import MAX_SNR
from ...channels.sets import Eves, EvesLike, parse_eves
from ...core.arrays import RngLike, as_count
from ...core.errors import require
from ...core.public import public
from ...modulation import constellation
from ...modulation.beam import Beam
from ...modulation.qam import Qam
from ...secrecy import hashing
from ...secrecy.hashing import DEFAULT_TARGET, checked_target
from ..common.design import Design
from ..common.reliability import frames_to_show
from ..hashed.code import HashedCode
from ..hashed.fitting import CODE_GAP, expected_bits, hashed_over
from ..hashed.sizing import density_of
from .single import MAX_LENGTH

# The message's shares of the power to try. They lie closer where a step changes it most.
_SHARES = (0.003, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.13, 0.16, 0.2, 0.25, 0.3, 0.4, 0.5, 0.7, 0.9)
# A larger constellation decodes more slowly: each bit of depth must gain this share of the secret.
_DEPTH_COST = 0.02


def expected_sizes(beam: Beam, design: Design, errors: float, target: float) -> tuple[float, float]:
    """The bits that a code should carry to Bob, and how many of them must be random."""
    bob, snrs, depth = fading(design.bob), constellation.table_snrs(), beam.qam.depth
    chances = -np.diff(beam.bobs_tail(bob, snrs), append=0)
    heard = constellation.capacity(depth, snrs * CODE_GAP)
    mean, block = chances @ heard.bitwise, min(bob.coherence, beam.symbols)
    variance = chances @ (heard.variance + block * (heard.bitwise - mean) ** 2)
    carried = expected_bits(
        np.array(beam.bits), beam.symbols * mean, beam.symbols * variance, errors
    )
    densities = (density_of(beam, eve, False, None) for eve in design.eve_set.covers)
    return float(carried), max(hashing.bits_for(density, target) for density in densities)


def _merit(beam: Beam, design: Design, errors: float, target: float) -> float:
    """The secret bits, less a little for a larger constellation."""
    carried, random = expected_sizes(beam, design, errors, target)
    return carried - random - _DEPTH_COST * beam.qam.depth * abs(carried - random)


@public
def design_beam(
    bob: ChannelLike,
    eve: EvesLike,
    length: int,
    *,
    antennas: int = 4,
    points: int | None = None,
    noise_share: float | None = None,
    errors: float = 1e-3,
    target: float = DEFAULT_TARGET,
    rate: float | None = None,
    slack_db: float = 0,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> HashedCode:
    """Picks the constellation and the noise's share of the power. Otherwise as `design_qam`."""
    eves = parse_eves(eve)
    design, length = Design.of(bob, eves), as_count(length, 16, MAX_LENGTH, "the length")
    frames_to_show(errors)
    checked_target(target)
    fading(design.bob)
    require(
        noise_share is None or 0 <= noise_share < 1,
        f"the noise's share lies from 0 to below 1, not {noise_share}",
    )
    beams = [
        Beam(Qam(each, length), antennas, share)
        for each in (constellation.POINTS if points is None else (points,))
        for share in (_SHARES if noise_share is None else (1 - noise_share,))
    ]
    for cover in design.eve_set.covers:
        member = Eves.of(cover).worst()
        beams[0].detector_bytes(member)
        require(
            noise_share is not None or not beams[0].remark(member),
            f"against {member}: with as many antennas as Alice, Eve cancels the artificial noise",
        )
    parts = [fading(Eves.of(cover).worst(), True) for cover in eves.covers]
    if all(map(beams[0].jams, parts)):
        design = Design.of(bob, [replace(each, snr=MAX_SNR) for each in parts])
    modulator = max(beams, key=lambda beam: _merit(beam, design, errors, target))
    progress(f"{modulator.qam.points}-QAM, with {1 - modulator.share:.1%} of the power in noise")
    code = hashed_over(modulator, design, errors, target, rate, slack_db, rng, progress)
    return code.knowing(eves)
