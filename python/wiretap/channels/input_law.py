"""The law of a memoryless channel's input: a biased bit V, then a prefix channel from V to X."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .. import _kernels
from ..core.arrays import Array, RngLike, random_uniform, settle
from ..core.errors import require
from ..core.public import public
from .base import Memoryless


@public
@dataclass(frozen=True)
class InputLaw:
    """P(V = 1) is `one`, and `prefix` holds P(X = 1 | V = 0) and P(X = 1 | V = 1).

    The prefix is noise that Alice adds on purpose, where it hurts Eve more than Bob.
    """

    one: float = 0.5
    prefix: tuple[float, ...] = (0.0, 1.0)

    def __post_init__(self) -> None:
        require(0 < self.one < 1, f"P(V = 1) must lie between 0 and 1, not {self.one}")
        fits = len(self.prefix) == 2 and all(0 <= value <= 1 for value in self.prefix)
        require(fits, f"a prefix is two probabilities, not {self.prefix}")
        settle(self, one=float(self.one), prefix=tuple(map(float, self.prefix)))

    @property
    def is_uniform(self) -> bool:
        return self.one == 0.5

    @property
    def has_prefix(self) -> bool:
        return self.prefix != (0.0, 1.0)

    def joint(self, table: Array) -> Array:
        """P(v, output), from a channel's [2, outputs] table."""
        prefix = np.array([[1 - value, value] for value in self.prefix])
        return np.array([[1 - self.one], [self.one]]) * (prefix @ table)

    def information_rate(self, channel: Memoryless) -> float:
        """I(V; output) in bits."""
        joint = self.joint(channel.output_table(upgraded=False))
        independent = np.outer(joint.sum(axis=1), joint.sum(axis=0))
        return max(0.0, float(special.rel_entr(joint, independent).sum() / np.log(2)))

    def posterior_llrs(self, channel: Memoryless, samples: Array) -> Array:
        """log P(V = 1 | sample) / P(V = 0 | sample), as float32."""
        llrs = channel.llrs(samples)
        if self.has_prefix:
            one, zero = special.expit(llrs), special.expit(-llrs)
            given = [np.maximum(p * one + (1 - p) * zero, np.float32(1e-30)) for p in self.prefix]
            llrs = np.log(given[1]) - np.log(given[0])
        return llrs if self.is_uniform else llrs + np.float32(special.logit(self.one))

    def symbols(self, bits: Array, rng: RngLike = None) -> Array:
        """Channel symbols for [frames, n] values of V. The prefix's noise is private."""
        if self.has_prefix:
            bits = random_uniform(len(bits), bits.shape[1], rng) < np.take(self.prefix, bits)
        return _kernels.antipodal_symbols(bits.view(np.uint8))

    def to_json(self) -> dict[str, object]:
        return {"one": self.one, "prefix": list(self.prefix)}

    def __str__(self) -> str:
        if not self.has_prefix:
            return f"P(X=1) = {self.one:.4f}, with no prefix"
        return (
            f"P(V=1) = {self.one:.4f}, with the prefix P(X=1|V=0) = {self.prefix[0]:.4f} "
            f"and P(X=1|V=1) = {self.prefix[1]:.4f}"
        )
