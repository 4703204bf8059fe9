import click
import numpy as np

from . import design, shared


@click.command()
@click.option(
    "--bob", "bobs", metavar="CH", multiple=True, required=True, help="Twice: each receiver's."
)
@design.eve
@design.length
@design.out
@click.option("--blocks", default=8, show_default=True, help="Blocks in a chain, which is a frame.")
@design.errors
@click.option("--leakage", default=1e-3, show_default=True, help="Bits a frame, at most.")
@design.seed
@shared.as_json
def command(
    bobs: tuple[str, ...],
    eve: str,
    length: int,
    out: str,
    blocks: int,
    errors: float,
    leakage: float,
    seed: int | None,
    as_json: bool,
) -> None:
    """A chained polar code for two receivers, who share a key with Alice."""
    from ..schemes.broadcast import design_broadcast

    rng = None if seed is None else np.random.default_rng(seed)
    design.deliver(
        lambda progress: design_broadcast(
            bobs,
            eve,
            length,
            blocks=blocks,
            errors=errors,
            leakage=leakage,
            rng=rng,
            progress=progress,
        ),
        out,
        as_json,
    )
