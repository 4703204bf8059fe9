from typing import Any

import click

from . import design, shared


@click.command()
@click.option(
    "--bob", "bobs", metavar="CH", multiple=True, required=True, help="Twice: each of his channels."
)
@design.eve
@design.length
@design.out
@click.option("--blocks", default=8, show_default=True, help="Blocks in a chain, which is a frame.")
@design.errors
@design.target
@design.seed
@shared.details
@shared.as_json
def command(**options: Any) -> None:
    """A polar chain for either of two channels, with no key."""
    from ..schemes.polar import design_compound

    design.deliver(design_compound, **options)
