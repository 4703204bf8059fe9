"""What a binary linear code offers, and what its decoder is given."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .immutable import Immutable
from .public import public

CERTAIN = 50.0
"""The size of the LLR of a known bit."""


class Decoded(NamedTuple):
    """A decoder's best guess, [frames, bits], and whether it vouches for each frame, [frames]."""

    bits: Array
    ok: Array


class Evidence(ABC):
    """What a receiver has seen of a batch of codewords."""

    frames: int

    iterative: bool = False
    """Whether priors on some bits sharpen the LLRs of others, so that turbo decoding pays."""

    @abstractmethod
    def llrs(self, frames: Array, priors: Array | None = None) -> Array:
        """Extrinsic LLRs, [len(frames), length], of the listed frames. Positive means 1."""


class FixedEvidence(Evidence):
    """LLRs that priors cannot improve, as from a memoryless channel."""

    def __init__(self, llrs: Array) -> None:
        self._llrs = llrs
        self.frames = len(llrs)

    def llrs(self, frames: Array, priors: Array | None = None) -> Array:
        return self._llrs[frames]


class ShiftedEvidence(Evidence):
    """Evidence on x from evidence on x + coset. `coset` is [length] or [frames, length]."""

    def __init__(self, evidence: Evidence, coset: Array) -> None:
        self._evidence = evidence
        self.frames, self.iterative = evidence.frames, evidence.iterative
        signs = 1 - 2 * coset.astype(np.float32)
        self._signs = np.broadcast_to(signs, (self.frames, coset.shape[-1]))

    def llrs(self, frames: Array, priors: Array | None = None) -> Array:
        signs = self._signs[frames]
        return signs * self._evidence.llrs(frames, None if priors is None else signs * priors)


@public
@dataclass(frozen=True, eq=False)
class LinearCode(Immutable, ABC):
    """A linear map from `dimension` message bits to `length` sent bits, with a soft decoder."""

    @property
    @abstractmethod
    def dimension(self) -> int: ...

    @property
    @abstractmethod
    def length(self) -> int: ...

    @abstractmethod
    def encode(self, message: Array) -> Array:
        """[frames, dimension] bits to [frames, length] bits."""

    @abstractmethod
    def decode(self, evidence: Evidence) -> Decoded:
        """The message bits of each frame."""
