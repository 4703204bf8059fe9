"""The encoder and decoder of any code."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pmt

from ..channels import Channel, ChannelLike, parse_channel
from ..core.arrays import Array
from ..core.errors import require
from ..core.workers import core_count
from ..link.codefile import CodeLike, load_code
from ..link.offline import require_one_antenna
from ..schemes import WiretapCode
from .frame_block import FrameBlock, Frames, Port
from .running import BUFFER_ITEMS

# More threads than this rarely find frames to work on, and each holds a batch in memory.
_MOST_THREADS = 8

_CHANNEL_TAG = pmt.intern("wiretap_channel")


def channel_tag(channel: Channel) -> tuple[Any, Any, Any]:
    """The key, value and source of a tag that tells a decoder its frame's channel."""
    # As bytes: GNU Radio never frees a PMT symbol, and every frame's text differs.
    return _CHANNEL_TAG, pmt.to_pmt(np.frombuffer(str(channel).encode(), np.uint8)), pmt.PMT_F


def _tagged_channel(tags: list[Any]) -> Channel | None:
    texts = [bytes(pmt.u8vector_elements(t.value)) for t in tags if pmt.eq(t.key, _CHANNEL_TAG)]
    return parse_channel(texts[-1].decode(), allow_files=False) if texts else None


def decoder_threads() -> int:
    return min(core_count(), _MOST_THREADS)


def link_batch(code: WiretapCode) -> int:
    """Frames for Alice's and Bob's blocks to take together: enough to dwarf the cost of a call."""
    return max(code.batch_frames, BUFFER_ITEMS // 2 // code.symbols)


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
        super().__init__("wiretap_encoder", *ports, link_batch(code))
        self.code = code

    def process(self, *inputs: Array) -> Frames:
        return Frames([self.code.encode(inputs[0])])


class decoder(FrameBlock):
    """Samples of `channel` (by default Bob's) to secret bits.

    A frame tagged `wiretap_channel`, as by the radio receiver, is decoded for that channel instead.
    A frame that did not decode is the best guess, tagged `wiretap_failed`.
    """

    def __init__(self, code: CodeLike, channel: ChannelLike | None = None) -> None:
        code = load_code(code)
        inputs = [Port(np.complex64, code.symbols), *self._more_inputs(code)]
        ports = inputs, [Port(np.uint8, code.secret_bits)]
        super().__init__("wiretap_decoder", *ports, self._batch(code), decoder_threads())
        self.code = code
        self.set_channel(channel)

    _batch = staticmethod(link_batch)

    @staticmethod
    def _more_inputs(code: WiretapCode) -> list[Port]:
        return []

    def set_channel(self, channel: ChannelLike | None) -> None:
        _require_symbols_only(self.code)
        self.channel = self.code.bob_channel(channel)

    def process(self, *inputs: Array) -> Frames:
        return self.decode(self.channel, *inputs)

    def decode(self, channel: Channel, *inputs: Array) -> Frames:
        bits, ok = self.code.decode(inputs[0], channel)
        return Frames([bits], ok)

    def job(self, tags: list[list[Any]]) -> Callable[..., Frames]:
        channels = [_tagged_channel(own) for own in tags]
        return partial(self._decode_each, channels) if any(channels) else self.process

    def _decode_each(self, channels: list[Channel | None], *inputs: Array) -> Frames:
        frames = [
            self.decode(channel or self.channel, *(array[index, None] for array in inputs))
            for index, channel in enumerate(channels)
        ]
        bits = np.concatenate([frame.outputs[0] for frame in frames])
        return Frames([bits], np.array([frame.ok for frame in frames]).ravel())
