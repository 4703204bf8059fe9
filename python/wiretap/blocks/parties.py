"""Alice and Bob, each as one block."""

from gnuradio import gr

from ..catalog.codes import CodeLike, load_code
from ..channels import ChannelLike
from ..core.keys import KeyLike
from .base import Hierarchy
from .coding import decoder, encoder
from .deframer import deframer
from .framer import framer


class alice(Hierarchy):
    """Bytes, or with `pdus` PDUs, to channel symbols.

    With `bits`, a second output carries the secret bits, as the reference for counting errors.
    `repair` adds that many per cent of repair frames.
    """

    def __init__(
        self,
        code: CodeLike,
        pdus: bool = False,
        bits: bool = False,
        key: KeyLike | None = None,
        repair: float = 0,
    ) -> None:
        code = load_code(code)
        outputs = [gr.sizeof_gr_complex, *([1] if bits else [])]
        super().__init__("wiretap_alice", [] if pdus else [1], outputs)
        self.framer = frames = framer(code, pdus, repair)
        if pdus:
            self.take_messages("pdus", frames)
        else:
            self.connect(self, frames)
        self.connect(frames, encoder(code, key), self)
        if bits:
            self.connect(frames, (self, 1))


class bob(Hierarchy):
    """Samples to bytes, or with `pdus` to PDUs. Gaps are published on `lost`.

    With `bits`, the last stream output carries the decoded secret bits, for counting errors.
    """

    def __init__(
        self,
        code: CodeLike,
        channel: ChannelLike | None = None,
        pdus: bool = False,
        bits: bool = False,
        key: KeyLike | None = None,
        receiver: int = 1,
    ) -> None:
        code = load_code(code)
        outputs = [1 for wanted in (not pdus, bits) if wanted]
        super().__init__("wiretap_bob", [gr.sizeof_gr_complex], outputs)
        self.decoder = decoder(code, channel, key, receiver)
        self.deframer = deframer(code, pdus)
        self.connect(self, self.decoder, self.deframer)
        self.give_messages("lost", self.deframer)
        if pdus:
            self.give_messages("pdus", self.deframer)
        else:
            self.connect(self.deframer, self)
        if bits:
            self.connect(self.decoder, (self, len(outputs) - 1))

    def set_channel(self, channel: ChannelLike | None) -> None:
        self.decoder.set_channel(channel)
