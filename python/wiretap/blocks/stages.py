"""The stages of a punctured or hashed code as separate blocks, to wire by hand."""

from typing import Any

import numpy as np

from ..catalog.codes import CodeLike, load_code
from ..channels import ChannelLike
from ..core.arrays import Array
from ..core.errors import require
from ..core.linear import FixedEvidence
from ..schemes import CosetCode, HashedCode, PuncturedCode
from ..schemes.isi.multistage import multistage
from .coding import decoder, decoder_threads
from .frame_block import FrameBlock, Frames, Port


def code_of_kind(code: CodeLike, kind: Any, block: str) -> Any:
    """Loads a code, and refuses one of a scheme that `block` does not serve."""
    code = load_code(code)
    require(isinstance(code, kind), f"{block} cannot work with a {code.scheme} code")
    return code


class _OuterEncoder(FrameBlock):
    kind: type[CosetCode]

    def __init__(self, code: CodeLike) -> None:
        name = type(self).__name__
        outer = code_of_kind(code, self.kind, name)
        ports = [Port(np.uint8, outer.secret_bits)], [Port(np.uint8, outer.modulator.bits)]
        super().__init__(name, *ports, outer.batch_frames)
        self.code = outer

    def process(self, *inputs: Array) -> Frames:
        return Frames([self.code.encode_bits(inputs[0])])


class _OuterDecoder(FrameBlock):
    kind: type[CosetCode]

    def __init__(self, code: CodeLike) -> None:
        name = type(self).__name__
        outer = code_of_kind(code, self.kind, name)
        ports = [Port(np.float32, outer.modulator.bits)], [Port(np.uint8, outer.secret_bits)]
        super().__init__(name, *ports, outer.batch_frames, decoder_threads())
        self.code = outer

    def process(self, *inputs: Array) -> Frames:
        bits, ok = self.code.decode_bits(FixedEvidence(inputs[0]))
        return Frames([bits], ok)


class punctured_encoder(_OuterEncoder):
    """Secret bits to the sent bits of a punctured code's LDPC codeword."""

    kind = PuncturedCode


class hash_encoder(_OuterEncoder):
    """Secret bits to code bits, through a hashed code's hash, linear code and coset."""

    kind = HashedCode


class ldpc_decoder(_OuterDecoder):
    """LLRs of a punctured code's sent bits to its secret bits."""

    kind = PuncturedCode


class hash_decoder(_OuterDecoder):
    """LLRs of a hashed code's code bits to its secret bits."""

    kind = HashedCode


class trellis_encoder(FrameBlock):
    """Code bits to channel symbols. Each frame starts in state 0, and ends with its guard."""

    def __init__(self, code: CodeLike) -> None:
        outer = code_of_kind(code, CosetCode, "trellis_encoder")
        ports = [Port(np.uint8, outer.modulator.bits)], [Port(np.complex64, outer.symbols)]
        super().__init__("trellis_encoder", *ports, outer.batch_frames)
        self.code = outer

    def process(self, *inputs: Array) -> Frames:
        return Frames([self.code.modulator.modulate(inputs[0])])


class bcjr_detector(FrameBlock):
    """Samples to extrinsic LLRs of the code bits. With `priors`, input 1 takes prior LLRs."""

    def __init__(
        self, code: CodeLike, channel: ChannelLike | None = None, priors: bool = False
    ) -> None:
        outer = code_of_kind(code, CosetCode, "bcjr_detector")
        llrs = [Port(np.float32, outer.modulator.bits)]
        inputs = [Port(np.complex64, outer.symbols), *(llrs if priors else [])]
        super().__init__("bcjr_detector", inputs, llrs, outer.batch_frames)
        self.code = outer
        self.set_channel(channel)

    def set_channel(self, channel: ChannelLike | None) -> None:
        self.channel = self.code.bob_channel(channel)

    def process(self, *inputs: Array) -> Frames:
        llrs = []
        for frame in range(len(inputs[0])):
            samples, *priors = (array[frame : frame + 1] for array in inputs)
            llrs.append(self.code.modulator.detect(samples, self.channel).llrs([0], *priors))
        return Frames([np.concatenate(llrs)])


class turbo_decoder(decoder):
    """The BCJR detector and the LDPC decoder in a loop, which a flowgraph cannot hold."""

    def __init__(self, code: CodeLike, channel: ChannelLike | None = None) -> None:
        super().__init__(code_of_kind(code, CosetCode, "turbo_decoder"), channel)


class multistage_decoder(decoder):
    """A turbo decoder for each LDPC subcode in turn, given the bits of the ones before."""

    def __init__(self, code: CodeLike, channel: ChannelLike | None = None) -> None:
        super().__init__(multistage(load_code(code)), channel)
