"""The encoder and decoder of any code."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pmt

from ..catalog.codes import CodeLike, load_code
from ..channels import Channel, ChannelLike, parse_channel
from ..core.arrays import Array
from ..core.batches import passing_frames, stream_frames
from ..core.keys import Key, KeyLike
from ..core.workers import core_count
from ..schemes import WiretapCode
from ..schemes.common.packing import frame_items, pack, receive_packed
from .frame_block import FrameBlock, Frames, Port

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


def sending_key(code: WiretapCode, key: KeyLike | None) -> Key | None:
    shared = code.checked_key(key)
    if shared:
        shared.require_room(1, code.key_bits)
    return shared


class encoder(FrameBlock):
    """Secret bits to channel symbols. Its random bits come from the operating system.

    Any side messages follow each frame's symbols in the same stream, which `air` knows.
    """

    def __init__(self, code: CodeLike, key: KeyLike | None = None) -> None:
        code = load_code(code)
        shared = sending_key(code, key)
        ports = [Port(np.uint8, code.secret_bits)], [Port(np.complex64, frame_items(code))]
        super().__init__(
            "wiretap_encoder", *ports, max(code.batch_frames // 4, passing_frames(code.symbols))
        )
        self.code, self._key = code, shared

    def process(self, *inputs: Array) -> Frames:
        return Frames([pack(self.code, self.code.send(inputs[0], self._key))])


class Listener(FrameBlock):
    """Turns frames into secret bits, for `channel` or for the one that a frame's tag names."""

    channel: Channel

    def __init__(self, code: WiretapCode, inputs: list[Port], batch: int) -> None:
        outputs = [Port(np.uint8, code.secret_bits)]
        super().__init__("wiretap_decoder", inputs, outputs, batch, decoder_threads())
        self.code = code

    def decode(self, channel: Channel, *inputs: Array) -> Frames:
        raise NotImplementedError

    def process(self, *inputs: Array) -> Frames:
        return self.decode(self.channel, *inputs)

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


class decoder(Listener):
    """Samples of `channel` (by default Bob's) to secret bits.

    A frame tagged `wiretap_channel`, as by the radio receiver, is decoded for that channel instead.
    A frame that did not decode is the best guess, tagged `wiretap_failed`.
    """

    def __init__(
        self,
        code: CodeLike,
        channel: ChannelLike | None = None,
        key: KeyLike | None = None,
        receiver: int = 1,
    ) -> None:
        code = load_code(code)
        shared, inputs = code.checked_key(key), [Port(np.complex64, frame_items(code))]
        super().__init__(code, inputs, stream_frames(code.symbols))
        self.receiver, self._key = receiver, shared
        self.set_channel(channel)

    def set_channel(self, channel: ChannelLike | None) -> None:
        self.channel = self.code.bob_channel(channel, self.receiver)

    def decode(self, channel: Channel, *inputs: Array) -> Frames:
        bits, ok = receive_packed(self.code, inputs[0], channel, self.receiver, self._key)
        return Frames([bits], ok)
