from typing import Any

import click

from . import design, shared


@click.command()
@click.option(
    "--bob", metavar="CH", required=True, multiple=True, help="Bob's channel; twice for two."
)
@design.eve
@design.length
@design.out
@design.errors
@design.target
@design.seed
@shared.details
@shared.as_json
def command(**options: Any) -> None:
    """Pick a scheme, and say why. This is the default."""
    from ..schemes.choice import design_any

    design.deliver(design_any, **options)
