from typing import Any

import click

from ..options import shared
from . import common


@click.command()
@common.bob
@common.eve
@common.length
@common.out
@click.option("--prefix", type=int, help="At least this long; by default Bob's memory, or 8.")
@common.rate
@common.slack
@common.errors
@common.target
@common.seed
@shared.details
@shared.as_json
def command(**options: Any) -> None:
    """Many carriers, for channels with echoes."""
    from ...schemes.qam.multicarrier import design_ofdm

    common.deliver(design_ofdm, **options)
