import click

from .design import common as design
from .options import shared


@click.command()
@click.argument("code")
@shared.out("the new code file")
@shared.as_json
def command(code: str, out: str, as_json: bool) -> None:
    """Copy CODE with a new public seed, drawn by the operating system.

    A file is audited again too, since the report that it keeps may be anyone's.
    """
    from ..catalog.codes import bundled_names
    from ..core.files import Draft
    from ..formats.codefile import fingerprint

    fresh = shared.load(code).reseeded()
    if code not in bundled_names():
        with Draft(out), shared.progress_bar("Auditing"):
            fresh = fresh.audited()
    design.save(fresh, out, ["gr-wiretap", "reseed", code, "--out", out], fresh.design.command)
    summary = {"output": out, "fingerprint": fingerprint(fresh)}
    shared.show(as_json, summary, f"wrote {out}, fingerprint {summary['fingerprint']}")
    shared.warn(fresh.report())
