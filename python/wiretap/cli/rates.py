import click

from ..core.errors import require
from . import shared


@click.command()
@shared.bob
@shared.eve
@click.option("--code", metavar="C", help="Use this code's input instead of uniform BPSK.")
@click.option(
    "--source", metavar="F", help="Use a Markov source: a CSV file, or `paper` for Table I."
)
@shared.seed
@shared.as_json
def command(
    bob: str | None,
    eve: str | None,
    code: str | None,
    source: str | None,
    seed: int | None,
    as_json: bool,
) -> None:
    """Information rates of Bob and Eve, in bits per channel use."""
    from ..link.codefile import load_code
    from ..schemes.isi import paper
    from ..trellis.rates import source_rates
    from ..trellis.source_file import read_source

    require(not (code and source), "give --code or --source, not both")
    if code:
        rates = load_code(code).rates(bob, eve, seed)
    else:
        require(bob and eve, "give --bob and --eve, or a --code that brings its own")
        named = paper.markov_source() if source == "paper" else source and read_source(source)
        rates = source_rates(str(bob), str(eve), named or None, seed)
    shared.show(as_json, rates.to_json(), rates)
