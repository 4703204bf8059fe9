import os
from contextlib import ExitStack
from itertools import pairwise

import click

from ..core.errors import require
from .options import shared

_FOREIGN_SEED = (
    "No audit can vouch for a seed: if this file is someone else's, use a copy from "
    "`gr-wiretap reseed`."
)


def _eves_named(history: str) -> list[str]:
    """By the last command that named any. A code keeps an array's taps, and not its angle."""
    for step in reversed(history.split("; ")):
        words = [word.strip("'") for word in step.split()]
        if texts := [text for flag, text in pairwise(words) if flag == "--eve"]:
            return texts
    return []


@click.command()
@click.argument("code")
@shared.eves
@shared.bobs
@click.option("--seed", type=click.IntRange(min=0), default=0, help="For any simulation it runs.")
@click.option(
    "--plot",
    metavar="[F]",
    is_flag=False,
    flag_value="audit.png",
    help="Draw where Eve may stand: .png, .pdf or .svg; by default audit.png.",
)
@shared.details
@shared.as_json
def command(
    code: str,
    eves: tuple[str, ...],
    bobs: tuple[str, ...],
    seed: int,
    plot: str | None,
    details: bool,
    as_json: bool,
) -> None:
    """Work out what Eve learns from one frame of CODE."""
    from ..catalog.codes import bundled_names
    from ..channels.text import array_among
    from ..core.files import write_whole

    loaded, form = shared.load(code).heard_by(bobs), os.path.splitext(plot or "")[1][1:].lower()
    require(form in ("png", "pdf", "svg") or plot is None, "a plot is a .png, .pdf or .svg file")
    with ExitStack() as files, shared.progress_bar("Auditing") as update:
        picture = None if plot is None else files.enter_context(write_whole(plot))
        report = loaded.audit(eves, seed)
        if picture:
            from ..figures.margin import draw_margin

            texts = eves or _eves_named(loaded.design.command)
            draw_margin(picture, form, loaded, report, array_among(texts), update)
    shared.show(as_json, report.to_json(), report.describe(details))
    if loaded.has_seed:
        click.echo(shared.BUNDLED_SEED if code in bundled_names() else _FOREIGN_SEED, err=as_json)
    shared.warn(report)
