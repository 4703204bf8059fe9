from typing import Any

import click

from ..options import shared
from . import common


@click.command()
@common.bob
@common.eve
@common.length
@common.out
@common.points
@click.option("--power", type=float, help="Mean symbol energy, up to 1; by default the best.")
@common.rate
@common.slack
@common.errors
@common.target
@common.seed
@shared.details
@shared.as_json
def command(**options: Any) -> None:
    """QAM, for flat channels at any SNR."""
    from ...schemes.qam.single import design_qam

    common.deliver(design_qam, **options)
