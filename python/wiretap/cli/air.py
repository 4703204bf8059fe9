from typing import Any

import click

from .options import party, shared


@click.command()
@shared.code
@shared.bobs
@shared.eve
@party.address("--from", "from_alice", party.SYMBOLS, "Where to connect for Alice's symbols.")
@party.address("--to-bob", "to_bob", party.BOBS_SAMPLES, "Where to bind for Bob's samples.")
@party.address("--to-eve", "to_eve", party.EVES_SAMPLES, "Where to bind for Eve's samples.")
@click.option("--receivers", default=1, help="How many of several receivers to wait for.")
@party.tags
@party.idle("no frame has passed")
@party.figures("air")
def command(bobs: tuple[str, ...], figures: str, **options: Any) -> int:
    """Put Alice's symbols through Bob's channel and Eve's."""
    from ..flowgraphs.sockets.processes import run_air

    return party.play(
        "air",
        figures,
        lambda progress: run_air(bob=bobs, progress=progress, **options),
        "passed {frames:,} frames to Bob, and dropped {eve_dropped:,} of Eve's".format_map,
    )
