from typing import Any

import click

from . import design, shared


@click.command()
@click.option(
    "--bob", "bobs", metavar="CH", multiple=True, required=True, help="Twice: each receiver's."
)
@design.eve
@design.length
@design.out
@click.option("--blocks", default=8, show_default=True, help="Blocks in a chain, which is a frame.")
@design.errors
@click.option("--leakage", default=1e-3, show_default=True, help="Bits a frame, at most.")
@design.seed
@shared.as_json
def command(**options: Any) -> None:
    """A chained polar code for two receivers, who share a key with Alice."""
    from ..schemes.broadcast import design_broadcast

    design.deliver(design_broadcast, **options)
