from typing import TYPE_CHECKING, Any

import click

from .options import party, radio, shared

if TYPE_CHECKING:
    from ..flowgraphs.parties import Outcome, Progress
    from ..flowgraphs.radio.antenna import Listening
    from ..secrecy import SecrecyReport


_PASSED = "{sound_frames:,} of {frames:,} frames passed their checksum"
_NO_MEASURE = "One decoder's failure is no measure of secrecy."


def _describe(figures: dict[str, Any]) -> str:
    parts = [(_PASSED + ", and {missed_frames:,} more were missed").format_map(figures)]
    if errors := figures["errors"]:
        parts.append("bit error rate {ber:.3g} over {frames:,} frames".format_map(errors))
    return f"{'; '.join(parts)}. {_NO_MEASURE}"


def _on_air(listening: "Listening", code: str, idle: float, figures: str, details: bool) -> int:
    from ..flowgraphs.radio.listeners import eve_on_air

    loaded = shared.load(code)
    report: SecrecyReport | None = None

    def job(progress: "Progress") -> "Outcome":
        nonlocal report
        outcome, report = eve_on_air(listening, loaded, idle=idle, progress=progress)
        return outcome

    def describe(final: dict[str, Any]) -> str:
        if not report:
            return "measured nothing" if final["bursts"] else "heard no burst"
        total = shared.describe_total(report, final["bursts"], details)
        return f"{report.describe(details)}\n{total}\n{_PASSED.format_map(final)}. {_NO_MEASURE}"

    with party.data_only():
        return party.play("eve", figures, job, describe)


@click.command()
@shared.code
@shared.eve_attack
@shared.channel("Eve")
@party.address("--from", "source", party.EVES_SAMPLES, "Where to connect for the samples.")
@click.option("--bits", metavar="ADDR", help="Count errors against `alice --reveal-bits ADDR`.")
@radio.listening_options
@party.idle("no frame has come")
@party.figures("eve")
@shared.details
def command(
    code: str,
    eve_attack: str | None,
    channel: str | None,
    source: str,
    bits: str | None,
    idle: float,
    figures: str,
    details: bool,
    **settings: Any,
) -> int:
    """Attack Eve's samples, and report what she can learn."""
    from ..flowgraphs.sockets.eve import run_eve

    if listening := radio.listening(**settings):
        radio.refuse(("source", "channel", "bits", "eve_attack"), "is for sockets, not for a radio")
        return _on_air(listening, code, idle, figures, details)
    loaded = shared.load(code).attacked_by(eve_attack)
    report = loaded.report(channel)
    return party.play(
        "eve",
        figures,
        lambda progress: run_eve(source, loaded, report, idle=idle, bits=bits, progress=progress),
        lambda final: f"{report.describe(details)}\n{_describe(final)}",
    )
