"""A file through one full-duplex radio and back, then through the emulated air."""

import time
from contextlib import suppress
from typing import Any

from gnuradio import gr

from ...blocks.deframer import deframer
from ...blocks.files import FileSink, FileSource
from ...blocks.framer import framer
from ...blocks.loopback import radio_loopback
from ...channels.sets import EvesLike
from ...core.files import Draft, open_input
from ...core.inputs import PathLike, one_command
from ...core.keys import KeyLike
from ...core.public import public
from ...formats import DEFAULT_CODE
from ...formats.codefile import CodeLike, load_code
from ...formats.counts import Point
from ...link.delivery import FileReceiver
from ...link.offline import require_key_for
from ...schemes.common.code import BobsLike
from ...waveform.payload import Payload
from ..running import Patience, Stop, run
from ..transfer import Transfer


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
    """As `send_file`, through a radio's sink and source blocks.

    Ends when the last frame is back, or when none has come for `idle` seconds.
    """
    code = load_code(code)
    shared = code.key_for_one_process(key)
    link = radio_loopback(code, bob, eve, shared, receiver)
    code = link.code
    with open_input(source, "file") as file, Draft(destination) as draft:
        require_key_for(file, code, shared)
        graph, output = gr.top_block("wiretap_loopback"), FileReceiver(draft)
        reader, secret, data = FileSource(file), framer(code), deframer(code)
        writer, patience, start = FileSink(output), Patience(idle), time.perf_counter()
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
        delivery = output.finish(ended=data.messages > 0, size=reader.size)
    report = Payload(code).on_air(code.report())
    point = Point(
        ((link.bob, count),), link.eve, report.secret_rate, speed, probe.count, probe.means
    )
    return Transfer(point, report, delivery, data.lost_frames, None)
