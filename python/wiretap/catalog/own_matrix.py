"""Designing a hashed code over a matrix that may still be in its file."""

from collections.abc import Callable

from ..channels import ChannelLike
from ..channels.sets import EvesLike
from ..core.arrays import RngLike
from ..core.inputs import PathLike
from ..core.public import public
from ..formats.matrices.matrix_file import read_ldpc_code
from ..ldpc import LdpcCode, ParityChecks
from ..schemes import Design, HashedCode
from ..schemes.hashed.own_matrix import design_over
from ..secrecy import hashing


@public
def design_hashed(
    bob: ChannelLike,
    eve: EvesLike,
    length: int | None = None,
    *,
    matrix: ParityChecks | LdpcCode | PathLike,
    target: float = hashing.DEFAULT_TARGET,
    estimate: bool = False,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> HashedCode:
    """A wiretap code over as many whole codewords of `matrix` as fit in `length`; by default one.

    Bob's frame error rate is measured briefly. The design is refused if he loses most frames.
    """
    design, target = Design.of(bob, eve), hashing.checked_target(target)
    if isinstance(matrix, ParityChecks):
        matrix = LdpcCode.of(matrix)
    code = matrix if isinstance(matrix, LdpcCode) else read_ldpc_code(matrix)
    return design_over(
        code, design, length, target=target, estimate=estimate, rng=rng, progress=progress
    )
