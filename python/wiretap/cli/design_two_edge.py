from typing import Any

import click

from . import design, shared


@click.command()
@design.bob
@design.eve
@design.length
@design.out
@design.errors
@click.option(
    "--equivocation", default=0.99, show_default=True, help="The share that Eve must not learn."
)
@design.seed
@shared.as_json
def command(**options: Any) -> None:
    """A two-edge-type LDPC code, made for erasure channels."""
    from ..schemes.two_edge import design_two_edge

    design.deliver(design_two_edge, **options)
