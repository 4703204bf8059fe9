"""`design`, with a command for each scheme. One module holds a family of them."""

from typing import Any

import click

from ..options.parsing import Group
from . import common, isi, ldpc, polar, qam, tcsm


@click.command()
@click.option(
    "--bob", metavar="CH", required=True, multiple=True, help="Bob's channel; twice for two."
)
@common.eve
@common.length
@common.out
@common.errors
@common.target
@common.reporting
def auto(**options: Any) -> None:
    """Pick a scheme, and say why. This is the default."""
    from ...schemes.choice import design_any

    common.deliver(design_any, **options)


_COMMANDS = [auto, qam.qam, qam.ofdm, qam.beam, isi.isi, polar.polar, polar.compound]
_COMMANDS += [polar.broadcast, ldpc.two_edge, tcsm.tcsm, ldpc.hashed]


class _Schemes(Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        unnamed = args and args[0].startswith("-") and args[0] not in ctx.help_option_names
        return super().parse_args(ctx, ["auto", *args] if unnamed else args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Schemes,
    commands=_COMMANDS,
    no_args_is_help=False,
)
def command() -> None:
    """Design a code for your own channels.

    With no scheme named, `design --bob CH --eve CH --length N --out F` picks one.
    """
