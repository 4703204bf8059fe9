from typing import Any

import click

from . import design, shared


@click.command()
@design.bob
@design.eve
@design.length
@design.out
@click.option("--antennas", default=4, show_default=True, help="Alice's: 2 to 8.")
@design.points
@click.option("--noise-share", type=float, help="Of the power; by default the best.")
@design.rate
@design.slack
@design.errors
@design.target
@design.seed
@shared.details
@shared.as_json
def command(**options: Any) -> None:
    """A beam with artificial noise, for fading."""
    from ..schemes.qam.beam import design_beam

    design.deliver(design_beam, **options)
