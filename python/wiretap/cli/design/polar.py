"""The polar codes: for one channel, for either of two, and for two receivers."""

from functools import cache
from typing import Any

import click

from ...core.errors import require
from ..options.parsing import warn_unused
from . import common

_blocks = click.option(
    "--blocks", default=8, show_default=True, help="Blocks in a chain, which is a frame."
)
_UNUSED = {
    "strong": ("target",),
    "weak": ("target", "leakage"),
    "hashed": ("leakage", "blocks", "narrow"),
}


@click.command()
@common.problem
@click.option(
    "--secrecy",
    type=click.Choice(["strong", "weak", "hashed"]),
    default="strong",
    show_default=True,
    help="A leakage budget, the paper's sets, or the hashing layer over a list-decoded code.",
)
@common.errors
@click.option("--leakage", default=1e-3, show_default=True, help="Bits a frame, when strong.")
@common.target
@click.option("--blocks", type=int, help="Message blocks in a chain; by default 1 or 8.")
@click.option("--uniform", is_flag=True, help="Keep the input uniform, with no prefix.")
@click.option("--list-size", type=click.IntRange(1, 32), help="By default 1, or 8 when hashed.")
@click.option("--narrow", is_flag=True, help="Bob decodes in 8 bits: faster, and with no list.")
@common.reporting
def polar(
    secrecy: str,
    leakage: float,
    target: float,
    uniform: bool,
    blocks: int | None,
    narrow: bool,
    **options: Any,
) -> None:
    """A chained polar code for memoryless channels. The length is a power of two."""
    from ...channels.input_law import InputLaw
    from ...schemes.polar import design_hashed_polar, design_polar

    warn_unused(_UNUSED[secrecy], f"with --secrecy {secrecy}")
    if options["list_size"] is None:
        del options["list_size"]
    if secrecy == "hashed":
        common.deliver(design_hashed_polar, target=target, **options)
    else:
        budget, law = leakage if secrecy == "strong" else None, InputLaw() if uniform else None
        common.deliver(
            design_polar, leakage=budget, blocks=blocks, law=law, narrow=narrow, **options
        )


@click.command()
@click.option(
    "--bob", "bobs", metavar="CH", multiple=True, required=True, help="Twice: each of his channels."
)
@common.eve
@common.length
@common.out
@_blocks
@common.errors
@common.target
@common.reporting
def compound(**options: Any) -> None:
    """A polar chain for either of two channels, with no key."""
    from ...schemes.polar import design_compound

    common.deliver(design_compound, **options)


@click.command()
@click.option(
    "--bob", "bobs", metavar="CH", multiple=True, required=True, help="Twice: each receiver's."
)
@common.eve
@click.option("--length", type=int, help="Symbols in a block. Needed unless --sets gives it.")
@common.out
@_blocks
@common.errors
@click.option("--leakage", default=1e-3, show_default=True, help="Bits a frame, at most.")
@click.option(
    "--sets", metavar="FILE", help="Your own index sets: columns hidden, receiver1 and receiver2."
)
@common.reporting
def broadcast(length: int | None, sets: str | None, **options: Any) -> None:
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
