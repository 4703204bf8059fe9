import click

from .options import shared


@click.command()
@shared.out("Alice's key")
@click.option("--copy", metavar="F", help="Also write the receivers' copy, which cannot send.")
@click.option("--bytes", "size", type=int, default=1 << 20, show_default=True, help="Its size.")
@shared.as_json
def command(out: str, copy: str | None, size: int, as_json: bool) -> None:
    """Make a one-time key, for the codes that need one."""
    from ..core.keys import KeyFile

    key = KeyFile.create(out, size, copy)
    summary = {"output": out, "copy": copy, "bytes": key.size, "name": key.name}
    places = f"{out}, and for the receivers in {copy}" if copy else out
    shared.show(as_json, summary, f"{key.size:,} bytes of key in {places}")
