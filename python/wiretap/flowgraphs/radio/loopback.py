"""A file through one full-duplex radio and back, then through the emulated air."""

import math
import time
from contextlib import suppress
from typing import Any

from gnuradio import gr

from ...blocks.feeder import LONGEST_QUEUE
from ...blocks.files import FileSource
from ...blocks.framer import framer
from ...blocks.loopback import radio_loopback
from ...blocks.message_sink import MessageSink
from ...catalog import DEFAULT_CODE
from ...catalog.codes import CodeLike, load_code
from ...channels.sets import EvesLike
from ...core.errors import require
from ...core.files import Draft, open_input
from ...core.inputs import PathLike, one_command
from ...core.keys import KeyLike
from ...core.public import public
from ...formats.counts import Point
from ...link.delivery import FileReceiver
from ...link.offline import require_key_for
from ...protocol.framer import frame_count
from ...schemes.common.parties import BobsLike
from ...waveform.burst import SAMPLES_PER_SYMBOL
from ...waveform.payload import Payload
from ..running import Patience, Stop, run
from ..transfer import Transfer
from .device import Radio
from .opened import DEFAULT_RATE, OpenRadio

# The receiver follows a clock that is this far off.
_SAME_RATE = 1e-4


def _opened(end: Any, transmit: bool) -> OpenRadio:
    """Nothing is known of a bare block. Its rate only sets how fast silence fills a pause."""
    if isinstance(end, Radio):
        return end.open(transmit=transmit)
    return OpenRadio(end, DEFAULT_RATE, DEFAULT_RATE / SAMPLES_PER_SYMBOL, LONGEST_QUEUE)


@public
@one_command()
def loop_file(
    source: PathLike,
    destination: PathLike,
    to_radio: Any,
    from_radio: Any,
    code: CodeLike = DEFAULT_CODE,
    bob: BobsLike = None,
    eve: EvesLike | None = None,
    *,
    idle: float = 10,
    key: KeyLike | None = None,
    receiver: int = 1,
) -> Transfer:
    """As `send_file`, through a radio. Each end is a `Radio`, or its sink or source block.

    Ends when the last frame is back, or when none has come for `idle` seconds.
    """
    code = load_code(code)
    shared = code.key_for_one_process(key)
    out, back = _opened(to_radio, True), _opened(from_radio, False)
    require(
        math.isclose(out.samples_per_symbol, back.samples_per_symbol, rel_tol=_SAME_RATE),
        "both ends of a loopback need the same sample rate",
    )
    link = radio_loopback(code, bob, eve, shared, receiver, out.samples_per_symbol, out.rate)
    code = link.code
    with open_input(source, "file") as file, Draft(destination) as draft:
        require_key_for(file, code, shared)
        graph, reader = gr.top_block("wiretap_loopback"), FileSource(file)
        secret, sink = framer(code), MessageSink(code.secret_bits, FileReceiver(draft))
        patience, start = Patience(idle), time.perf_counter()
        graph.connect(reader, secret, link, out.watched())
        graph.connect(back.block, (link, 1))
        graph.connect((link, 1), sink)

        def tick() -> None:
            """A radio's stream has no end."""
            bursts = link.receiver.bursts
            counted = min(link.counter.count.frames, link.probe.count.frames)
            ended = sink.decided or (sink.inbox.message.has_end and sink.inbox.message.lost)
            if (ended and counted == bursts) or patience.spent((bursts, counted)):
                raise Stop

        with suppress(Stop):
            run(graph, tick)
        count, probe = link.counter.count, link.probe
        speed = count.frames * code.symbols / (time.perf_counter() - start)
        delivery = sink.finish(reader.size)
    report = Payload(code).on_air(code.report())
    point = Point(
        ((link.bob, count),), link.eve, report.secret_rate, speed, probe.count, probe.means
    )
    return Transfer(
        point, report, delivery, sink.missing(frame_count(reader.size, code.secret_bits)), None
    )
