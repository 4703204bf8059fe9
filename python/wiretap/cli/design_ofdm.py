from typing import Any

import click

from . import design, shared


@click.command()
@design.bob
@design.eve
@design.length
@design.out
@click.option("--prefix", type=int, help="At least this long; by default Bob's memory, or 8.")
@design.rate
@design.slack
@design.errors
@design.target
@design.seed
@shared.details
@shared.as_json
def command(**options: Any) -> None:
    """Many carriers, for channels with echoes."""
    from ..schemes.qam.multicarrier import design_ofdm

    design.deliver(design_ofdm, **options)
