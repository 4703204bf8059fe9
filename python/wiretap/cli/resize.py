from typing import Any

import click

from ..core.errors import InputError
from .design import common as design
from .options import shared


@click.command()
@click.argument("code")
@shared.eves
@click.option("--target", type=float, help="The distance, for a frame; by default the code's own.")
@design.margin_db
@design.estimate
@shared.out("the new code file")
@design.reporting
def command(
    code: str,
    eves: tuple[str, ...],
    out: str,
    seed: int | None,
    details: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Size the hash of CODE anew, for other Eves or another target."""
    from ..core.files import Draft
    from ..schemes import HashedCode

    old = shared.load(code)
    if not isinstance(old, HashedCode):
        raise InputError(f"a {old.scheme} code has no hash to resize; design a new one")
    with Draft(out), shared.progress_bar("Resizing"):
        new = old.resized(eves, rng=seed, **options)
    words = ["gr-wiretap", "resize", code, *design.options_given()]
    design.save(new, out, words, old.design.command)
    report = new.report()
    shared.show(as_json, report.to_json(), report.describe(details))
    shared.warn(report)
