import click

from ..core.errors import InputError
from .options import shared


@click.command()
@click.argument("code")
@shared.eve
@click.option("--frames", default=200, show_default=True, help="Frames to simulate.")
@shared.seed
@shared.as_json
def command(code: str, eve: str | None, frames: int, seed: int | None, as_json: bool) -> None:
    """Tell Eve the message; see if she finds the random bits.

    CODE is a chained polar code. This is the check behind the paper's weak secrecy.
    """
    from ..schemes.polar import ChainedPolarCode
    from ..schemes.polar.backward import check_backward

    loaded = shared.load(code)
    if not isinstance(loaded, ChainedPolarCode):
        raise InputError(f"the backward decoder is for polar codes, not a {loaded.scheme} code")
    with shared.progress_bar("Decoding") as update:
        check = check_backward(loaded, eve, frames=frames, seed=seed, progress=update)
    shared.show(as_json, check.to_json(), check)
