from functools import partial
from pathlib import Path
from typing import Any

import click

from ..core.errors import require
from . import party, private, radio, shared


@click.command()
@click.option("--out", metavar="F", default="-", help="Where to write; by default stdout.")
@shared.code
@shared.key
@shared.receiver
@click.option(
    "--channel", metavar="CH", type=shared.CHANNEL, help="Bob's channel; by default the code's own."
)
@party.address("--from", "source", party.BOBS_SAMPLES, "Where to connect for the samples.")
@radio.options
@click.option("--replay", metavar="FILE", help="Decode a recording of a radio's samples.")
@click.option("--type", "datatype", metavar="T", help="Of a raw file: cf32, ci16_be, cu8, etc.")
@party.idle("no sound frame has come")
@party.figures("bob")
@private.options(receives=True)
def command(
    out: str,
    code: str,
    key: str | None,
    receiver: int,
    channel: str | None,
    source: str,
    idle: float,
    figures: str,
    record: str | None,
    replay: str | None,
    datatype: str | None,
    **settings: Any,
) -> int:
    """Receive one message from Alice."""
    from ..flowgraphs.radio.parties import bob_on_air
    from ..flowgraphs.sockets.processes import bob_over_zmq
    from ..formats.samples.names import recording_paths

    if replay is None:
        radio.refuse(("datatype",), "needs --replay")
    else:
        radio.refuse(("device",), "and --replay are two sources; give one")
    if not (device := radio.chosen(**settings)):
        radio.refuse(("rate", "record"), "needs --device")
    if samples := device or replay:
        radio.refuse(("source", "channel"), "is for sockets; a radio's receiver finds the channel")
        if kept := replay or record:
            for path in (kept, *recording_paths(kept)):
                require(Path(path).resolve() != Path(out).resolve(), f"{out} is also the recording")
        receive = partial(bob_on_air, samples, record=record, datatype=datatype)
    else:
        receive = partial(bob_over_zmq, source, channel=channel)
    with party.data_only() as stdout:
        target = stdout if out == "-" else out
        return party.play(
            "bob",
            figures,
            lambda progress: receive(
                target, code, key=key, receiver=receiver, idle=idle, progress=progress
            ),
            "received {bytes:,} bytes in {frames:,} frames; {failed_frames:,} failed".format_map,
        )
