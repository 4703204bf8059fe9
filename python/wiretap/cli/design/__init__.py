from importlib import import_module

import click

from ..options.parsing import Group

SCHEMES = (
    "auto",
    "qam",
    "ofdm",
    "beam",
    "isi",
    "polar",
    "compound",
    "broadcast",
    "two-edge",
    "tcsm",
    "hashed",
)
"""Each has a module here, with a `command`."""


class _Schemes(Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        unnamed = args and args[0].startswith("-") and args[0] not in ctx.help_option_names
        return super().parse_args(ctx, ["auto", *args] if unnamed else args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SCHEMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in SCHEMES:
            return None
        return import_module(f".{cmd_name.replace('-', '_')}", __package__).command


@click.group(cls=_Schemes, no_args_is_help=False)
def command() -> None:
    """Design a code for your own channels.

    With no scheme named, `design --bob CH --eve CH --length N --out F` picks one.
    """
