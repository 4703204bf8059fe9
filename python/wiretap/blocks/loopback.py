"""Alice through one full-duplex radio and back, then emulated channels for Bob and Eve."""

from gnuradio import blocks, gr

from ..catalog.codes import CodeLike, load_code
from ..channels import Channel
from ..channels.sets import EvesLike
from ..core.errors import InputError, log
from ..core.keys import KeyLike
from ..schemes import WiretapCode
from ..schemes.common.parties import BobsLike
from .audience import Audience
from .base import Hierarchy
from .coding import decoder, encoder
from .front_end import radio_receiver
from .probe import error_counter
from .transmitter import radio_transmitter

_CLEAN_SNR = 10


def warn_of_radiation() -> None:
    log.warning(
        "the radio sends Alice's clean signal, which is not what the emulated Eve hears: "
        "whoever receives it may read the message"
    )


def _clean_channel(code: WiretapCode) -> Channel:
    try:
        return code.bob_channel(code.link.white_noise(_CLEAN_SNR))
    except InputError:
        return code.bob_channel(None)


class radio_loopback(Hierarchy):
    """The whole link around one radio, which it does not open itself.

    Secret bits (input 0) become samples for the radio (output 0). What comes back (input 1) is
    equalised and put through the emulated air. Output 1 has the bits of `receiver`. His error
    counts are published on `bob`, Eve's on `eve`, and each burst's SNR and taps on `radio`. A code
    that spends a key gets a throwaway one if none is given. `samples_per_symbol` and `live_rate`
    are as for `radio_transmitter`.
    """

    def __init__(
        self,
        code: CodeLike,
        bob: BobsLike = None,
        eve: EvesLike | None = None,
        key: KeyLike | None = None,
        receiver: int = 1,
        samples_per_symbol: float = 2,
        live_rate: float = 0,
    ) -> None:
        code, size = load_code(code).heard_by(bob).knowing(eve), gr.sizeof_gr_complex
        super().__init__("wiretap_radio_loopback", [1, size], [size, 1])
        self.code, self.bob, self.eve = code, code.bob_channel(None, receiver), code.design.eve
        shared = code.key_for_one_process(key)
        self.receiver = radio_receiver(
            code, emulate=True, sides=True, samples_per_symbol=samples_per_symbol
        )
        sender = radio_transmitter(code, True, samples_per_symbol, live_rate)
        audience, self.counter = Audience(code, shared), error_counter(code)
        self.probe = audience.probe
        warn_of_radiation()
        self.connect(self, encoder(code, shared), sender, self)
        self.connect((self, 1), self.receiver, audience)

        # Alice's own bits would be out of step after one lost burst.
        reference = decoder(code, _clean_channel(code), shared)
        self.connect(self.receiver, reference, (audience, 1))
        self.connect(reference, (self.counter, 1))
        for index in range(code.receivers):
            sink = self.counter if index == receiver - 1 else blocks.null_sink(1)
            self.connect((audience, index), sink)
        self.connect((audience, receiver - 1), (self, 1))
        for port, block in (("bob", self.counter), ("eve", audience), ("radio", self.receiver)):
            self.give_messages(port, block, "stats")
