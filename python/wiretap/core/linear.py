"""What a binary linear code offers, and what its decoder is given."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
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

    @classmethod
    def joined(cls, parts: Iterable["Decoded"]) -> "Decoded":
        bits, ok = zip(*parts, strict=True)
        return cls(np.concatenate(bits), np.concatenate(ok)) if bits[1:] else cls(bits[0], ok[0])


class Evidence(ABC):
    """What a receiver has seen of a batch of codewords."""

    frames: int

    iterative: bool = False
    """Whether priors on some bits sharpen the LLRs of others, so that turbo decoding pays."""

    @abstractmethod
    def llrs(self, frames: Array, priors: Array | None = None) -> Array:
        """Extrinsic LLRs, [len(frames), length], of the listed frames. Positive means 1."""

    def all_llrs(self) -> Array:
        """The LLRs of every frame, without priors. They may be no copy, so leave them unchanged."""
        return self.llrs(np.arange(self.frames))

    def unshifted(self) -> tuple["Evidence", Array | None]:
        """Evidence on x + coset, and that coset, for a decoder that can flip signs at no cost."""
        return self, None


class FixedEvidence(Evidence):
    """LLRs that priors cannot improve, as from a memoryless channel."""

    def __init__(self, llrs: Array) -> None:
        self._llrs = llrs
        self.frames = len(llrs)

    def llrs(self, frames: Array, priors: Array | None = None) -> Array:
        return self._llrs[frames]

    def all_llrs(self) -> Array:
        return self._llrs


class JoinedEvidence(Evidence):
    """The frames of several batches, as one. Each batch may have had its own channel."""

    def __init__(self, parts: Sequence[Evidence]) -> None:
        self._places = [(part, frame) for part in parts for frame in range(part.frames)]
        self.frames, self.iterative = len(self._places), any(part.iterative for part in parts)

    def llrs(self, frames: Array, priors: Array | None = None) -> Array:
        rows = []
        for row, (part, frame) in enumerate(self._places[each] for each in frames):
            rows.append(part.llrs(np.array([frame]), None if priors is None else priors[[row]]))
        return np.concatenate(rows)


class ShiftedEvidence(Evidence):
    """Evidence on x from evidence on x + coset. `coset` is [length] or [frames, length]."""

    def __init__(self, evidence: Evidence, coset: Array) -> None:
        self._evidence, self._coset = evidence, coset
        self.frames, self.iterative = evidence.frames, evidence.iterative

    @cached_property
    def _signs(self) -> Array:
        signs = 1 - 2 * self._coset.astype(np.float32)
        return np.broadcast_to(signs, (self.frames, signs.shape[-1]))

    def unshifted(self) -> tuple[Evidence, Array | None]:
        return (self._evidence, self._coset) if self._coset.ndim == 1 else (self, None)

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
