"""The encoder and the receivers of a broadcast code. Side messages have ports of their own."""

from typing import Any

import numpy as np

from ..catalog.codes import CodeLike
from ..channels import ChannelLike
from ..core.arrays import Array
from ..core.errors import require
from ..core.keys import KeyLike
from ..schemes.broadcast import BroadcastCode
from .coding import decoder_threads, sending_key
from .frame_block import FrameBlock, Frames, Port
from .stages import code_of_kind


def _message_ports(code: BroadcastCode, private: bool, masked: bool) -> list[Port]:
    require(private or not masked, "there is no private message to mask")
    require(code.private_bits or not private, "this code has no room for a private message")
    sizes = [code.secret_bits, *([code.private_bits] if private else [])]
    return [Port(np.uint8, size) for size in sizes]


class broadcast_encoder(FrameBlock):
    """Secret bits to symbols (output 0) and the side messages of receivers 1 and 2 (1 and 2).

    With `private`, input 1 takes the private message, which must be uniform and unknown to Eve.
    With `masked` too it may be anything, as it goes under a one-time pad from the key.
    """

    def __init__(
        self, code: CodeLike, key: KeyLike, private: bool = False, masked: bool = False
    ) -> None:
        code = code_of_kind(code, BroadcastCode, "broadcast_encoder")
        shared = sending_key(code, key)
        outputs = [Port(np.complex64, code.symbols), *(Port(np.uint8, n) for n in code.side_bits)]
        inputs = _message_ports(code, private, masked)
        super().__init__("wiretap_broadcast_encoder", inputs, outputs, code.batch_frames)
        self.code, self._key, self._masked = code, shared, masked

    def add_item_tag(self, port: int, *tag: Any) -> None:
        """Tags go with the symbols alone, or a receiver would get each twice."""
        if port == 0:
            self.gateway.add_item_tag(port, *tag)

    def process(self, *inputs: Array) -> Frames:
        private = inputs[1] if len(inputs) > 1 else None
        symbols, sides = self.code.send(inputs[0], self._key, private=private, masked=self._masked)
        return Frames([symbols, *sides])


class broadcast_receiver(FrameBlock):
    """The samples (input 0) and side messages (input 1) of receiver 1 or 2, to secret bits.

    With `private`, output 1 carries the private message, sent `masked` or not. A chain with a
    failed block is the best guess, tagged `wiretap_failed`.
    """

    def __init__(
        self,
        code: CodeLike,
        key: KeyLike,
        receiver: int = 1,
        channel: ChannelLike | None = None,
        private: bool = False,
        masked: bool = False,
    ) -> None:
        code = code_of_kind(code, BroadcastCode, "broadcast_receiver")
        shared, checked = code.checked_key(key), code.bob_channel(channel, receiver)
        inputs = [Port(np.complex64, code.symbols), Port(np.uint8, code.side_bits[receiver - 1])]
        ports = inputs, _message_ports(code, private, masked)
        super().__init__("wiretap_broadcast_receiver", *ports, code.batch_frames, decoder_threads())
        self.code, self.receiver, self.channel, self._key = code, receiver, checked, shared
        self._masked = masked

    def set_channel(self, channel: ChannelLike | None) -> None:
        self.channel = self.code.bob_channel(channel, self.receiver)

    def process(self, *inputs: Array) -> Frames:
        secret, private, blocks_ok = self.code.receive_both(
            inputs[0],
            self.channel,
            receiver=self.receiver,
            side=inputs[1],
            key=self._key,
            masked=self._masked,
        )
        return Frames([secret, private][: len(self._outputs)], blocks_ok.all(axis=1))
