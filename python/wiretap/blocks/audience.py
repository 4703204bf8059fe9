"""The air and all who listen to it, as one block."""

from gnuradio import gr

from ..core.keys import Key
from ..schemes.common.code import WiretapCode
from .air import air, gains_ports
from .base import Hierarchy
from .coding import decoder
from .probe import eve_probe


class Audience(Hierarchy):
    """Alice's frames (input 0) and her secret bits (input 1) to each receiver's decoded bits.

    Bob and Eve have the code's own channels. With `overhear`, a last output has Eve's guesses.
    """

    def __init__(self, code: WiretapCode, key: Key | None, overhear: bool = False) -> None:
        count, (bobs, eve) = code.receivers, (code.design.bobs, code.report().eve)
        outputs = [1] * (count + 1 if overhear else count)
        super().__init__("wiretap_audience", [gr.sizeof_gr_complex, 1], outputs)
        medium, self.probe = air(code, bobs, eve), eve_probe(code, bits=overhear)
        self.connect(self, medium)
        for index, bob in enumerate(bobs):
            self.connect((medium, index), decoder(code, bob, key, index + 1), (self, index))
        self.connect((medium, count), self.probe)
        self.connect((self, 1), (self.probe, 1))
        if gains_ports(code):
            self.connect((medium, count + 1), (self.probe, 2))
        if overhear:
            self.connect(self.probe, (self, count))
        self.give_messages("stats", self.probe)
