from dataclasses import replace
from typing import Any

import click

from .options import party, radio, shared
from .options.parsing import given


@click.command()
@click.option(
    "--bob",
    metavar="CH",
    type=shared.CHANNEL,
    default="awgn:snr=20",
    show_default=True,
    help="The channel between Alice and Bob.",
)
@click.option("--eve", metavar="CH", type=shared.CHANNEL, help="Alice's to Eve, if there is one.")
@click.option("--both-ways", is_flag=True, help="Carry Bob's samples back to Alice too.")
@party.address("--from", "source", 5570, "Where to connect for Alice's samples: her tx.")
@party.address("--to-bob", "to_bob", 5571, "Where to bind for Bob's rx.")
@party.address("--to-eve", "to_eve", 5572, "Where to bind for Eve's rx.")
@party.address("--from-bob", "from_bob", 5573, "Where to connect for Bob's tx.")
@party.address("--to-alice", "to_alice", 5574, "Where to bind for Alice's rx.")
@radio.rates
@click.option(
    "--crystal-ppm", default=0.0, help="How fast Alice's crystal runs, against the others."
)
@click.option(
    "--frequency",
    metavar="HZ",
    type=party.positive(10**12),
    default=433.92e6,
    show_default=True,
    help="The carrier, which that error shifts.",
)
@click.option("--line-width", metavar="HZ", default=0.0, help="The oscillators' phase noise.")
@click.option("--dc-db", type=float, help="Each receiver's DC spike, against all that it hears.")
@click.option("--image-db", type=float, help="Each receiver's I/Q image, such as -30.")
@click.option("--bits", type=click.IntRange(2, 16), help="Of each receiver's converter.")
@click.option(
    "--idle",
    metavar="SECONDS",
    type=party.positive(1_000_000),
    help="End when no one has transmitted for this long. By default it runs until Ctrl-C.",
)
@party.figures("room")
def command(
    bob: str,
    eve: str | None,
    both_ways: bool,
    source: str,
    to_bob: str,
    to_eve: str,
    from_bob: str,
    to_alice: str,
    rate: float,
    symbol_rate: float | None,
    idle: float | None,
    figures: str,
    **settings: Any,
) -> int:
    """Join virtual radios, --device driver=zmq, through channels."""
    from ..blocks.resampling import check_samples_per_symbol
    from ..channels.sets import parse_eves
    from ..channels.text import parse_bob
    from ..flowgraphs.radio.room import Way, run_room
    from ..simulation.path import Faults, Path
    from ..waveform.burst import SAMPLES_PER_SYMBOL

    faults, rates = Faults(**settings), (rate, symbol_rate or rate / SAMPLES_PER_SYMBOL)
    check_samples_per_symbol(rates[0] / rates[1])
    receivers = [(to_bob, Path(parse_bob(bob), *rates, faults))]
    if eve:
        receivers.append((to_eve, Path(parse_eves(eve).worst(), *rates, faults)))
    else:
        radio.refuse(("to_eve",), "needs --eve")
    ways = [Way(source, tuple(receivers))]
    if both_ways or given("from_bob", "to_alice"):
        back = Path(parse_bob(bob), *rates, replace(faults, crystal_ppm=-faults.crystal_ppm))
        ways.append(Way(from_bob, ((to_alice, back),)))
    return party.play(
        "room",
        figures,
        lambda progress: run_room(ways, rate, idle=idle, progress=progress),
        "carried {seconds_on_air:.1f} s of signal; receivers were too slow for "
        "{overflowed_samples:,} samples".format_map,
    )
