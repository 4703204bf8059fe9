"""Figure 10's decoder, for a code that has it or not."""

from dataclasses import replace

from ...core.errors import InputError
from ...core.public import public
from ...ldpc import LdpcCode
from ...modulation.trellis import Modulator
from ..common.code import WiretapCode
from ..common.coset import CosetCode


@public
def multistage(code: WiretapCode) -> CosetCode:
    """The same code, decoded one LDPC subcode after the other, each given the ones before.

    It sends the same symbols. Its fingerprint differs, unless the trellis has one input bit.
    """
    match code:
        case CosetCode(linear=LdpcCode() as linear, modulator=Modulator(code=trellis)):
            return replace(code, linear=replace(linear, stages=trellis.input_bits))
    raise InputError("multistage decoding is for LDPC subcodes on a trellis, as `design isi` makes")
