from typing import Any

import click

from ..options import shared
from . import common


@click.command()
@click.option(
    "--bob", metavar="CH", required=True, multiple=True, help="Bob's channel; twice for two."
)
@common.eve
@common.length
@common.out
@common.errors
@common.target
@common.seed
@shared.details
@shared.as_json
def command(**options: Any) -> None:
    """Pick a scheme, and say why. This is the default."""
    from ...schemes.choice import design_any

    common.deliver(design_any, **options)
