import shlex
from dataclasses import replace

import click

from .options import shared


@click.command()
@click.argument("code")
@shared.out("the new code file")
@shared.as_json
def command(code: str, out: str, as_json: bool) -> None:
    """Copy CODE with a new public seed, drawn by the operating system.

    A file is audited again too, since the report that it keeps may be anyone's.
    """
    from ..catalog.codes import bundled_names, load_code
    from ..core.files import Draft
    from ..formats.codefile import fingerprint, save_code

    fresh = load_code(code).reseeded()
    if code not in bundled_names():
        with Draft(out), shared.progress_bar("Auditing"):
            fresh = fresh.audited()
    step = shlex.join(["gr-wiretap", "reseed", code, "--out", out])
    history = "; ".join(filter(None, (fresh.design.command, step)))
    save_code(replace(fresh, design=replace(fresh.design, command=history)), out)
    summary = {"output": out, "fingerprint": fingerprint(fresh)}
    shared.show(as_json, summary, f"wrote {out}, fingerprint {summary['fingerprint']}")
    shared.warn(fresh.report())
