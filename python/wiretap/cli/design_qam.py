from typing import Any

import click

from . import design, shared


@click.command()
@design.bob
@design.eve
@design.length
@design.out
@design.points
@click.option("--power", type=float, help="Mean symbol energy, up to 1; by default the best.")
@design.rate
@design.slack
@design.errors
@design.target
@design.seed
@shared.details
@shared.as_json
def command(**options: Any) -> None:
    """QAM, for flat channels at any SNR."""
    from ..schemes.qam.single import design_qam

    design.deliver(design_qam, **options)
