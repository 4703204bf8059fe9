from functools import cache
from typing import Any

import click

from ..options import shared
from . import common


@click.command()
@click.option(
    "--matrix",
    metavar="FILE",
    required=True,
    help="Parity checks: alist, dense text, .npy, .npz, .mat, Matrix Market or a base matrix.",
)
@common.bob
@common.eve
@click.option(
    "--length", type=int, help="Symbols in a block, rounded down to codewords; by default one."
)
@common.out
@common.target
@common.estimate
@click.option("--lifting", type=int, help="The block size of a base matrix with no header.")
@click.option(
    "--first",
    type=click.Choice(["columns", "rows"]),
    help="What an alist file lists first, where that is unclear.",
)
@click.option(
    "--variable", metavar="NAME", help="Which matrix of a .mat or .npz file; by default H."
)
@common.seed
@shared.details
@shared.as_json
def command(matrix: str, **options: Any) -> None:
    """A wiretap code from your own parity-check matrix."""
    from ...catalog.own_matrix import design_hashed
    from ...formats.matrices.matrix_file import read_ldpc_code

    reading = {name: options.pop(name) for name in ("lifting", "first", "variable")}
    # Once for all the Eves, and only after the output is known to be writable.
    code = cache(lambda: read_ldpc_code(matrix, **reading))
    common.deliver(lambda **given: design_hashed(matrix=code(), **given), **options)
