"""The detector as one LDPC subcode sees it, for density evolution and EXIT charts."""

import numpy as np

from .. import _kernels
from ..channels import Channel
from ..core.arrays import Array, RngLike
from ..core.linear import CERTAIN
from ..core.public import public
from .machine import TrellisCode
from .superchannel import OVERLAP, Superchannel


@public
class LevelDetector:
    """One input bit of a long random frame, with the lower bits known and the higher ones not.

    This is a stage of the multistage decoder in Figure 10 of Nouri et al. LLRs here are multiplied
    by the sign of their true bit, so a positive one is right.
    """

    def __init__(
        self, code: TrellisCode, channel: Channel, level: int, sections: int, rng: RngLike
    ) -> None:
        machine = Superchannel.of(code, channel)
        branches, samples = machine.simulate(1, sections, rng)
        self.size, self._level = sections, level
        bits = branches[0][:, None] >> np.arange(code.input_bits) & 1
        self._signs = (2 * bits - 1).astype(np.float32)
        self._bcjr = _kernels.Bcjr(machine.kernel, machine.features(samples[0]), OVERLAP)

    def __call__(self, priors: Array) -> Array:
        """Extrinsic LLRs from [size] prior ones."""
        known = np.zeros_like(self._signs)
        known[:, : self._level], known[:, self._level] = CERTAIN, priors
        llrs = self._bcjr.extrinsic((known * self._signs).ravel()).reshape(known.shape)
        return (llrs * self._signs)[:, self._level]
