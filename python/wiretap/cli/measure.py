from typing import Any

import click

from ..core.errors import InputError
from .options import party, radio, shared


def _describe(found: dict[str, Any]) -> str:
    parts = [f"{found['bursts']:,} bursts, at {found['level_dbfs']:.0f} dBFS"]
    if found["offset_hz"] is not None:
        parts.append(f"Alice's carrier is {round(found['offset_hz']):+,} Hz from ours")
    if found["swapped"]:
        parts.append("I and Q are swapped")
    return "; ".join(parts)


@click.command()
@shared.code
@radio.listening_options
@click.option(
    "--bursts",
    type=click.IntRange(1, 1000),
    default=20,
    show_default=True,
    help="How many to listen to.",
)
@click.option(
    "--taps",
    type=click.IntRange(1, 40),
    default=40,
    show_default=True,
    help="The most taps to print.",
)
@click.option(
    "--flat",
    type=click.Choice(["bob", "eve"]),
    help="Print an awgn channel to stand for this party's, for a code without echoes.",
)
@click.option(
    "--for",
    "whom",
    type=click.Choice(["bob", "eve"]),
    default="eve",
    show_default=True,
    help="Whose taps to print: Bob's err on the weak side, and Eve's on the strong.",
)
@party.idle("no burst has come")
@shared.as_json
def command(
    code: str,
    bursts: int,
    taps: int,
    flat: str | None,
    whom: str,
    idle: float,
    as_json: bool,
    **settings: Any,
) -> int:
    """Listen to Alice's bursts, and print their channel as `design` takes it."""
    from ..flowgraphs.radio.listeners import measure

    if flat:
        radio.refuse(("whom",), "and --flat each name a party; give one")
    if not (listening := radio.listening(**settings)):
        raise InputError("give --device or --replay")
    with party.data_only():
        outcome = measure(listening, shared.load(code), bursts=bursts, taps=taps, idle=idle)
    if outcome.problem:
        shared.say(outcome.problem)
        return 1
    found = outcome.figures
    shared.say(_describe(found))
    if (flat or whom) == "eve":
        hint = "--flat bob" if flat else "--for bob"
        shared.say(f"an estimate for Eve, from {found['measured']}; for Bob, give {hint}")
    key = f"flat_for_{flat}" if flat else {"bob": "channel_for_bob", "eve": "channel"}[whom]
    shared.show(as_json, found, found[key])
    return 0
