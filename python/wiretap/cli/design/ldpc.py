"""The LDPC codes that may come from a matrix of one's own."""

from functools import cache, partial
from typing import Any

import click

from ...core.errors import require
from ..options.parsing import given, warn_unused
from . import common

_READING = ("lifting", "first", "variables")


@click.command("two-edge")
@common.bob
@common.eve
@click.option("--length", type=int, help="Symbols in a block. Needed unless --h1 gives it.")
@common.out
@common.errors
@click.option(
    "--equivocation", default=0.99, show_default=True, help="The share that Eve must not learn."
)
@click.option(
    "--table",
    type=click.Choice(["II", "III"], case_sensitive=False),
    help="Take the paper's degrees, for an Eve with 0.6 or 0.75 erasures.",
)
@click.option(
    "--split",
    metavar="DEGREES",
    help="Split an ordinary ensemble by Theorem II.1. Edge fractions, as in 4:0.6,6:0.4/8.",
)
@click.option("--h1", metavar="FILE", help="Your own checks of the code that Bob decodes.")
@click.option("--h2", metavar="FILE", help="Your own checks whose syndrome is the message.")
@click.option("--lifting", type=int, help="The block size of base matrices with no header.")
@click.option(
    "--first",
    type=click.Choice(["columns", "rows"]),
    help="What alist files list first, where that is unclear.",
)
@click.option(
    "--variable",
    "variables",
    metavar="NAME",
    multiple=True,
    help="Twice: the names of H1 and H2 in .mat or .npz files.",
)
@common.reporting
def two_edge(
    length: int | None,
    table: str | None,
    split: str | None,
    h1: str | None,
    h2: str | None,
    **options: Any,
) -> None:
    """A two-edge-type LDPC code, made for erasure channels."""
    from ...schemes.two_edge import TwoEdgeEnsemble, design_two_edge
    from ...schemes.two_edge.given import TABLES, from_ensemble, parse_split

    sources, reading = given("table", "split", "h1"), {name: options.pop(name) for name in _READING}
    require(len(sources) < 2, f"{' and '.join(sources)} each give the code; choose one")
    require((h1 is None) == (h2 is None), "give --h1 and --h2 together")
    if h1 is not None and h2 is not None:
        common.deliver(_own_matrices(h1, h2, length, **reading), **options)
        return
    require(length is not None, "give --length, or your own --h1 and --h2")
    warn_unused(_READING, "without --h1 and --h2")
    make: Any = design_two_edge
    if table:
        make = partial(from_ensemble, TwoEdgeEnsemble.from_paper(TABLES[table]))
    elif split is not None:
        make = partial(from_ensemble, parse_split(split))
    common.deliver(make, length=length, **options)


def _own_matrices(
    h1: str, h2: str, length: int | None, variables: tuple[str, ...], **reading: Any
) -> Any:
    from ...formats.matrices.matrix_file import read_matrix
    from ...schemes.two_edge.given import from_matrices

    require(len(variables) in (0, 2), "give --variable twice: for H1, and then for H2")

    # Once for all the Eves, and only after the output is known to be writable.
    @cache
    def matrices() -> list[Any]:
        names = zip((h1, h2), variables or (None, None), strict=True)
        both = [read_matrix(path, variable=name, **reading) for path, name in names]
        width = both[0].width
        require(length in (None, width), f"--length is {length}, but H1 has {width:,} columns")
        return both

    return lambda **options: from_matrices(*matrices(), **options)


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
@common.reporting
def hashed(matrix: str, **options: Any) -> None:
    """A wiretap code from your own parity-check matrix."""
    from ...catalog.own_matrix import design_hashed
    from ...formats.matrices.matrix_file import read_ldpc_code

    reading = {name: options.pop(name) for name in ("lifting", "first", "variable")}
    # Once for all the Eves, and only after the output is known to be writable.
    code = cache(lambda: read_ldpc_code(matrix, **reading))
    common.deliver(lambda **given: design_hashed(matrix=code(), **given), **options)
