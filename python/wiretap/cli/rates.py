from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import require
from .options import shared
from .options.parsing import warn_unused

if TYPE_CHECKING:
    from ..channels import Channel


def _show(as_json: bool, rates: Any, bobs: "Sequence[Channel]", eve: "Channel") -> None:
    from ..secrecy.water_filling import capacity_of

    capacity = None if bobs[1:] else capacity_of(bobs[0], eve)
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
    """Information rates of Bob and Eve, in bits per channel use.

    Over more taps than a trellis can hold, the input is complex Gaussian instead of BPSK.
    """
    from ..channels import parse_channel
    from ..formats.source_file import paper_source, read_source
    from ..schemes.common.best_input import optimize_input
    from ..schemes.common.gaussian_input import GaussianInput, outgrow_trellises
    from ..trellis.rates import source_rates

    inputs = [each for each in (code, source, optimize) if each]
    require(len(inputs) <= 1, "give one of --code, --source and --optimize")
    require(code or (bobs and eve), "give --bob and --eve, or a --code that brings its own")
    if not optimize:
        warn_unused(("order", "input_bits"), "without --optimize")
    if code:
        loaded = shared.load(code)
        heard, overheard = loaded.bob_channels(bobs), loaded.eve_channel(eve)
        _show(as_json, loaded.rates(heard, overheard, seed), heard, overheard)
        return
    heard, overheard = tuple(map(parse_channel, bobs)), parse_channel(str(eve))
    rates: Any
    if not source and outgrow_trellises((*heard, overheard)):
        rates = GaussianInput.over(heard, overheard, best=optimize)
    elif optimize:
        rates = optimize_input(heard, overheard, order, input_bits, seed)
    else:
        named = paper_source() if source == "paper" else source and read_source(source)
        each = (source_rates(bob, overheard, named or None, seed) for bob in heard)
        rates = min(each, key=lambda rates: rates.bob.value)
    _show(as_json, rates, heard, overheard)
