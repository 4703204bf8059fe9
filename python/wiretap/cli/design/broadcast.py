from functools import cache
from typing import Any

import click

from ...core.errors import require
from ..options import shared
from . import common


@click.command()
@click.option(
    "--bob", "bobs", metavar="CH", multiple=True, required=True, help="Twice: each receiver's."
)
@common.eve
@click.option("--length", type=int, help="Symbols in a block. Needed unless --sets gives it.")
@common.out
@click.option("--blocks", default=8, show_default=True, help="Blocks in a chain, which is a frame.")
@common.errors
@click.option("--leakage", default=1e-3, show_default=True, help="Bits a frame, at most.")
@click.option(
    "--sets", metavar="FILE", help="Your own index sets: columns hidden, receiver1 and receiver2."
)
@common.seed
@shared.details
@shared.as_json
def command(length: int | None, sets: str | None, **options: Any) -> None:
    """A chained polar code for two receivers, who share a key with Alice."""
    from ...formats.index_sets import read_index_sets
    from ...schemes.broadcast import design_broadcast

    if sets is None:
        require(length is not None, "give --length, or your own --sets")
        common.deliver(design_broadcast, length=length, **options)
        return
    flags = cache(lambda: read_index_sets(sets))

    def make(**given: Any) -> Any:
        size = flags().shape[1] if length is None else length
        return design_broadcast(length=size, sets=flags(), **given)

    common.deliver(make, **options)
