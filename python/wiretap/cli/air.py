import click

from .options import party, shared


@click.command()
@shared.code
@shared.bobs
@shared.eve
@party.address("--from", "source", party.SYMBOLS, "Where to connect for Alice's symbols.")
@party.address("--to-bob", "to_bob", party.BOBS_SAMPLES, "Where to bind for Bob's samples.")
@party.address("--to-eve", "to_eve", party.EVES_SAMPLES, "Where to bind for Eve's samples.")
@click.option("--receivers", default=1, help="How many of several receivers to wait for.")
@party.tags
@party.idle("no frame has passed")
@party.figures("air")
def command(
    code: str,
    bobs: tuple[str, ...],
    receivers: int,
    eve: str | None,
    source: str,
    to_bob: str,
    to_eve: str,
    tags: bool,
    idle: float,
    figures: str,
) -> int:
    """Put Alice's symbols through Bob's channel and Eve's."""
    from ..flowgraphs.sockets.processes import run_air

    return party.play(
        "air",
        figures,
        lambda progress: run_air(
            source,
            to_bob,
            to_eve,
            code,
            bobs,
            eve,
            receivers=receivers,
            idle=idle,
            tags=tags,
            progress=progress,
        ),
        "passed {frames:,} frames to Bob, and dropped {eve_dropped:,} of Eve's".format_map,
    )
