"""The encoder and decoder of a chained polar code."""

from dataclasses import replace

from ..channels import ChannelLike
from ..formats.codefile import CodeLike
from ..schemes.polar import ChainedPolarCode
from .coding import decoder, encoder
from .stages import code_of_kind


class polar_encoder(encoder):
    """Secret bits to the symbols of a whole chain, shaped and prefixed as the code says."""

    def __init__(self, code: CodeLike) -> None:
        super().__init__(code_of_kind(code, ChainedPolarCode, "polar_encoder"))


class polar_decoder(decoder):
    """Samples to secret bits, by successive cancellation or, if `list_size` > 1, by a list."""

    def __init__(
        self, code: CodeLike, channel: ChannelLike | None = None, list_size: int = 1
    ) -> None:
        polar = code_of_kind(code, ChainedPolarCode, "polar_decoder")
        super().__init__(replace(polar, list_size=list_size), channel)
