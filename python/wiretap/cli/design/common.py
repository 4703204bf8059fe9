"""The options that the schemes of `design` share, and what is done with their code."""

import shlex
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ..options import shared

if TYPE_CHECKING:
    from ...schemes import WiretapCode

_OF_OUTPUT = ("as_json", "details")


bob = click.option("--bob", metavar="CH", required=True, help="Bob's channel.")
margin_db = click.option(
    "--margin-db", default=0.0, help="Meet the target against an Eve this much stronger."
)
estimate = click.option(
    "--estimate", is_flag=True, help="Size the hash by a simulated tail, not by the proved one."
)
eve = shared.together(
    click.option(
        "--eve",
        metavar="SET",
        required=True,
        multiple=True,
        help="Eve's channel, or a set of them. Repeat it for any one of several.",
    ),
    margin_db,
)
length = click.option("--length", type=int, required=True, help="Symbols in a block.")
out = shared.out("the code file")
errors = click.option(
    "--errors", default=1e-3, show_default=True, help="Bob's frame error rate, at most."
)
target = click.option(
    "--target", default=1e-9, show_default=True, help="A hashed code's distance, for a frame."
)
seed = click.option(
    "--seed", type=click.IntRange(min=1), help="Repeats a design, its public seed included."
)

problem = shared.together(bob, eve, length, out)
"""What most schemes begin with."""
reporting = shared.together(seed, shared.details, shared.as_json)
"""What every scheme ends with."""


def options_given() -> list[str]:
    """The options of the running command, less those for its output."""
    context, words = click.get_current_context(), []
    for option in context.command.params:
        value: Any = context.params[str(option.name)]
        given = context.get_parameter_source(str(option.name)) == ParameterSource.COMMANDLINE
        if given and option.name not in _OF_OUTPUT and isinstance(option, click.Option):
            for item in value if isinstance(value, tuple) else [value]:
                words += [option.opts[0]] if item is True else [option.opts[0], str(item)]
    return words


def save(code: "WiretapCode", out: str, words: list[str], history: str = "") -> None:
    """Writes the code with the command that made it, after those in `history`."""
    from ...formats.codefile import save_code

    command = "; ".join(filter(None, (history, shlex.join(words))))
    save_code(replace(code, design=replace(code.design, command=command)), out)


def deliver(
    make: Callable[..., "WiretapCode"], out: str, details: bool, as_json: bool, **options: Any
) -> None:
    """Runs a scheme's design function on the command's options, saves the code and reports."""
    from ...channels.sets import parse_eves
    from ...core.files import Draft
    from ...secrecy.water_filling import capacity_of

    eves, seed = parse_eves(options.pop("eve")), options.pop("seed")
    stronger = eves.stronger(options.pop("margin_db"))
    # A path that cannot be written should not come to light only after a long design.
    with Draft(out):
        code = make(**options, eve=stronger.only or stronger, rng=seed, progress=shared.say)
        code = code if stronger is eves else code.knowing(eves)
    save(code, out, [*click.get_current_context().command_path.split(), *options_given()])
    report = code.report(eves)
    figures, text = report.to_json(), report.describe(details)
    if capacity := capacity_of(code.design.bob, report.eve):
        share = report.secret_rate / capacity
        figures |= {"secrecy_capacity": capacity, "capacity_share": share}
        text += f"\nThe rate is {share:.0%} of the secrecy capacity, {capacity:.4f} bits a symbol."
    shared.show(as_json, figures, text)
    shared.warn(report)
