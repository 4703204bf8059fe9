"""Belief propagation, in turns with the detector when that helps (turbo decoding)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import _kernels
from ..core.arrays import Array
from ..core.linear import Evidence
from ..core.workers import checkpoint
from .erasures import fill_erasures, only_erasures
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

    A frame whose bits are all either certain or erased is solved exactly instead.

    Args:
        sent: the columns that `evidence` speaks of, in its order.
        known: [frames, columns] LLRs from elsewhere, such as what Frank is told.
    """
    # Looking each column up is much faster than scattering; unsent ones read a zero at the end.
    source = np.full(checks.width, len(sent))
    source[sent] = np.arange(len(sent))
    in_order = len(sent) == checks.width and (source == np.arange(checks.width)).all()

    def observe(frames: Array, extrinsic: Array | None) -> Array:
        llrs = evidence.llrs(
            frames, None if extrinsic is None else np.take(extrinsic, sent, axis=1)
        )
        if not in_order:
            llrs = np.take(np.pad(llrs, ((0, 0), (0, 1))), source, axis=1)
        return llrs if known is None else llrs + known[frames]

    frames = np.arange(evidence.frames)
    llrs = observe(frames, None)
    if evidence.iterative:
        return _propagate(checks, llrs, observe)
    outcome, noisy = _blank(*llrs.shape), ~only_erasures(llrs)
    if not noisy.all():
        exact = ~noisy
        decoded, possible = fill_erasures(checks, llrs[exact] if noisy.any() else llrs)
        outcome.words[exact], outcome.solved[exact], noisy[exact] = *decoded, ~possible
    if noisy.any():
        for whole, part in zip(outcome, _propagate(checks, llrs[noisy], None), strict=True):
            whole[noisy] = part
    return outcome


def _blank(frames: int, width: int) -> Outcome:
    words = np.zeros((frames, width), np.uint8)
    return Outcome(words, np.zeros(frames, bool), np.zeros(frames, int))


def _propagate(
    checks: ParityChecks, llrs: Array, observe: Callable[[Array, Array], Array] | None
) -> Outcome:
    """`observe(frames, extrinsic)` gives those frames' new LLRs; without it, they stay."""
    frames = len(llrs)
    decoder, outcome = _kernels.BeliefPropagation(checks.kernel, frames), _blank(*llrs.shape)
    level, idle, active = np.zeros(frames), np.zeros(frames, int), np.arange(frames)
    for number in range(ROUNDS):
        checkpoint()
        # Min-sum goes first where it does no harm: it finishes easy frames, and starts the rest.
        min_sum = observe is None and number == 0
        extrinsic, bits, solved = decoder.run(llrs, ITERATIONS, min_sum)
        # On weak evidence the checks can settle on a near neighbour of the right codeword. The
        # detector sees through that at once, so a codeword must last one more round.
        settled = solved[active]
        if observe:
            unchanged = (outcome.words[active] == bits[active]).all(axis=1)
            settled = settled & outcome.solved[active] & unchanged
        outcome.words[active], outcome.solved[active] = bits[active], solved[active]
        outcome.rounds[active] += 1

        active = active[~settled]
        size = np.minimum(np.abs(llrs[active] + extrinsic[active]), np.float32(1e3))
        confidence = (size / (size + 2)).mean(axis=1)
        moved = (np.abs(confidence - level[active]) > _MOVEMENT) | solved[active]
        idle[active] = np.where(moved, 0, idle[active] + 1)
        level[active] = np.where(moved, confidence, level[active])
        active = active[idle[active] < _PATIENCE]
        if not active.size:
            break
        if observe:
            llrs[active] = observe(active, extrinsic[active])
    return outcome
