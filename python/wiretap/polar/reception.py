"""From a block's samples to its bits, by the fastest decoder that gives the wanted result."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..channels import Bec, Channel
from ..channels.input_law import InputLaw
from ..channels.reception import Reception
from ..core.arrays import Array
from ..core.linear import Decoded
from .decoder import PolarDecoder
from .narrow import NarrowDecoder

# With fewer frames than this, most lanes of the narrow decoder idle, and floats are as fast.
_FEWEST_FRAMES = 12


@dataclass(frozen=True, eq=False)
class BlockReceiver:
    """Decodes as `PolarDecoder(free, list_size)`, or with `narrow` as `NarrowDecoder(free)`."""

    free: Array
    law: InputLaw
    list_size: int = 1
    narrow: bool = False

    @cached_property
    def _floats(self) -> PolarDecoder:
        return PolarDecoder(self.free, self.list_size)

    @cached_property
    def _integers(self) -> NarrowDecoder:
        return NarrowDecoder(self.free)

    def _mostly_fills_in(self, channel: Channel) -> bool:
        plain = self.list_size == 1 and self.law.is_uniform and not self.law.has_prefix
        rate = float(self.free.mean())
        return plain and isinstance(channel, Bec) and 1 - channel.erasure > rate

    def decode(self, heard: Reception, values: Array) -> Decoded:
        """All of u from [frames, n] samples, and frozen values that are [n] or [frames, n]."""
        llrs = heard.each(self.law.posterior_llrs)
        if self.narrow:
            return self._integers.decode(llrs, values)
        if len(llrs) < _FEWEST_FRAMES or not all(map(self._mostly_fills_in, heard.channels)):
            return self._floats.decode(llrs, values)
        u, ok = self._integers.fill_in(llrs, values)
        # The two decoders guess differently, and a frame must not depend on the size of its batch.
        if len(rest := np.flatnonzero(~ok)):
            own = values[rest] if values.ndim == 2 else values
            u[rest], ok[rest] = self._floats.decode(llrs[rest], own)
        return Decoded(u, ok)
