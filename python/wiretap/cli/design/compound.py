from typing import Any

import click

from ..options import shared
from . import common


@click.command()
@click.option(
    "--bob", "bobs", metavar="CH", multiple=True, required=True, help="Twice: each of his channels."
)
@common.eve
@common.length
@common.out
@click.option("--blocks", default=8, show_default=True, help="Blocks in a chain, which is a frame.")
@common.errors
@common.target
@common.seed
@shared.details
@shared.as_json
def command(**options: Any) -> None:
    """A polar chain for either of two channels, with no key."""
    from ...schemes.polar import design_compound

    common.deliver(design_compound, **options)
