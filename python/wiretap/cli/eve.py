from typing import Any

import click

from . import party, shared


def _describe(figures: dict[str, Any]) -> str:
    parts = [
        "{sound_frames:,} of {frames:,} frames passed their checksum, and {missed_frames:,} more "
        "were missed".format_map(figures)
    ]
    if errors := figures["errors"]:
        parts.append("bit error rate {ber:.3g} over {frames:,} frames".format_map(errors))
    return f"{'; '.join(parts)}. One decoder's failure is no measure of secrecy."


@click.command()
@shared.code
@shared.eve_attack
@click.option(
    "--channel", metavar="CH", type=shared.CHANNEL, help="Eve's channel; by default the code's own."
)
@party.address("--from", "source", party.EVES_SAMPLES, "Where to connect for the samples.")
@click.option("--bits", metavar="ADDR", help="Count errors against `alice --reveal-bits ADDR`.")
@party.idle("no frame has come")
@party.figures("eve")
def command(
    code: str,
    eve_attack: str | None,
    channel: str | None,
    source: str,
    bits: str | None,
    idle: float,
    figures: str,
) -> int:
    """Attack Eve's samples, and report what she can learn."""
    from ..flowgraphs.sockets.eve import run_eve

    loaded = shared.attacked(code, eve_attack)
    report = loaded.report(channel)
    return party.play(
        "eve",
        figures,
        lambda progress: run_eve(source, loaded, report, idle=idle, bits=bits, progress=progress),
        lambda final: f"{_describe(final)}\n\n{report}",
    )
