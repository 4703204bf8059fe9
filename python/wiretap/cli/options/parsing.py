"""Rules for the options of every command."""

import copy
from typing import Any

import click

from ...core.numbers import whole_number
from . import shared


def _refuse_repeats(command: click.Command, arguments: list[str], parent: click.Context) -> None:
    """Click keeps the last value of a repeated option, and drops the others in silence."""
    options = [each for each in command.params if isinstance(each, click.Option)]
    single = [each for each in options if not each.multiple and not each.is_flag]
    greedy = copy.copy(command)
    greedy.params = [copy.copy(each) for each in command.params]
    for option, twin in zip(command.params, greedy.params, strict=True):
        twin.multiple = option.multiple or option in single
    context = click.Context(greedy, parent, resilient_parsing=True)
    values = greedy.make_parser(context).parse_args(list(arguments))[0]
    for option in single:
        given = values.get(str(option.name))
        if isinstance(given, list) and len(set(given)) > 1:
            raise click.UsageError(f"{option.opts[0]} is given {len(given)} times; give it once")
    for option in options:
        if {*option.opts} & {*arguments} and {*option.secondary_opts} & {*arguments}:
            raise click.UsageError(f"give {option.opts[0]} or {option.secondary_opts[0]}, not both")


class _Count(click.ParamType):
    """One of Click's integer types, which also takes 1e5."""

    def __init__(self, integer: click.ParamType) -> None:
        self.name, self._integer = integer.name, integer

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        count = whole_number(value, param.opts[0]) if isinstance(value, str) else value
        return self._integer.convert(count, param, ctx)


class Group(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Wraps each command's summary, which Click would cut short."""
        commands = ((name, self.get_command(ctx, name)) for name in self.list_commands(ctx))
        with formatter.section("Commands"):
            formatter.write_dl([(name, c.get_short_help_str(500)) for name, c in commands if c])

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        if command:
            _refuse_repeats(command, rest, ctx)
            for option in command.params:
                if isinstance(option.type, click.types.IntParamType):
                    option.type = _Count(option.type)
        return name, command, rest


def given(*names: str) -> list[str]:
    """The flags, of the parameters with these names, that the user wrote."""
    context = click.get_current_context()
    return [
        each.opts[0]
        for each in context.command.params
        if each.name in names
        and context.get_parameter_source(each.name) == click.core.ParameterSource.COMMANDLINE
    ]


def warn_unused(names: tuple[str, ...], reason: str) -> None:
    for flag in given(*names):
        shared.say(f"warning: {flag} has no effect {reason}")
