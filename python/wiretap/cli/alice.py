from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from .options import party, private, radio, shared

if TYPE_CHECKING:
    from ..flowgraphs.parties import Outcome, Progress


@click.command()
@click.argument("file", default="-")
@shared.code
@shared.key
@shared.eves
@shared.repair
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
@shared.details
@private.options(sends=True)
def command(
    file: str,
    code: str,
    key: str | None,
    eves: tuple[str, ...],
    repair: float,
    to: str,
    tags: bool,
    pace: float | None,
    reveal_bits: str | None,
    idle: float,
    figures: str,
    details: bool,
    record: str | None,
    symbol_rate: float | None,
    **settings: Any,
) -> int:
    """Send FILE, or stdin, as channel symbols or with a radio."""
    from ..core.files import open_input
    from ..core.inputs import note_input
    from ..flowgraphs.radio.parties import alice_on_air
    from ..flowgraphs.sockets.processes import alice_over_zmq
    from ..waveform.payload import Payload

    device = radio.chosen(**settings)
    if on_air := device or record is not None:
        radio.refuse(("to", "tags", "pace", "reveal_bits"), "is for sockets, not for a radio")
        send = partial(
            alice_on_air,
            radio=device,
            record=record,
            rate=settings["rate"],
            symbol_rate=symbol_rate,
        )
    else:
        radio.refuse(("rate", "symbol_rate"), "needs --device or --record")
        send = partial(alice_over_zmq, address=to, tags=tags, pace=pace, reveal_bits=reveal_bits)
    loaded = shared.load(code)
    shared_key = loaded.checked_key(key)
    if file == "-":
        note_input("/dev/stdin")
    with (
        open(0, "rb", closefd=False) if file == "-" else open_input(file, "file") as source,
        party.data_only(),
    ):
        report = (Payload(loaded) if on_air else loaded).report(eves)

        def job(progress: "Progress") -> "Outcome":
            secrecy = {"secrecy": report.to_json()}

            def tell(figures: dict[str, Any]) -> None:
                progress(figures | secrecy)

            outcome = send(
                source, code=loaded, key=shared_key, repair=repair, idle=idle, progress=tell
            )
            shared.warn_of_total(report, outcome.figures["frames"])
            return replace(outcome, figures=outcome.figures | secrecy)

        def describe(final: dict[str, Any]) -> str:
            sent = "read {bytes:,} bytes and made {frames:,} frames".format_map(final)
            if peaks := final.get("clipped_peaks"):
                sent += f"; {peaks:,} peaks went beyond full scale, which the report does not cover"
            total = shared.describe_total(report, final["frames"], details)
            return f"{report.describe(details)}\n{total}\nAlice {sent}."

        shared.warn(report)
        return party.play("alice", figures, job, describe)
