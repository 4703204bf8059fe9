from typing import Any

import click

from ..core.errors import require
from . import shared
from .parsing import warn_unused


def _show(as_json: bool, rates: Any, bobs: tuple[str, ...], eve: str | None) -> None:
    from ..channels import parse_channel
    from ..secrecy.water_filling import capacity_of

    pair = parse_channel(bobs[0]), parse_channel(str(eve))
    capacity = None if bobs[1:] else capacity_of(*pair)
    line = "" if capacity is None else f"\nSecrecy capacity, for complex inputs: {capacity:.4f}"
    shared.show(as_json, rates.to_json() | {"secrecy_capacity": capacity}, f"{rates}{line}")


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
    from ..formats.source_file import paper_source, read_source
    from ..schemes.common.best_input import optimize_input
    from ..trellis.rates import source_rates

    require(
        bool(code) + bool(source) + optimize <= 1, "give one of --code, --source and --optimize"
    )
    require(code or (bobs and eve), "give --bob and --eve, or a --code that brings its own")
    if not optimize:
        warn_unused(("order", "input_bits"), "without --optimize")
    else:
        _show(as_json, optimize_input(bobs, str(eve), order, input_bits, seed), bobs, eve)
        return
    if code:
        loaded = load_code(code)
        rates = loaded.rates(bobs, eve, seed)
        bobs, eve = tuple(map(str, loaded.bob_channels(bobs))), str(loaded.eve_channel(eve))
    else:
        named = paper_source() if source == "paper" else source and read_source(source)
        each = (source_rates(bob, str(eve), named or None, seed) for bob in bobs)
        rates = min(each, key=lambda rates: rates.bob.value)
    _show(as_json, rates, bobs, eve)
