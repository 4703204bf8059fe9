"""The encoder and decoder of a two-edge code."""

from ..catalog.codes import CodeLike
from ..channels import ChannelLike
from ..schemes.two_edge import TwoEdgeCode
from .coding import decoder, encoder
from .stages import code_of_kind


class two_edge_encoder(encoder):
    """Secret bits to the symbols of a uniform word of their coset."""

    def __init__(self, code: CodeLike) -> None:
        super().__init__(code_of_kind(code, TwoEdgeCode, "two_edge_encoder"))


class two_edge_decoder(decoder):
    """Samples to secret bits: peeling and elimination for erasures, or else belief propagation."""

    def __init__(self, code: CodeLike, channel: ChannelLike | None = None) -> None:
        super().__init__(code_of_kind(code, TwoEdgeCode, "two_edge_decoder"), channel)
