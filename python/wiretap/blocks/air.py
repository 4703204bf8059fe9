"""The air for any code, as one block."""

import numpy as np

from ..catalog.codes import CodeLike, load_code
from ..channels import ChannelLike
from ..core.arrays import Array, as_rng
from ..core.batches import passing_frames
from ..schemes.common.code import WiretapCode
from ..schemes.common.packing import as_sent, frame_items, pack
from ..schemes.common.parties import BobsLike
from .fading import gains_type
from .frame_block import FrameBlock, Frames, Port


def gains_ports(code: WiretapCode) -> list[Port]:
    """The port of Eve's gains, if she is told any."""
    count = code.link.aerial.eves_gains
    return [Port(gains_type(count), code.symbols)] if count else []


class air(FrameBlock):
    """Alice's frames to each receiver's (one output each), then Eve's samples, then her gains.

    Side messages reach the receivers without error. With several antennas this block also steers
    them, as Alice would by what she is told, and takes the silent slots out again.
    """

    def __init__(
        self,
        code: CodeLike,
        bob: BobsLike = None,
        eve: ChannelLike | None = None,
        seed: int | None = None,
    ) -> None:
        code = load_code(code)
        frame, samples = Port(np.complex64, frame_items(code)), Port(np.complex64, code.symbols)
        outputs = [*[frame] * code.receivers, samples, *gains_ports(code)]
        super().__init__(
            "wiretap_air", [frame], outputs, passing_frames(code.symbols * code.antennas)
        )
        self.code = code
        self._rng = as_rng(seed)
        self.set_channels(bob, eve)

    def set_channels(self, bob: BobsLike, eve: ChannelLike | None) -> None:
        code = self.code
        channels = code.bob_channels(bob), code.eve_channel(eve)
        self._air = code.link.aerial.air(code.symbols, *channels, self._rng)

    def process(self, *inputs: Array) -> Frames:
        sent = as_sent(self.code, inputs[0])
        bobs, eve = self._air.carry(sent)
        gains = [] if eve.gains is None else [eve.gains]
        frames = (pack(self.code, bob.rows(), sent.sides) for bob in bobs)
        return Frames([*frames, eve.samples, *gains])
