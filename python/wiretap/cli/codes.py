import click

from .options import shared


@click.command()
@shared.as_json
def command(as_json: bool) -> None:
    """List the bundled codes."""
    from ..catalog.codes import bundled_names
    from ..formats.codefile import fingerprint

    entries = []
    lines = [f"{'name':24}{'symbols':>9}{'secret bits':>13}{'rate':>8}  leakage, bits a frame"]
    for name in bundled_names():
        code = shared.load(name)
        report = code.report()
        about = {"name": name, "scheme": code.scheme, "fingerprint": fingerprint(code)}
        origin = {"bob": str(code.design.bob), "command": code.design.command}
        entries.append(about | origin | report.to_json())
        shown = report.grade in ("strong", "weak")
        lines.append(
            f"{name:24}{code.symbols:9,}{code.secret_bits:13,}{code.secret_rate:8.4f}  "
            f"{report.leakage_bits if shown else 'no guarantee'}"
        )
    shared.show(as_json, {"codes": entries}, "\n".join([*lines, shared.BUNDLED_SEED]))
