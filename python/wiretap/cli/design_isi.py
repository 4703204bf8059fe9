from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import click

from . import design, shared


@click.command()
@design.bob
@design.eve
@design.length
@design.out
@click.option("--punctured", is_flag=True, help="The paper's form, with weak secrecy; not hashed.")
@design.errors
@design.target
@click.option("--states", type=int, help="Of the trellis code; by default 200 at rate 1/n.")
@click.option("--margin", type=float, help="More decodes faster and costs rate; by default 0.012.")
@click.option("--effort", type=click.Choice(["quick", "full"]), default="full", show_default=True)
@click.option(
    "--plot",
    metavar="[PNG]",
    is_flag=False,
    flag_value="",
    help="Draw the design; by default to F.png.",
)
@design.seed
@shared.as_json
def command(
    out: str, effort: str, plot: str | None, seed: int | None, as_json: bool, **options: Any
) -> None:
    """A trellis and LDPC code for channels with echoes."""
    import numpy as np

    from ..core.files import write_whole
    from ..schemes import WiretapCode
    from ..schemes.isi.design import design_isi
    from ..schemes.isi.figure import draw_design

    designs = []

    def make(progress: Callable[[str], None]) -> WiretapCode:
        rng = np.random.default_rng(seed)
        designs.append(design_isi(**options, quick=effort == "quick", rng=rng, progress=progress))
        return designs[0].code

    with ExitStack() as files:
        picture = None if plot is None else files.enter_context(write_whole(plot or f"{out}.png"))
        design.deliver(make, out, as_json)
        if picture:
            shared.say(f"drawing {plot or f'{out}.png'}")
            draw_design(picture, designs[0])
