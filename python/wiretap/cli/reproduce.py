from pathlib import Path

import click

from ..core.errors import require
from .options import shared


@click.command()
@click.argument("papers", nargs=-1, metavar="[PAPER]...")
@click.option("--out", metavar="DIR", required=True, help="Gets a folder for each paper.")
@click.option(
    "--effort",
    type=click.Choice(["quick", "full"]),
    default="full",
    show_default=True,
    help="A quick run simulates less, so its curves are noisier and end sooner.",
)
@click.option(
    "--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Of the simulations."
)
@shared.as_json
def command(papers: tuple[str, ...], out: str, effort: str, seed: int, as_json: bool) -> None:
    """Regenerate the papers' figures and tables, and compare the values.

    A PAPER is isi, two-edge, tcsm, polar or broadcast; the default is all five.
    """
    from ..reproduce.run import PAPERS, reproduce

    for name in papers:
        require(name in PAPERS, f"the papers are {', '.join(PAPERS)}, not {name!r}")
    require(out, "--out needs the name of a folder")
    summaries = {}
    for name in dict.fromkeys(papers or PAPERS):
        with shared.progress_bar(name) as update:
            summaries[name] = reproduce(
                PAPERS[name], Path(out, name), quick=effort == "quick", seed=seed, progress=update
            )
    shared.show(
        as_json,
        {"output": out, "papers": {name: each.to_json() for name, each in summaries.items()}},
        "\n\n".join([*map(str, summaries.values()), f"The files are in {out}."]),
    )
