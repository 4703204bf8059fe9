from typing import Any

import click

from ..options import shared
from ..options.parsing import warn_unused
from . import common

_UNUSED = {
    "strong": ("target",),
    "weak": ("target", "leakage"),
    "hashed": ("leakage", "blocks", "narrow"),
}


@click.command()
@common.bob
@common.eve
@common.length
@common.out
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
@common.seed
@shared.details
@shared.as_json
def command(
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
