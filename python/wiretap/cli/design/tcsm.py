"""The trellis code for spatial modulation."""

import secrets
from typing import Any

import click

from ..options.parsing import warn_unused
from . import common


@click.command()
@common.problem
@click.option("--antennas", default=4, show_default=True, help="A power of two.")
@click.option("--psk", default=4, show_default=True, help="Points in each antenna's subset.")
@click.option("--qam", type=int, help="16 or 64: Alice sends QAM of so many points, not PSK.")
@click.option("--paper", is_flag=True, help="Take the paper's 4-state trellis; search nothing.")
@click.option("--states", default=16, show_default=True, help="Of the trellis, at most 16.")
@click.option("--limit", type=float, help="The most power that a symbol may take.")
@click.option("--silence", is_flag=True, help="Keep silent in deep fades, instead of clipping.")
@click.option("--per-symbol", is_flag=True, help="The paper's rule for --silence, which leaks.")
@click.option("--sm-tc", is_flag=True, help="Make the baseline, SM-TC, which adapts nothing.")
@common.reporting
def tcsm(seed: int | None, **options: Any) -> None:
    """Search for an SO-TCSM trellis code. The scheme has no secrecy proof."""
    from ...schemes.tcsm.design import design_tcsm

    if options["paper"]:
        warn_unused(("states",), "with --paper")
    # Without a seed the search would be the same each time.
    common.deliver(design_tcsm, seed=seed or secrets.randbits(63), **options)
