import click

from ..options import shared


@click.command()
@click.option(
    "--device", metavar="ARGS", help="Also look for this radio's driver. No radio is opened."
)
@shared.as_json
def command(device: str | None, as_json: bool) -> int:
    """Check the installation."""
    from .health import run_checks

    checks = run_checks(device)
    lines = [f"{'ok  ' if check.ok else 'FAIL'}  {check.name}: {check.detail}" for check in checks]
    healthy = all(check.ok for check in checks)
    summary = {"ok": healthy, "checks": [check._asdict() for check in checks]}
    shared.show(as_json, summary, "\n".join(lines))
    return 0 if healthy else 1
