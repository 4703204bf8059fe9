import click

from . import party, shared


@click.command()
@click.option("--out", metavar="F", default="-", help="Where to write; by default stdout.")
@shared.code
@click.option(
    "--channel", metavar="CH", type=shared.CHANNEL, help="Bob's channel; by default the code's own."
)
@party.address("--from", "source", party.BOBS_SAMPLES, "Where to connect for the samples.")
@party.idle("no sound frame has come")
@party.figures("bob")
def command(
    out: str, code: str, channel: str | None, source: str, idle: float, figures: str
) -> int:
    """Receive one message from Alice."""
    from ..blocks.processes import bob_over_zmq

    with party.data_only() as stdout:
        return party.play(
            "bob",
            figures,
            lambda progress: bob_over_zmq(
                source, stdout if out == "-" else out, code, channel, idle=idle, progress=progress
            ),
            "received {bytes:,} bytes in {frames:,} frames; {failed_frames:,} failed".format_map,
        )
