import shlex
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from . import shared
from .parsing import Group

if TYPE_CHECKING:
    from ..schemes import WiretapCode

SCHEMES = ("isi", "polar", "broadcast", "two-edge", "tcsm", "hashed")
"""Each has a module design_SCHEME with a `command`."""


class _Schemes(Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SCHEMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in SCHEMES:
            return None
        return import_module(f".design_{cmd_name.replace('-', '_')}", __package__).command


@click.group(cls=_Schemes, no_args_is_help=False)
def command() -> None:
    """Design a code for your own channels."""


bob = click.option("--bob", metavar="CH", required=True, help="Bob's channel.")
eve = click.option(
    "--eve",
    metavar="CH",
    required=True,
    multiple=True,
    help="Eve's channel. Repeat it for the worst of several.",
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


def _command_line() -> str:
    """The design command as given, less its options for output."""
    context = click.get_current_context()
    words = ["gr-wiretap", "design", str(context.info_name)]
    for option in context.command.params:
        value: Any = context.params[str(option.name)]
        source = context.get_parameter_source(str(option.name))
        if option.name != "as_json" and source == click.core.ParameterSource.COMMANDLINE:
            for item in value if isinstance(value, tuple) else [value]:
                words += [option.opts[0]] if item is True else [option.opts[0], str(item)]
    return shlex.join(words)


def deliver(make: Callable[..., "WiretapCode"], out: str, as_json: bool, **options: Any) -> None:
    """Runs a scheme's design function on the command's options, saves the code and reports."""
    from ..core.files import Draft
    from ..formats.codefile import save_code
    from ..schemes.common.several_eves import design_for_worst

    eves, seed = options.pop("eve"), options.pop("seed")
    # A path that cannot be written should not come to light only after a long design.
    with Draft(out):
        code = design_for_worst(
            lambda eve: make(**options, eve=eve, rng=seed, progress=shared.say), eves
        )
    save_code(replace(code, design=replace(code.design, command=_command_line())), out)
    report = code.report()
    shared.show(as_json, report.to_json(), report)
    shared.warn(report)
