"""Maximum-likelihood erasure decoding: peeling, finished by elimination where peeling stalls."""

import numpy as np

from .. import _kernels
from ..core.arrays import Array
from ..core.linear import CERTAIN, Decoded
from ..core.workers import checkpoint
from .matrix import ParityChecks

_ERASED = 2


def only_erasures(llrs: Array) -> Array:
    """For each frame, whether every bit is either certain or wholly unknown."""

    def holds(part: Array) -> Array:
        return np.asarray(((part == 0) | (np.abs(part) >= CERTAIN)).all(axis=1))

    # A glance settles nearly every noisy frame.
    found = holds(llrs[:, :64])
    found[found] = holds(llrs if found.all() else llrs[found])
    return found


def fill_erasures(checks: ParityChecks, llrs: Array) -> tuple[Decoded, Array]:
    """The codewords, ok where only one fits; and for each frame whether any could fit."""
    marked = (llrs > 0).view(np.uint8) + (llrs == 0).view(np.uint8) * np.uint8(_ERASED)
    words, left = _kernels.peel(checks.kernel, marked)
    solved, possible = left == 0, left >= 0
    for frame in np.flatnonzero(left > 0):
        checkpoint()
        unknown = words[frame] == _ERASED
        # With more unknowns than equations, elimination could not single out a codeword either.
        if (marked[frame] == _ERASED).sum() <= checks.height:
            solver = checks.solver(unknown)
            (words[frame],), (possible[frame],) = solver.solve(words[frame : frame + 1])
            solved[frame] = possible[frame] and not len(solver.free_columns)
    if not solved.all():
        # Guessing zeros would seem to reveal a message that is mostly zeros.
        guesses = np.random.default_rng(0).integers(2, size=checks.width, dtype=np.uint8)
        words = np.where(words == _ERASED, guesses, words)
    return Decoded(words, solved), possible
