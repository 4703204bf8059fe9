"""Belief propagation, in turns with the detector when that helps (turbo decoding)."""

from typing import NamedTuple

import numpy as np

from .. import _kernels
from ..core.arrays import Array
from ..core.linear import Evidence
from ..core.workers import checkpoint
from .erasures import fill_erasures, only_erasures
from .matrix import ParityChecks


class Outcome(NamedTuple):
    """[frames, columns] decisions, whether each frame is a codeword, and the rounds it took."""

    words: Array
    solved: Array
    rounds: Array


class _ColumnEvidence(Evidence):
    """Evidence on every column in order, from that on the `sent` ones and from `known` LLRs."""

    def __init__(self, evidence: Evidence, sent: Array, known: Array) -> None:
        self._evidence, self._sent, self._known = evidence, sent, known
        self.frames, self.iterative = evidence.frames, evidence.iterative

    def llrs(self, frames: Array, priors: Array | None = None) -> Array:
        priors = None if priors is None else np.take(priors, self._sent, axis=1)
        llrs = self._evidence.llrs(frames, priors)
        return _by_column(llrs, self._sent, self._known.shape[1]) + self._known[frames]


def _by_column(llrs: Array, sent: Array, width: int) -> Array:
    if np.array_equal(sent, np.arange(width)):
        return llrs
    # Looking each column up is much faster than scattering; unsent ones read a zero at the end.
    source = np.full(width, len(sent))
    source[sent] = np.arange(len(sent))
    return np.take(np.pad(llrs, ((0, 0), (0, 1))), source, axis=1)


def turbo_decode(
    checks: ParityChecks,
    sent: Array,
    evidence: Evidence,
    known: Array | None = None,
    *,
    wanted: Array | None = None,
    quick: bool = False,
) -> Outcome:
    """Decodes each frame until it is a codeword or stops changing, in at most 100 rounds.

    A round is six layered iterations and, where that helps, a pass of the detector. A frame whose
    bits are all either certain or erased is solved exactly instead.

    Args:
        sent: the columns that `evidence` speaks of, in its order.
        known: [frames, columns] LLRs from elsewhere, such as what Frank is told.
        wanted: the columns to return, if not all. They must determine the codeword.
        quick: as in `LdpcCode`.
    """
    every = np.arange(checks.width, dtype=np.int32)
    if known is not None:
        evidence, sent = _ColumnEvidence(evidence, sent, known), every
    evidence, coset = evidence.unshifted()
    flips = np.empty(0, np.uint8) if coset is None else coset
    columns = every if wanted is None else wanted
    decoder = _kernels.LdpcDecoder(checks.kernel, sent, flips, columns, quick)
    llrs = evidence.all_llrs()
    if evidence.iterative:

        def detect(frames: Array, priors: Array) -> Array:
            checkpoint()
            return evidence.llrs(frames, priors)

        return Outcome(*decoder.turbo_decode(llrs, detect))

    exact = only_erasures(llrs)
    if not exact.any():
        return Outcome(*decoder.decode(llrs, checkpoint))
    seen = llrs if exact.all() else llrs[exact]
    seen = seen if coset is None else np.where(coset, -seen, seen)
    (words, solved), possible = fill_erasures(checks, _by_column(seen, sent, checks.width))
    frames = len(llrs)
    outcome = Outcome(
        np.empty((frames, len(columns)), np.uint8), np.empty(frames, bool), np.zeros(frames, int)
    )
    outcome.words[exact] = words if wanted is None else np.take(words, wanted, axis=1)
    outcome.solved[exact] = solved
    noisy = ~exact
    noisy[exact] = ~possible
    for whole, part in zip(outcome, decoder.decode(llrs[noisy], checkpoint), strict=True):
        whole[noisy] = part
    return outcome
