from typing import Any

import click

from .options import private, shared


@click.command()
@click.argument("recording")
@shared.out("the decoded file")
@click.option("--code", metavar="C", help="By default the bundled code that the recording names.")
@click.option(
    "--channel",
    metavar="CH",
    help="What the samples went through; by default Bob's channel, or none for clean symbols.",
)
@click.option("--type", "datatype", metavar="T", help="Of a raw file: cf32, ci16_be, cu8, etc.")
@shared.key
@shared.receiver
@shared.as_json
@private.options(receives=True)
def command(recording: str, out: str, as_json: bool, **options: Any) -> int:
    """Recover a file from a RECORDING of clean or noisy symbols: SigMF, WAV or raw."""
    from ..link.offline import decode_file

    with shared.progress_bar("Decoding") as update:
        delivery = decode_file(recording, out, progress=update, **options)
    summary = {
        "received_bytes": delivery.received_bytes,
        "repaired_frames": delivery.repaired,
        "lost_bytes": delivery.lost,
        "output": delivery.path and str(delivery.path),
    }
    repairs = f"; {delivery.repaired:,} lost frames were repaired" if delivery.repaired else ""
    shared.show(as_json, summary, f"{delivery.received_bytes:,} bytes decoded{repairs}")
    if not delivery.complete:
        shared.say(delivery.describe_loss())
    return 0 if delivery.complete else 1
