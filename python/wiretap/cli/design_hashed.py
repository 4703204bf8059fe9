from collections.abc import Callable
from typing import Any

import click

from . import design, shared


@click.command()
@click.option(
    "--matrix",
    metavar="FILE",
    required=True,
    help="Parity checks: alist, SciPy .npz, Matrix Market or a quasi-cyclic base matrix.",
)
@design.bob
@design.eve
@click.option(
    "--length", type=int, help="Symbols in a block, rounded down to codewords; by default one."
)
@design.out
@design.target
@click.option("--lifting", type=int, help="The block size of a base matrix with no header.")
@click.option(
    "--first",
    type=click.Choice(["columns", "rows"]),
    help="What an alist file lists first, where that is unclear.",
)
@design.seed
@shared.as_json
def command(matrix: str, out: str, as_json: bool, **given: Any) -> None:
    """A wiretap code from your own parity-check matrix."""
    import numpy as np

    from ..core.files import require_other_file
    from ..ldpc.matrix_file import read_ldpc_code
    from ..schemes import WiretapCode
    from ..schemes.own_matrix import design_hashed

    require_other_file(matrix, out)
    lifting, first, seed = given.pop("lifting"), given.pop("first"), given.pop("seed")

    def make(progress: Callable[[str], None]) -> WiretapCode:
        code = read_ldpc_code(matrix, lifting=lifting, first=first)
        rng = seed and np.random.default_rng(seed)
        return design_hashed(matrix=code, rng=rng, progress=progress, **given)

    design.deliver(make, out, as_json)
