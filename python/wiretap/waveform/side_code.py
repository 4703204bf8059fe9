"""The public code under which side messages travel in a burst. It is part of the waveform."""

from fractions import Fraction

import numpy as np

from ..channels import Awgn
from ..core.arrays import Array
from ..core.linear import FixedEvidence
from ..polar.code import PolarCode

_BLOCK = 1024
_LIST_SIZE = 4
# Polarisation weights (He et al., "Beta-expansion"): 2^(bit/4), as integers so that no rounding can
# change their order.
_WEIGHTS = (65536, 77936, 92682, 110218, 131072, 155872, 185364, 220436, 262144, 311744)


class SideCode:
    """`bits` bits in blocks of a polar code, on BPSK, at no more than `rate` bits a symbol."""

    def __init__(self, bits: int, rate: Fraction) -> None:
        self.bits, self._blocks = bits, -(-bits // max(1, int(rate * _BLOCK)))
        self.symbols = self._blocks * _BLOCK
        weights = (np.arange(_BLOCK)[:, None] >> np.arange(len(_WEIGHTS)) & 1) @ _WEIGHTS
        best = np.argsort(-weights, kind="stable")[: -(-bits // self._blocks)]
        self._code = PolarCode(_BLOCK, np.sort(best), 0, _LIST_SIZE)

    def encode(self, bits: Array) -> Array:
        """[frames, bits] to [frames, symbols]."""
        size = self._code.dimension
        padded = np.pad(bits, ((0, 0), (0, self._blocks * size - self.bits)))
        words = self._code.encode(padded.reshape(-1, size)).reshape(len(bits), self.symbols)
        return (2 * words.view(np.int8) - 1).astype(np.complex64)

    def decode(self, samples: Array, channel: Awgn) -> Array:
        evidence = FixedEvidence(channel.llrs(samples.reshape(-1, _BLOCK)))
        return self._code.decode(evidence).bits.reshape(len(samples), -1)[:, : self.bits]
