"""Alice through one full-duplex radio and back, then emulated channels for Bob and Eve."""

import time
from contextlib import suppress
from typing import Any

from gnuradio import gr

from ..blocks.base import Hierarchy
from ..blocks.coding import decoder
from ..blocks.deframer import deframer
from ..blocks.ends import Patience
from ..blocks.framer import framer
from ..blocks.probe import error_counter
from ..blocks.running import Stop, run
from ..blocks.transfer import FileSink, FileSource, Transfer
from ..blocks.wiring import Setup, wire
from ..channels import Awgn, Channel, ChannelLike
from ..core.errors import InputError, require
from ..core.files import Draft, PathLike, open_input
from ..core.inputs import one_command
from ..core.public import public
from ..link import DEFAULT_CODE
from ..link.codefile import CodeLike, load_code
from ..link.delivery import FileReceiver
from ..link.simulation import Point
from ..schemes import WiretapCode
from .front_end import radio_receiver, radio_transmitter

_CLEAN = Awgn(10)


def _clean_channel(code: WiretapCode) -> Channel:
    try:
        return code.bob_channel(_CLEAN)
    except InputError:
        return code.bob_channel(None)


class radio_loopback(Hierarchy):
    """The whole link around one radio, which it does not open itself.

    Secret bits (input 0) become samples for the radio (output 0). What comes back (input 1) is
    equalised and put through both emulated channels. Output 1 has Bob's bits. His error counts are
    published on `bob`, Eve's on `eve`, and each burst's SNR and taps on `radio`.
    """

    def __init__(
        self, code: CodeLike, bob: ChannelLike | None = None, eve: ChannelLike | None = None
    ) -> None:
        code, size = load_code(code).heard_by(bob), gr.sizeof_gr_complex
        require(not code.side_bits, f"a radio cannot carry a {code.scheme} code's side messages")
        super().__init__("wiretap_radio_loopback", [1, size], [size, 1])
        self.code, self.bob, self.eve = code, code.bob_channel(bob), code.eve_channel(eve)
        transmitter = radio_transmitter(code)
        self.receiver = radio_receiver(code, emulate=True)
        self.connect(transmitter, self)
        self.connect((self, 1), self.receiver)

        def through_radio(symbols: Any) -> Any:
            self.connect(symbols, transmitter)
            return self.receiver

        wired = wire(self, self, Setup(code, (self.bob,), self.eve, detour=through_radio))
        (decoded,), self.probe = wired.receivers, wired.probe
        # Alice's own bits would be out of step after one lost burst.
        reference = decoder(code, _clean_channel(code))
        self.counter = error_counter(code)
        self.connect(self.receiver, reference, (self.probe, 1))
        self.connect(reference, (self.counter, 1))
        self.connect(decoded, self.counter)
        self.connect(decoded, (self, 1))
        for port, block in (("bob", self.counter), ("eve", self.probe), ("radio", self.receiver)):
            self.message_port_register_hier_out(port)
            self.msg_connect(block, "stats", self, port)


@public
@one_command()
def loop_file(
    source: PathLike,
    destination: PathLike,
    to_radio: Any,
    from_radio: Any,
    code: CodeLike = DEFAULT_CODE,
    bob: ChannelLike | None = None,
    eve: ChannelLike | None = None,
    *,
    idle: float = 10,
) -> Transfer:
    """As `send_file`, through a radio's sink and source blocks.

    Ends when the last frame is back, or when none has come for `idle` seconds.
    """
    link = radio_loopback(code, bob, eve)
    code = link.code
    with open_input(source, "file") as file, Draft(destination) as draft:
        graph, receiver = gr.top_block("wiretap_loopback"), FileReceiver(draft)
        reader, secret, data = FileSource(file), framer(code), deframer(code)
        writer, patience, start = FileSink(receiver), Patience(idle), time.perf_counter()
        graph.connect(reader, secret, link, to_radio)
        graph.connect(from_radio, (link, 1))
        graph.connect((link, 1), data, writer)

        def tick() -> None:
            """A radio's stream has no end."""
            ended, bursts = data.messages > 0, link.receiver.bursts
            counted = min(link.counter.count.frames, link.probe.count.frames)
            drained = counted == bursts and writer.offset == reader.size
            if (ended and drained) or patience.spent((bursts, counted)):
                raise Stop

        with suppress(Stop):
            run(graph, tick)
        count, probe = link.counter.count, link.probe
        speed = count.frames * code.symbols / (time.perf_counter() - start)
        delivery = receiver.finish(ended=data.messages > 0, size=reader.size)
    point = Point(((link.bob, count),), link.eve, code.secret_rate, speed, probe.count, probe.means)
    return Transfer(point, probe.report or code.report(link.eve), delivery, data.lost_frames, None)
