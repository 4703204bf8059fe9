"""Eve's equivocation over every erasure pattern of a short code."""

import numpy as np

from ...core.arrays import Array
from ...core.workers import checkpoint
from ...ldpc import ParityChecks

MOST_LISTED_SYMBOLS = 24
"""Listing the patterns of so many takes a few seconds and about 200 MB."""


def _subset_sums(values: Array) -> Array:
    """[2^n]: for each subset of the n places, named by its bits, the sum of their values."""
    sums = np.zeros(1, np.uint8)
    for value in values.astype(np.uint8):
        sums = np.concatenate([sums, sums + value])
    return sums


def _free_bits(checks: ParityChecks) -> Array:
    """[2^n]: for each pattern, log2 of how many codewords are zero outside its erasures."""
    is_codeword = np.ones(1 << checks.width, bool)
    for row in np.unique(checks.to_sparse().toarray(), axis=0):
        checkpoint()
        is_codeword &= _subset_sums(row) & 1 == 0
    counts = is_codeword.astype(np.float32)
    for place in range(checks.width):
        halves = counts.reshape(-1, 2, 1 << place)
        halves[:, 1] += halves[:, 0]
    return np.rint(np.log2(counts, out=counts), out=counts).astype(np.uint8)


def equivocation_by_erasures(fine: ParityChecks, both: ParityChecks) -> Array:
    """[n + 1]: the mean, in bits, over all patterns with each number of erasures.

    Of the words that agree with what Eve heard, those that `both` allows too share one message.
    """
    unknown = _free_bits(fine) - _free_bits(both)
    erasures = _subset_sums(np.ones(fine.width))
    return np.array([unknown[erasures == count].mean() for count in range(fine.width + 1)])
