"""The concatenated code for channels with echoes."""

import os
from contextlib import ExitStack
from typing import Any

import click

from ...core.errors import require
from ..options import shared
from ..options.parsing import warn_unused
from . import common


@click.command()
@common.problem
@click.option("--punctured", is_flag=True, help="The paper's form, with weak secrecy; not hashed.")
@click.option("--rate", type=float, help="With --punctured: secret bits a symbol.")
@click.option(
    "--leakage-share", type=float, help="With --punctured: the most of the message that may leak."
)
@click.option("--alphabet", type=click.Choice(["bpsk", "qpsk"]), default="bpsk", show_default=True)
@click.option("--multistage", is_flag=True, help="Decode one LDPC subcode after the other.")
@common.errors
@common.target
@common.estimate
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
@common.reporting
def isi(out: str, effort: str, plot: str | None, **options: Any) -> None:
    """A trellis and LDPC code for channels with echoes."""
    from ...core.files import write_whole
    from ...figures.isi_design import draw_design
    from ...schemes import WiretapCode
    from ...schemes.isi.design import design_isi

    if options["punctured"]:
        warn_unused(("target", "estimate"), "with --punctured")
    plot, designs = f"{out}.png" if plot == "" else plot, []
    apart = plot is None or os.path.realpath(plot) != os.path.realpath(out)
    require(apart, "the code and the plot each need a file of their own")

    def make(**given: Any) -> WiretapCode:
        designs.append(design_isi(**given, quick=effort == "quick"))
        return designs[-1].code

    with ExitStack() as files:
        picture = None if plot is None else files.enter_context(write_whole(plot))
        common.deliver(make, out, **options)
        if picture:
            shared.say(f"drawing {plot}")
            draw_design(picture, designs[-1])
