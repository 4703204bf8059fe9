"""The modulation of a hashed or punctured code, as blocks."""

import numpy as np

from ..catalog.codes import CodeLike
from ..channels import ChannelLike
from ..core.arrays import Array
from ..core.batches import stream_frames
from ..schemes import CosetCode
from ..schemes.common.packing import as_received, frame_items, pack
from .frame_block import FrameBlock, Frames, Port
from .stages import code_of_kind


class mapper(FrameBlock):
    """Code bits to channel symbols, by the code's own modulation."""

    def __init__(self, code: CodeLike) -> None:
        outer = code_of_kind(code, CosetCode, "mapper")
        ports = [Port(np.uint8, outer.modulator.bits)], [Port(np.complex64, frame_items(outer))]
        super().__init__("wiretap_mapper", *ports, stream_frames(outer.symbols))
        self.code = outer

    def process(self, *inputs: Array) -> Frames:
        return Frames([pack(self.code, self.code.modulator.modulate(inputs[0]))])


class demapper(FrameBlock):
    """Samples of `channel` (by default Bob's) to LLRs of the code bits."""

    def __init__(self, code: CodeLike, channel: ChannelLike | None = None) -> None:
        outer = code_of_kind(code, CosetCode, "demapper")
        ports = [Port(np.complex64, frame_items(outer))], [Port(np.float32, outer.modulator.bits)]
        super().__init__("wiretap_demapper", *ports, outer.batch_frames)
        self.code = outer
        self.set_channel(channel)

    def set_channel(self, channel: ChannelLike | None) -> None:
        self.channel = self.code.bob_channel(channel)

    def process(self, *inputs: Array) -> Frames:
        heard = as_received(self.code, inputs[0], (self.channel,))
        return Frames([self.code.modulator.evidence(heard).all_llrs()])
