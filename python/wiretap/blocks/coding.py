"""The encoder and decoder of any code."""

import numpy as np

from ..channels import ChannelLike
from ..core.arrays import Array
from ..core.errors import require
from ..core.workers import core_count
from ..link.codefile import CodeLike, load_code
from ..link.offline import require_one_antenna
from ..schemes import WiretapCode
from .frame_block import FrameBlock, Frames, Port

# More threads than this rarely find frames to work on, and each holds a batch in memory.
_MOST_THREADS = 8


def decoder_threads() -> int:
    return min(core_count(), _MOST_THREADS)


def _require_symbols_only(code: WiretapCode) -> None:
    require(
        not code.side_bits,
        f"a {code.scheme} code has side messages, which this block has no port for; "
        f"use the {code.scheme} blocks",
    )


class encoder(FrameBlock):
    """Secret bits to channel symbols. Its random bits come from the operating system."""

    def __init__(self, code: CodeLike) -> None:
        code = load_code(code)
        _require_symbols_only(code)
        require_one_antenna(code)
        ports = [Port(np.uint8, code.secret_bits)], [Port(np.complex64, code.symbols)]
        super().__init__("wiretap_encoder", *ports, code.batch_frames)
        self.code = code

    def process(self, *inputs: Array) -> Frames:
        return Frames([self.code.encode(inputs[0])])


class decoder(FrameBlock):
    """Samples of `channel` (by default Bob's) to secret bits.

    A frame that did not decode is the best guess, tagged `wiretap_failed`.
    """

    def __init__(self, code: CodeLike, channel: ChannelLike | None = None) -> None:
        code = load_code(code)
        inputs = [Port(np.complex64, code.symbols), *self._more_inputs(code)]
        ports = inputs, [Port(np.uint8, code.secret_bits)]
        super().__init__("wiretap_decoder", *ports, code.batch_frames, decoder_threads())
        self.code = code
        self.set_channel(channel)

    @staticmethod
    def _more_inputs(code: WiretapCode) -> list[Port]:
        return []

    def set_channel(self, channel: ChannelLike | None) -> None:
        _require_symbols_only(self.code)
        self.channel = self.code.bob_channel(channel)

    def process(self, *inputs: Array) -> Frames:
        bits, ok = self.code.decode(inputs[0], self.channel)
        return Frames([bits], ok)
