import click

from . import party, shared


@click.command()
@click.argument("file", default="-")
@shared.code
@party.address("--to", "to", party.SYMBOLS, "Where to bind for the symbols.")
@party.tags
@click.option(
    "--pace", metavar="N", type=party.positive(10**12), help="At most N symbols a second."
)
@click.option(
    "--reveal-bits",
    metavar="ADDR",
    help="Also send the secret bits from here, for `eve --bits`. This gives the message away.",
)
@party.idle("nothing has moved")
@party.figures("alice")
def command(
    file: str,
    code: str,
    to: str,
    tags: bool,
    pace: float | None,
    reveal_bits: str | None,
    idle: float,
    figures: str,
) -> int:
    """Send FILE, or stdin, as channel symbols."""
    from ..blocks.processes import alice_over_zmq
    from ..core.files import open_input

    with (
        open(0, "rb", closefd=False) if file == "-" else open_input(file, "file") as source,
        party.data_only(),
    ):
        return party.play(
            "alice",
            figures,
            lambda progress: alice_over_zmq(
                source,
                to,
                code,
                idle=idle,
                tags=tags,
                pace=pace,
                reveal_bits=reveal_bits,
                progress=progress,
            ),
            "read {bytes:,} bytes and made {frames:,} frames".format_map,
        )
