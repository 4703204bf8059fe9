from functools import partial
from pathlib import Path
from typing import Any

import click

from ..core.errors import require
from .options import party, private, radio, shared


def _describe(figures: dict[str, Any]) -> str:
    text = "received {bytes:,} bytes in {frames:,} frames; {failed_frames:,} failed"
    repairs = "; {repaired_frames:,} repaired" if figures["repaired_frames"] else ""
    return (text + repairs).format_map(figures)


@click.command()
@click.option("--out", metavar="F", default="-", help="Where to write; by default stdout.")
@shared.code
@shared.key
@shared.receiver
@shared.channel("Bob")
@party.address("--from", "source", party.BOBS_SAMPLES, "Where to connect for the samples.")
@radio.listening_options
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
    **settings: Any,
) -> int:
    """Receive one message from Alice."""
    from ..flowgraphs.radio.parties import bob_on_air
    from ..flowgraphs.sockets.processes import bob_over_zmq
    from ..formats.samples.names import recording_paths

    if listening := radio.listening(**settings):
        radio.refuse(("source", "channel"), "is for sockets; a radio's receiver finds the channel")
        if out != "-" and (kept := settings["replay"] or settings["record"]):
            for path in (kept, *recording_paths(kept)):
                require(Path(path).resolve() != Path(out).resolve(), f"{out} is also the recording")
        receive = partial(bob_on_air, listening)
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
            _describe,
        )
