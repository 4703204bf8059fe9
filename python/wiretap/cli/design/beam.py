from typing import Any

import click

from ..options import shared
from . import common


@click.command()
@common.bob
@common.eve
@common.length
@common.out
@click.option("--antennas", default=4, show_default=True, help="Alice's: 2 to 8.")
@common.points
@click.option("--noise-share", type=float, help="Of the power; by default the best.")
@common.rate
@common.slack
@common.errors
@common.target
@common.seed
@shared.details
@shared.as_json
def command(**options: Any) -> None:
    """A beam with artificial noise, for fading."""
    from ...schemes.qam.beam import design_beam

    common.deliver(design_beam, **options)
