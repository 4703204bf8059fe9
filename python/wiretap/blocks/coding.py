"""The encoder and decoder of any code."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pmt

from ..catalog.codes import CodeLike, load_code
from ..channels import Channel, ChannelLike, Isi, parse_channel
from ..core.arrays import Array
from ..core.batches import passing_frames, stream_frames
from ..core.keys import Key, KeyLike
from ..core.workers import core_count
from ..schemes import WiretapCode
from ..schemes.common.packing import as_received, frame_items, pack
from .frame_block import FrameBlock, Frames, Port

# More threads than this rarely find frames to work on, and each holds a batch in memory.
_MOST_THREADS = 8

_CHANNEL_TAG = pmt.intern("wiretap_channel")


def channel_tag(channel: Any) -> tuple[Any, Any, Any]:
    """The key, value and source of a tag that tells a decoder its frame's SNR, and any taps."""
    numbers = [channel.snr, *getattr(channel, "taps", ())]
    return _CHANNEL_TAG, pmt.init_c64vector(len(numbers), numbers), pmt.PMT_F


def _tagged_channel(code: WiretapCode, tags: list[Any]) -> Channel | None:
    """A user's own tag may hold a channel's text, as bytes."""
    if not (values := [tag.value for tag in tags if pmt.eq(tag.key, _CHANNEL_TAG)]):
        return None
    if pmt.is_u8vector(values[-1]):
        text = bytes(pmt.u8vector_elements(values[-1])).decode()
        return code.bob_channel(parse_channel(text, allow_files=False))
    snr, *taps = pmt.c64vector_elements(values[-1])
    return Isi(snr.real, tuple(taps)) if taps else code.link.white_noise(snr.real)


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
        return Frames([pack(self.code, *self.code.send(inputs[0], self._key))])


class Listener(FrameBlock):
    """Turns frames into secret bits, for `channel` or for the one that a frame's tag names."""

    channel: Channel

    def __init__(self, code: WiretapCode, inputs: list[Port], batch: int) -> None:
        outputs = [Port(np.uint8, code.secret_bits)]
        super().__init__("wiretap_decoder", inputs, outputs, batch, decoder_threads())
        self.code = code

    def _decode(self, channels: tuple[Channel, ...], *inputs: Array) -> Frames:
        """`channels` are as a `Reception` takes them."""
        raise NotImplementedError

    def decode(self, channel: Channel, *inputs: Array) -> Frames:
        return self._decode((channel,), *inputs)

    def process(self, *inputs: Array) -> Frames:
        return self.decode(self.channel, *inputs)

    def job(self, tags: list[list[Any]]) -> Callable[..., Frames]:
        channels = [_tagged_channel(self.code, own) if own else None for own in tags]
        if not any(channels):
            return self.process
        return partial(self._decode, tuple(channel or self.channel for channel in channels))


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

    def _decode(self, channels: tuple[Channel, ...], *inputs: Array) -> Frames:
        heard = as_received(self.code, inputs[0], channels, self.receiver)
        bits, ok = self.code.receive(heard, key=self._key)
        return Frames([bits], ok)
