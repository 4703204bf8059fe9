"""Random numbers for channel models. They come out the same however the stream is cut."""

import numpy as np

from .. import _kernels
from ..core.arrays import Array, Rng


class Noise:
    """One channel's source of randomness. Never used for Alice's private bits."""

    def __init__(self, seed: int | Rng | None = None) -> None:
        entropy = np.random.default_rng(seed).integers(2**64, size=3, dtype=np.uint64)
        self._key, self.position = int(entropy[0]), 0
        self._source = np.random.PCG64(entropy[1:])
        self._rng = np.random.Generator(self._source)

    def gaussian(self, count: int) -> Array:
        """Circular complex Gaussian samples of unit total variance."""
        self.position += count
        return self.gaussian_at(self.position - count, count)

    def gaussian_at(self, first: int, count: int) -> Array:
        """Any stretch of the stream that `gaussian` goes through."""
        return _kernels.gaussian_noise(self._key, first, count)

    def uniform(self, count: int) -> Array:
        return self._rng.random(count)

    def chances(self, count: int, probability: float) -> Array:
        """`uniform(count) < probability`, as bytes, without making the numbers."""
        state = self._source.state["state"]
        words = np.array([*divmod(state["state"], 2**64), *divmod(state["inc"], 2**64)], np.uint64)
        self._source.advance(count)
        return _kernels.pcg_chances(words, probability, count)
