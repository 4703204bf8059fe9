"""Many codewords of one LDPC code as a single frame."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Array, all_in_rows, as_bits, as_count, frozen_indices, settle
from ..core.errors import require
from ..core.linear import Decoded, Evidence, LinearCode
from .code import LdpcCode
from .matrix import MAX_COLUMNS


@dataclass(frozen=True, eq=False)
class SpanningCode(LinearCode):
    """`codewords` words of `code` back to back. With an `order`, sent bit j is their bit order[j].

    This is the code of a block-diagonal matrix, but its words are handled as a batch. So the cost
    is linear in their number, they fill the SIMD lanes, and each is iterated as long as it needs.

    >>> from .matrix import ParityChecks
    >>> SpanningCode(LdpcCode.of(ParityChecks.of([[1, 1]])), 2).encode([[1, 0]])
    array([[1, 1, 0, 0]], dtype=uint8)
    """

    code: LdpcCode
    codewords: int
    order: Array | None = None

    def __post_init__(self) -> None:
        require(isinstance(self.code, LdpcCode), "only an LDPC code can be spanned")
        most = self.most_codewords(self.code)
        settle(self, codewords=as_count(self.codewords, 1, most, "the number of codewords"))
        if self.order is not None:
            order = frozen_indices(self.order, self.length, "the sent order")
            require(len(order) == self.length, "the sent order must list every bit")
            settle(self, order=order)

    @staticmethod
    def most_codewords(code: LdpcCode) -> int:
        return MAX_COLUMNS // code.checks.width

    @property
    def dimension(self) -> int:
        return self.codewords * self.code.dimension

    @property
    def length(self) -> int:
        return self.codewords * self.code.length

    @cached_property
    def _places(self) -> Array | None:
        return None if self.order is None else np.argsort(self.order)

    def as_sent(self, words: Array) -> Array:
        """[frames * codewords, bits] to [frames, length]."""
        frames = words.reshape(-1, self.length)
        return frames if self.order is None else np.take(frames, self.order, axis=1)

    def as_words(self, frames: Array) -> Array:
        """The inverse of `as_sent`."""
        words = frames if self._places is None else np.take(frames, self._places, axis=1)
        return words.reshape(-1, self.code.length)

    def encode(self, message: Array) -> Array:
        message = as_bits(message, self.dimension, "the message")
        return self.as_sent(self.code.encode(message.reshape(-1, self.code.dimension)))

    def decode(self, evidence: Evidence) -> Decoded:
        bits, ok = self.code.decode(_WordEvidence(self, evidence))
        return Decoded(
            bits.reshape(-1, self.dimension), all_in_rows(ok.reshape(-1, self.codewords))
        )


class _WordEvidence(Evidence):
    """Shows each codeword as a frame. One that has finished still lends the detector its priors."""

    def __init__(self, span: SpanningCode, evidence: Evidence) -> None:
        self._span, self._evidence = span, evidence
        self.frames, self.iterative = evidence.frames * span.codewords, evidence.iterative
        self._priors = np.zeros((evidence.frames, span.codewords, span.code.length), np.float32)

    def llrs(self, frames: Array, priors: Array | None = None) -> Array:
        span = self._span
        outer, word = np.divmod(frames, span.codewords)
        needed, row = np.unique(outer, return_inverse=True)
        if priors is not None:
            self._priors[outer, word] = priors
            priors = span.as_sent(self._priors[needed])
        return span.as_words(self._evidence.llrs(needed, priors))[row * span.codewords + word]
