import click

from . import shared


@click.command()
@click.argument("code")
@shared.bobs
@shared.eve
@shared.eve_attack
@click.option("--frames", type=click.IntRange(min=1), required=True, help="Frames to send.")
@shared.seed
@shared.as_json
def command(
    code: str,
    bobs: tuple[str, ...],
    eve: str | None,
    eve_attack: str | None,
    frames: int,
    seed: int | None,
    as_json: bool,
) -> None:
    """Measure Bob's and Eve's error rates with CODE."""
    from ..link.simulation import simulate

    with shared.progress_bar("Simulating") as update:
        point = simulate(
            shared.attacked(code, eve_attack),
            bobs,
            eve,
            frames=frames,
            seed=seed,
            progress=lambda point: update(point.frames, frames, shared.live_figures(point)),
        )
    shared.show(as_json, {"points": [point.to_json()]}, shared.describe_point(point))
