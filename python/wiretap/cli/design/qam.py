"""The hashed codes over QAM: on one carrier, on many, and on a beam."""

from typing import Any

import click

from ..options import shared
from . import common

_points = click.option("--points", type=int, help="4, 16, 64 or 256; by default the best.")
_fitting = shared.together(
    click.option(
        "--rate", type=float, help="Of the linear code; by default the most that Bob decodes."
    ),
    click.option(
        "--slack-db",
        default=0.0,
        help="How much weaker Bob may be. It also makes him decode faster.",
    ),
    common.errors,
    common.target,
)


@click.command()
@common.problem
@_points
@click.option("--power", type=float, help="Mean symbol energy, up to 1; by default the best.")
@_fitting
@common.reporting
def qam(**options: Any) -> None:
    """QAM, for flat channels at any SNR."""
    from ...schemes.qam.single import design_qam

    common.deliver(design_qam, **options)


@click.command()
@common.problem
@click.option("--prefix", type=int, help="At least this long; by default Bob's memory, or 8.")
@_fitting
@common.reporting
def ofdm(**options: Any) -> None:
    """Many carriers, for channels with echoes."""
    from ...schemes.qam.multicarrier import design_ofdm

    common.deliver(design_ofdm, **options)


@click.command()
@common.problem
@click.option("--antennas", default=4, show_default=True, help="Alice's: 2 to 8.")
@_points
@click.option("--noise-share", type=float, help="Of the power; by default the best.")
@_fitting
@common.reporting
def beam(**options: Any) -> None:
    """A beam with artificial noise, for fading."""
    from ...schemes.qam.beam import design_beam

    common.deliver(design_beam, **options)
