from functools import partial
from typing import Any

import click

from . import party, radio, shared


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
@radio.options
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
    record: str | None,
    **settings: Any,
) -> int:
    """Send FILE, or stdin, as channel symbols or with a radio."""
    from ..blocks.processes import alice_over_zmq
    from ..core.files import open_input, require_other_file
    from ..link.recording import recording_paths
    from ..radio.parties import alice_on_air

    device = radio.chosen(**settings)
    if device or record is not None:
        radio.refuse(("to", "tags", "pace", "reveal_bits"), "is for sockets, not for a radio")
        for path in recording_paths(record) if record else ():
            require_other_file(file, path)
        send = partial(alice_on_air, radio=device, record=record, rate=settings["rate"])
    else:
        radio.refuse(("rate",), "needs --device or --record")
        send = partial(alice_over_zmq, address=to, tags=tags, pace=pace, reveal_bits=reveal_bits)
    with (
        open(0, "rb", closefd=False) if file == "-" else open_input(file, "file") as source,
        party.data_only(),
    ):
        return party.play(
            "alice",
            figures,
            lambda progress: send(source, code=code, idle=idle, progress=progress),
            "read {bytes:,} bytes and made {frames:,} frames".format_map,
        )
