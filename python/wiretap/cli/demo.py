import tempfile
from dataclasses import replace
from pathlib import Path

import click

from ..core.files import write_whole
from . import shared


@click.command()
@click.option("--out", metavar="F", default="gr-wiretap-demo.png", help="Where to write the PNG.")
@shared.code
@shared.bobs
@shared.eves
@shared.eve_attack
@shared.as_json
def command(
    out: str,
    code: str,
    bobs: tuple[str, ...],
    eves: tuple[str, ...],
    eve_attack: str | None,
    as_json: bool,
) -> int:
    """Send a built-in picture, and draw what Bob and Eve got."""
    from ..flowgraphs import demo_figure

    loaded = shared.attacked(code, eve_attack)
    with write_whole(out) as png, tempfile.TemporaryDirectory() as folder:
        picture, sent = demo_figure.postcard(loaded), Path(folder, "postcard")
        sent.write_bytes(picture.tobytes())
        transfer = shared.send_with_progress(sent, f"{sent}.bob", loaded, bobs, eves, overhear=True)
        delivery = transfer.delivery
        views = delivery.path.read_bytes() if delivery.path else b"", transfer.overheard or b""
        demo_figure.draw(png, loaded, picture, views, transfer.point, transfer.report)
    transfer = replace(transfer, delivery=replace(delivery, path=Path(out)))
    shared.show(as_json, transfer.to_json(), shared.describe_transfer(transfer))
    if not delivery.complete:
        shared.say(f"Bob lost {transfer.lost_frames:,} of {transfer.point.frames:,} frames")
    shared.say(f"wrote {out}")
    return int(not delivery.complete)
