"""The encoder and the decoders of a chained polar code."""

from dataclasses import replace

import numpy as np

from ..catalog.codes import CodeLike
from ..channels import ChannelLike
from ..core.arrays import Array
from ..schemes.polar import ChainedPolarCode
from ..schemes.polar.backward import BackwardDecoder
from .coding import decoder, decoder_threads, encoder
from .frame_block import FrameBlock, Frames, Port
from .stages import code_of_kind


class polar_encoder(encoder):
    """Secret bits to the symbols of a whole chain, shaped and prefixed as the code says."""

    def __init__(self, code: CodeLike) -> None:
        super().__init__(code_of_kind(code, ChainedPolarCode, "polar_encoder"))


class polar_decoder(decoder):
    """Samples to secret bits, by successive cancellation or, if `list_size` > 1, by a list.

    With `narrow`, or for a code that was designed so, successive cancellation works in 8 bits.
    """

    def __init__(
        self,
        code: CodeLike,
        channel: ChannelLike | None = None,
        list_size: int = 1,
        narrow: bool = False,
    ) -> None:
        polar = code_of_kind(code, ChainedPolarCode, "polar_decoder")
        narrow = narrow or (polar.narrow and list_size == 1)
        super().__init__(replace(polar, list_size=list_size, narrow=narrow), channel)


class polar_backward_decoder(FrameBlock):
    """Eve's samples (input 0) and the secret bits (input 1) to Alice's random bits.

    A frame in which she had to guess is tagged `wiretap_failed`.
    """

    def __init__(self, code: CodeLike, channel: ChannelLike | None = None) -> None:
        polar = code_of_kind(code, ChainedPolarCode, "polar_backward_decoder")
        backward, checked = BackwardDecoder(polar), polar.eve_channel(channel)
        inputs = [Port(np.complex64, polar.symbols), Port(np.uint8, polar.secret_bits)]
        ports = inputs, [Port(np.uint8, backward.bits)]
        super().__init__(
            "wiretap_polar_backward_decoder", *ports, polar.batch_frames, decoder_threads()
        )
        self.code, self.channel, self._backward = polar, checked, backward

    def set_channel(self, channel: ChannelLike | None) -> None:
        self.channel = self.code.eve_channel(channel)

    def process(self, *inputs: Array) -> Frames:
        bits, ok = self._backward.decode(inputs[0], inputs[1], self.channel)
        return Frames([bits], ok)
