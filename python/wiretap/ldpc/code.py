"""A systematic LDPC code, possibly punctured and interleaved."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _kernels
from ..core.arrays import Array, Rng, RngLike, as_bits, as_count, frozen_indices, settle
from ..core.errors import require
from ..core.linear import CERTAIN, Decoded, Evidence, LinearCode
from ..core.public import public
from .decoder import turbo_decode
from .matrix import ParityChecks
from .stages import Stage, decode_stages, split_stages


def _information_set(checks: ParityChecks, count: int, rng: Rng) -> tuple[Array, Array]:
    """An information set in two parts; the first is `count` columns drawn regardless of degree."""
    waiting, unknown = rng.permutation(checks.width), np.ones(checks.width, bool)
    # Each column in turn is taken unless those taken before determine it.
    while missing := count - int((~unknown).sum()):
        lot, waiting = np.split(waiting, [missing + 256])
        unknown[lot] = False
        free = checks.solver(unknown, reserve=lot[::-1]).free_columns
        unknown[lot] = True
        unknown[lot[np.isin(lot, free)][:missing]] = False
    return np.flatnonzero(~unknown), checks.solver(unknown).free_columns


@public
@dataclass(frozen=True, eq=False)
class LdpcCode(LinearCode):
    """Message bit i is column `message[i]` of a codeword, and sent bit j is column `sent[j]`.

    A `quick` code is decoded by approximate min*, which suits checks of high degree. With several
    `stages`, the sent bits take turns among as many subcodes, which are decoded in order.

    >>> code = LdpcCode.of(ParityChecks.of([[1, 1, 0], [0, 1, 1]]))
    >>> code.encode([[1]])
    array([[1, 1, 1]], dtype=uint8)
    """

    checks: ParityChecks
    message: Array
    sent: Array
    quick: bool = False
    stages: int = 1

    def __post_init__(self) -> None:
        require(isinstance(self.quick, bool), f"quick is true or false, not {self.quick!r:.40}")
        width = self.checks.width
        message = frozen_indices(self.message, width, "the message columns")
        settle(self, message=message, sent=frozen_indices(self.sent, width, "the sent columns"))
        require(self.dimension, "the matrix has full column rank, so its code carries nothing")
        require(self.length, "the code sends no bits")
        settle(self, stages=as_count(self.stages, 1, 64, "the number of stages"))
        self._stages  # noqa: B018 - splitting checks that the code has them
        # Random messages all extend to codewords only if every message does, but for 1 in 2^64.
        probe = np.zeros((64, width), np.uint8)
        probe[:, message] = np.random.default_rng(0).integers(2, size=(64, len(message)))
        require(
            not len(self._encoder.free_columns) and self._encoder.solve(probe)[1].all(),
            "the message columns are not an information set of the matrix",
        )

    @classmethod
    def of(cls, checks: ParityChecks) -> "LdpcCode":
        """The whole code of a matrix, sent in the order of its columns."""
        return cls(checks, checks.free_columns, np.arange(checks.width))

    @classmethod
    def shuffled(cls, checks: ParityChecks, rng: RngLike, punctured: int = 0) -> "LdpcCode":
        """Sent in random order, for turbo decoding, without the first `punctured` message bits.

        The other message bits are in order of falling degree: the first tell a decoder most.
        """
        dimension = len(checks.free_columns)
        punctured = as_count(punctured, 0, dimension, "the number of punctured bits")
        hidden, shown = map(rng.permutation, _information_set(checks, punctured, rng))
        shown = shown[np.argsort(-checks.column_degrees[shown], kind="stable")]
        sent = rng.permutation(np.setdiff1d(np.arange(checks.width), hidden))
        return cls(checks, np.concatenate([hidden, shown]), sent)

    @classmethod
    def interleaved(cls, subcodes: Sequence["LdpcCode"]) -> "LdpcCode":
        """One code whose bit l of each section of m bits comes from subcode l (section VI).

        The punctured message bits of all subcodes come first.
        """
        lengths = [code.length for code in subcodes]
        require(len(set(lengths)) == 1, f"subcodes must send equally many bits, not {lengths}")
        offsets = np.cumsum([0] + [code.checks.width for code in subcodes])[:-1]
        shifted = list(zip(subcodes, offsets, strict=True))
        sent = np.column_stack([code.sent + offset for code, offset in shifted]).ravel()
        message = np.concatenate([code.message + offset for code, offset in shifted])
        message = message[np.argsort(np.isin(message, sent), kind="stable")]
        checks = ParityChecks.diagonal([code.checks for code in subcodes])
        return cls(checks, message, sent, all(code.quick for code in subcodes))

    @property
    def dimension(self) -> int:
        return len(self.message)

    @property
    def length(self) -> int:
        return len(self.sent)

    @cached_property
    def _encoder(self) -> _kernels.Gf2Solver:
        unknown = np.ones(self.checks.width, bool)
        unknown[self.message] = False
        return self.checks.solver(unknown)

    @cached_property
    def _stages(self) -> list[Stage]:
        return split_stages(self.checks, self.sent, self.stages) if self.stages > 1 else []

    def encode(self, message: Array) -> Array:
        message = as_bits(message, self.dimension, "the message")
        return self._encoder.encode(self.message, message, self.sent)

    def decode(self, evidence: Evidence, told: Array | None = None) -> Decoded:
        """`told`, [frames, count], gives the decoder the first message bits.

        It then decodes all stages together, which is the stronger way.
        """
        known = None
        if told is not None:
            known = np.zeros((evidence.frames, self.checks.width), np.float32)
            known[:, self.message[: told.shape[1]]] = np.where(told, CERTAIN, -CERTAIN)
        if self._stages and told is None:
            words, solved, _ = decode_stages(self._stages, evidence, self.quick)
            return Decoded(np.take(words, self.message, axis=1), solved)
        outcome = turbo_decode(
            self.checks, self.sent, evidence, known, wanted=self.message, quick=self.quick
        )
        return Decoded(outcome.words, outcome.solved)
