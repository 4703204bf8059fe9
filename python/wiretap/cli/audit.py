import click

from . import shared


@click.command()
@click.argument("code")
@shared.eve
@click.option("--seed", type=click.IntRange(min=0), default=0, help="For any simulation it runs.")
@shared.as_json
def command(code: str, eve: str | None, seed: int, as_json: bool) -> None:
    """Work out what Eve learns from one frame of CODE."""
    from ..link.codefile import load_code

    with shared.progress_bar("Auditing"):
        report = load_code(code).audit(eve, seed)
    shared.show(as_json, report.to_json(), report)
    if report.meets_target is False:
        shared.say(f"warning: {report.verdict}")
