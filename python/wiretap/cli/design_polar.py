from collections.abc import Callable
from typing import Any

import click

from . import design, shared


@click.command()
@design.bob
@design.eve
@design.length
@design.out
@click.option(
    "--secrecy",
    type=click.Choice(["strong", "weak", "hashed"]),
    default="strong",
    show_default=True,
    help="A leakage budget, the paper's sets, or the hashing layer over a list-decoded code.",
)
@design.errors
@click.option("--leakage", default=1e-3, show_default=True, help="Bits a frame, when strong.")
@design.target
@click.option("--blocks", type=int, help="Message blocks in a chain; by default 1 or 8.")
@click.option("--uniform", is_flag=True, help="Keep the input uniform, with no prefix.")
@click.option("--list-size", type=click.IntRange(1, 32), help="By default 1, or 8 when hashed.")
@design.seed
@shared.as_json
def command(
    secrecy: str,
    leakage: float,
    target: float,
    uniform: bool,
    out: str,
    as_json: bool,
    **given: Any,
) -> None:
    """A chained polar code for memoryless channels. The length is a power of two."""
    import numpy as np

    from ..channels.input_law import InputLaw
    from ..schemes import WiretapCode
    from ..schemes.polar import design_hashed_polar, design_polar

    seed, blocks = given.pop("seed"), given.pop("blocks")
    options = {name: value for name, value in given.items() if value is not None}

    def make(progress: Callable[[str], None]) -> WiretapCode:
        options.update(rng=seed and np.random.default_rng(seed), progress=progress)
        if secrecy == "hashed":
            return design_hashed_polar(target=target, **options)
        budget, law = leakage if secrecy == "strong" else None, InputLaw() if uniform else None
        return design_polar(leakage=budget, blocks=blocks, law=law, **options)

    design.deliver(make, out, as_json)
