"""Alice's and Bob's flowgraphs, each on its own, over any transport."""

import math
import os
import select
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any, BinaryIO

from gnuradio import gr

from ..blocks.coding import decoder, encoder
from ..blocks.files import FileSource
from ..blocks.framer import framer
from ..blocks.message_sink import MessageSink
from ..catalog.codes import CodeLike, load_code
from ..channels import ChannelLike
from ..core.files import Draft
from ..core.inputs import PathLike
from ..core.keys import KeyLike
from ..link.delivery import FileReceiver, PipeReceiver, Receiver
from ..link.offline import require_key_for
from ..schemes.common.packing import frame_items
from .running import Patience, Stalled, Stop, run

# How long Bob waits for a frame that is late, once the message has ended or another has begun.
_GRACE_SECONDS = 3

Progress = Callable[[dict[str, Any]], None]
"""Takes a party's figures so far, several times a second."""


@dataclass(frozen=True)
class Outcome:
    """How a party ended: its last figures, and in one line what went wrong, if anything did."""

    figures: dict[str, Any]
    problem: str | None = None


def run_alice(
    file: BinaryIO,
    sink: Any,
    code: CodeLike,
    *,
    key: KeyLike | None = None,
    idle: float | None = None,
    bits_sink: Any = None,
    repair: float = 0,
    progress: Progress = lambda figures: None,
    on_air: Callable[[], float] = lambda: 0,
) -> Outcome:
    """Sends an open file or pipe into `sink`, any block that takes what `encoder` gives.

    Gives up when nothing has moved for `idle` seconds. A sink that holds frames long after they are
    encoded gives `on_air`, a count that grows as they leave. `bits_sink` gets the secret bits.
    """
    code = load_code(code)
    shared = code.checked_key(key)
    require_key_for(file, code, shared, repair)
    graph = gr.top_block("wiretap_alice")
    reader, secret, symbols = FileSource(file), framer(code, repair=repair), encoder(code, shared)
    graph.connect(reader, secret, symbols, sink)
    if bits_sink is not None:
        graph.connect(secret, bits_sink)
    patience = Patience(idle)

    def figures() -> dict[str, Any]:
        return {"frames": symbols.nitems_written(0) // frame_items(code), "bytes": reader.size}

    def tick() -> None:
        progress(figures())
        if patience.spent((figures(), on_air())):
            raise Stop

    try:
        run(graph, tick)
    except Stop:
        starved = not select.select([file], [], [], 0)[0]
        cause = "no input came, or no one took it," if starved else "no one took a frame"
        return Outcome(figures(), f"{cause} for {idle:g} s; the message is cut short")
    except Stalled as error:
        return Outcome(figures(), f"{error}; the message is cut short")
    return Outcome(figures())


def run_bob(
    source: Any,
    out: PathLike | BinaryIO,
    code: CodeLike,
    channel: ChannelLike | None = None,
    *,
    key: KeyLike | None = None,
    receiver: int = 1,
    linger: bool = False,
    idle: float | None = None,
    recorded: bool = False,
    progress: Progress = lambda figures: None,
) -> Outcome:
    """Receives one message from `source`, any block that gives frame-aligned complex samples.

    `out` is a file's name, or an open pipe. Ends when the message is whole, with the source, or
    when none of its frames has come for `idle` seconds. With `linger` it first takes the last
    repair frames too, for a sender who waits until they go. A `recorded` source is sure to end, so
    no clock cuts it short.
    """
    code = load_code(code)
    idle, grace_seconds = (None, None) if recorded else (idle, _GRACE_SECONDS)
    with ExitStack() as stack:
        output: Receiver
        if isinstance(out, str | os.PathLike):
            output = FileReceiver(stack.enter_context(Draft(out)))
        else:
            output = PipeReceiver(out)
        graph = gr.top_block("wiretap_bob")
        sink = MessageSink(code.secret_bits, output, warn=True)
        graph.connect(source, decoder(code, channel, key, receiver), sink)
        inbox, message = sink.inbox, sink.inbox.message
        patience, grace = Patience(idle), Patience(grace_seconds)
        cause = "the stream ended before the last frame"

        def figures() -> dict[str, Any]:
            return {
                "frames": sink.frames,
                "failed_frames": inbox.reader.failed,
                "lost_frames": message.lost,
                "repaired_frames": message.repaired,
                "bytes": output.received,
            }

        def tick() -> None:
            nonlocal cause
            progress(figures())
            if sink.decided and (message.settled or not linger):
                raise Stop
            over = not sink.unwritten and (message.settled or sink.decided or inbox.foreign > 0)
            if grace.spent((over, sink.frames, message.backlog)) and over:
                raise Stop
            if patience.spent((inbox.reader.sound, output.received)):
                what = "the output took nothing" if sink.unwritten else "no sound frame came"
                cause = f"{what} for {idle:g} s"
                raise Stop

        with suppress(Stop):
            run(graph, tick)
        delivery = sink.finish(seconds=0 if sink.unwritten else idle or math.inf)

    final = figures() | {
        "lost_bytes": delivery.lost,
        "output": delivery.path and str(delivery.path),
    }
    if delivery.complete:
        return Outcome(final)
    cut_short = delivery.lost[-1][1] is None and not (delivery.others or delivery.wrong)
    return Outcome(final, (f"{cause}; " if cut_short else "") + delivery.describe_loss())
