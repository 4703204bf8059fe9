"""Sum-product decoding, in turns with the detector when that helps (turbo decoding)."""

from typing import NamedTuple

import numpy as np

from .. import _kernels
from ..core.arrays import Array
from ..core.linear import Evidence
from ..core.workers import checkpoint
from .matrix import ParityChecks

ROUNDS = 100
"""The most passes of the detector."""

ITERATIONS = 6
"""Layered iterations in one round. For a batch they cost less than the detector's pass."""

# A frame is given up after this many rounds in which its confidence, from 0 to 1, stays put.
_PATIENCE = 3
_MOVEMENT = 3e-4


class Outcome(NamedTuple):
    """[frames, columns] decisions, whether each frame is a codeword, and the rounds it took."""

    words: Array
    solved: Array
    rounds: Array


def turbo_decode(
    checks: ParityChecks, sent: Array, evidence: Evidence, known: Array | None = None
) -> Outcome:
    """Decodes each frame until it is a codeword or stops changing.

    Args:
        sent: the columns that `evidence` speaks of, in its order.
        known: [frames, columns] LLRs from elsewhere, such as what Frank is told.
    """
    frames = evidence.frames
    decoder = _kernels.BeliefPropagation(checks.kernel, frames)
    llrs = np.zeros((frames, checks.width), np.float32) if known is None else known.copy()
    words = np.zeros((frames, checks.width), np.uint8)
    outcome = Outcome(words, np.zeros(frames, bool), np.zeros(frames, int))
    level, idle = np.zeros(frames), np.zeros(frames, int)
    # Looking each column up is much faster than scattering; unsent ones read a zero at the end.
    source = np.full(checks.width, len(sent))
    source[sent] = np.arange(len(sent))
    active, priors = np.arange(frames), None
    for turn in range(ROUNDS):
        if not active.size:
            break
        checkpoint()
        if evidence.iterative or not turn:
            seen = np.zeros((len(active), len(sent) + 1), np.float32)
            seen[:, :-1] = evidence.llrs(active, priors)
            fresh = np.take(seen, source, axis=1)
            llrs[active] = fresh if known is None else fresh + known[active]
        extrinsic, bits, solved = decoder.run(llrs, ITERATIONS)
        # On weak evidence the checks can settle on a near neighbour of the right codeword. The
        # detector sees through that at once, so a codeword must last one more round.
        settled = solved[active]
        if evidence.iterative:
            settled = settled & outcome.solved[active] & (words[active] == bits[active]).all(axis=1)
        words[active], outcome.solved[active] = bits[active], solved[active]
        outcome.rounds[active] += 1

        active = active[~settled]
        size = np.abs(llrs[active] + extrinsic[active])
        confidence = (size / (size + 2)).mean(axis=1)
        moved = (np.abs(confidence - level[active]) > _MOVEMENT) | solved[active]
        idle[active] = np.where(moved, 0, idle[active] + 1)
        level[active] = np.where(moved, confidence, level[active])
        active = active[idle[active] < _PATIENCE]
        if evidence.iterative:
            priors = np.take(extrinsic[active], sent, axis=1)
    return outcome
