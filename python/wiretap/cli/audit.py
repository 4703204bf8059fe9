import click

from . import shared


@click.command()
@click.argument("code")
@shared.eves
@shared.bobs
@click.option("--seed", type=click.IntRange(min=0), default=0, help="For any simulation it runs.")
@shared.as_json
def command(
    code: str, eves: tuple[str, ...], bobs: tuple[str, ...], seed: int, as_json: bool
) -> None:
    """Work out what Eve learns from one frame of CODE."""
    from ..formats.codefile import load_code

    with shared.progress_bar("Auditing"):
        report = load_code(code).heard_by(bobs).audit(eves, seed)
    shared.show(as_json, report.to_json(), report)
    shared.warn(report)
