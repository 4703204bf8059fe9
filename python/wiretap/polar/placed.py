"""A polar code of any length, for bits that are not all heard equally well."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..core.arrays import Array, Rng, frozen_indices, settle
from ..core.errors import require
from ..core.linear import CERTAIN, Decoded, Evidence, FixedEvidence, LinearCode
from .code import PolarCode


@dataclass(frozen=True, eq=False)
class PlacedPolarCode(LinearCode):
    """Sent bit j is bit `sent[j]` of a word. Its later bits are always 0, and stay behind."""

    code: PolarCode
    sent: Array

    def __post_init__(self) -> None:
        require(isinstance(self.code, PolarCode), "only a polar code can be placed")
        settle(self, sent=frozen_indices(self.sent, np.size(self.sent), "the sent bits"))
        fits = self.code.information[-1] < self.length <= self.code.size
        require(fits, "the bits that are not sent must be frozen")

    @property
    def dimension(self) -> int:
        return self.code.dimension

    @property
    def length(self) -> int:
        return len(self.sent)

    def encode(self, message: Array) -> Array:
        return self.code.encode(message).take(self.sent, axis=1)

    def decode(self, evidence: Evidence) -> Decoded:
        llrs = np.full((evidence.frames, self.code.size), -CERTAIN, np.float32)
        llrs[:, self.sent] = evidence.all_llrs()
        return self.code.decode(FixedEvidence(llrs))


def _log_error_rates(means: Array) -> Array:
    """Of each bit of u under SC, if every LLR is Gaussian with these means.

    A parity's LLR has a mean hyperbolic tangent that is the product of its two bits'.
    """
    table, noise = np.geomspace(1e-7, 2000, 1500), np.linspace(-40, 40, 801)[:, None]
    # 1 - E tanh(L / 2), in a form that stays accurate when it is tiny.
    spreads = np.minimum(np.sqrt(2 * table), 2)
    kernel = np.exp(-((noise * spreads) ** 2) / (4 * table))
    area = (kernel / np.cosh(noise * spreads / 2)).sum(axis=0) * 0.1 * spreads
    doubts = np.minimum(np.log(area / np.sqrt(4 * np.pi * table)) - table / 4, -1e-9)
    blocks = means[None]
    while blocks.shape[1] > 1:
        first, second = np.hsplit(blocks, 2)
        a, b = (np.interp(each, table, doubts) for each in (first, second))
        parity = np.interp(-np.logaddexp(a, b + np.log(-np.expm1(a))), -doubts, table)
        blocks = np.stack([parity, first + second], axis=1).reshape(-1, first.shape[1])
    return np.asarray(special.log_ndtr(-np.sqrt(blocks.ravel() / 2)))


def placement(means: Array, dimension: int, rng: Rng) -> tuple[Array, Array]:
    """For sent bits with these mean LLRs: a good `sent`, and the bits of u from the best down."""
    count, size = len(means), 1 << (len(means) - 1).bit_length()
    reversed_bits = np.array([int(f"{j:0{size.bit_length() - 1}b}"[::-1], 2) for j in range(count)])
    found = []
    for keys in (np.arange(count), reversed_bits, rng.permutation(count)):
        sent = np.argsort(keys)[np.argsort(np.argsort(means, kind="stable"))]
        word = np.full(size, 1e3)
        word[sent] = means
        errors = _log_error_rates(word)[:count]
        found.append((special.logsumexp(np.sort(errors)[:dimension]), sent, np.argsort(errors)))
    return min(found, key=lambda each: each[0])[1:]
