import click

from ..core.errors import require
from ..formats.source_file import paper_source
from . import shared
from .parsing import warn_unused


@click.command()
@shared.bobs
@shared.eve
@click.option("--code", metavar="C", help="Use this code's input instead of uniform BPSK.")
@click.option(
    "--source", metavar="F", help="Use a Markov source: a CSV file, or `paper` for Table I."
)
@click.option("--optimize", is_flag=True, help="Find the input with the best secrecy rate.")
@click.option(
    "--order", default=4, show_default=True, help="Symbols in the optimised source's blocks."
)
@click.option(
    "--input-bits", default=0, help="Holds its probabilities to 2^-m, for a rate m/n code."
)
@shared.seed
@shared.as_json
def command(
    bobs: tuple[str, ...],
    eve: str | None,
    code: str | None,
    source: str | None,
    optimize: bool,
    order: int,
    input_bits: int,
    seed: int | None,
    as_json: bool,
) -> None:
    """Information rates of Bob and Eve, in bits per channel use."""
    from ..formats.codefile import load_code
    from ..formats.source_file import read_source
    from ..schemes.common.best_input import optimize_input
    from ..trellis.rates import source_rates

    require(
        bool(code) + bool(source) + optimize <= 1, "give one of --code, --source and --optimize"
    )
    require(code or (bobs and eve), "give --bob and --eve, or a --code that brings its own")
    if not optimize:
        warn_unused(("order", "input_bits"), "without --optimize")
    else:
        best = optimize_input(bobs, str(eve), order, input_bits, seed)
        shared.show(as_json, best.to_json(), best)
        return
    if code:
        rates = load_code(code).rates(bobs, eve, seed)
    else:
        named = paper_source() if source == "paper" else source and read_source(source)
        each = (source_rates(bob, str(eve), named or None, seed) for bob in bobs)
        rates = min(each, key=lambda rates: rates.bob.value)
    shared.show(as_json, rates.to_json(), rates)
