import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..core.errors import require
from ..core.files import write_whole
from .options import shared
from .options.parsing import given, warn_unused
from .options.radio import require_frequency

_LIVE_CODE = "qam"


def _radios(
    device: str | None,
    frequency: float | None,
    rate: float,
    bandwidth: float | None,
    tx_gain: float,
    rx_gain: float,
) -> Any:
    from ..flowgraphs.radio.device import Radio

    if device is None:
        wanted = given("frequency", "rate", "bandwidth", "tx_gain", "rx_gain")
        require(not wanted, "a radio needs both --device and --frequency")
        return None
    require_frequency(device, frequency)
    radio = Radio(device, frequency, rate if given("rate") else None, bandwidth=bandwidth)
    return replace(radio, gain=tx_gain), replace(radio, gain=rx_gain)


@click.command()
@click.option("--out", metavar="F", default="gr-wiretap-demo.png", help="Where to write the PNG.")
@click.option(
    "--code", metavar="C", default="isi-proved", show_default=True, help="A bundled name or a file."
)
@shared.bobs
@shared.eves
@shared.eve_attack
@shared.details
@shared.as_json
@click.option("--live", is_flag=True, help="Open a window with sliders; by default with `qam`.")
@click.option("--device", metavar="ARGS", help="With --live: go through this full-duplex radio.")
@click.option("--frequency", type=float, help="Of the radio, in Hz.")
@click.option("--rate", default=1e6, show_default=True, help="The radio's samples a second.")
@click.option("--bandwidth", type=float, help="In Hz; by default it fits the signal.")
@click.option("--tx-gain", type=float, help="In dB; by default the lowest.")
@click.option("--rx-gain", type=float, help="In dB; by default mid-range.")
def command(
    out: str,
    code: str,
    bobs: tuple[str, ...],
    eves: tuple[str, ...],
    eve_attack: str | None,
    details: bool,
    as_json: bool,
    live: bool,
    **tuning: Any,
) -> int:
    """Send a built-in picture, and draw what Bob and Eve got."""
    from ..figures import demo as demo_figure
    from ..figures.postcard import postcard

    if live:
        from ..flowgraphs.live import show

        warn_unused(("out", "details", "as_json", "eve_attack"), "with --live")
        radios = _radios(**tuning)
        return show(code if given("code") else _LIVE_CODE, bobs, eves, radios)
    require(not (flags := given(*tuning)), f"{' and '.join(flags)}: only with --live")
    loaded = shared.load(code).attacked_by(eve_attack)
    with write_whole(out) as png, tempfile.TemporaryDirectory() as folder:
        picture, sent = postcard(loaded), Path(folder, "postcard")
        sent.write_bytes(picture.tobytes())
        transfer = shared.send_with_progress(sent, f"{sent}.bob", loaded, bobs, eves, overhear=True)
        delivery = transfer.delivery
        views = delivery.path.read_bytes() if delivery.path else b"", transfer.overheard or b""
        demo_figure.draw(png, loaded, picture, views, transfer.point, transfer.report)
    transfer = replace(transfer, delivery=replace(delivery, path=Path(out)))
    shared.show(as_json, transfer.to_json(), shared.describe_transfer(transfer, details))
    if not delivery.complete:
        shared.say(f"Bob lost {transfer.lost_frames:,} of {transfer.point.frames:,} frames")
    shared.say(f"wrote {out}")
    return 0 if delivery.complete else 1
