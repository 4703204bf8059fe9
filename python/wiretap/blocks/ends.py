"""Alice's and Bob's flowgraphs, each on its own, over any transport."""

import os
import select
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from gnuradio import gr

from ..channels import ChannelLike
from ..core.arrays import Array
from ..core.errors import require
from ..core.files import Draft, PathLike
from ..link.codefile import CodeLike, load_code
from ..link.delivery import Delivery, FileReceiver
from ..link.framing import Chunk, Reassembler, parse_frame
from ..schemes import WiretapCode
from .base import SyncBlock
from .coding import decoder, encoder
from .framer import framer
from .running import WORK_DONE, Stop, guarded, log, run
from .transfer import FileSource

Progress = Callable[[dict[str, Any]], None]
"""Takes a party's figures so far, several times a second."""

# A sequence number that falls further than this has wrapped round.
_HALF_THE_SEQUENCES = 1 << 28


@dataclass(frozen=True)
class Outcome:
    """How a party ended: its last figures, and in one line what went wrong, if anything did."""

    figures: dict[str, Any]
    problem: str | None = None


def single_stream_code(code: CodeLike) -> WiretapCode:
    code = load_code(code)
    require(
        code.antennas == 1 and not code.side_bits,
        f"a {code.scheme} code needs {'side messages' if code.side_bits else 'several antennas'}, "
        "but separate processes share one stream of symbols; use `send`",
    )
    return code


class Patience:
    """Notices when a count has stood still for `seconds`. None waits for ever."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds = seconds
        self._count: object = None
        self._since = time.monotonic()

    def spent(self, count: object) -> bool:
        if count != self._count:
            self._count, self._since = count, time.monotonic()
        return self._seconds is not None and time.monotonic() - self._since > self._seconds


def run_alice(
    file: BinaryIO,
    sink: Any,
    code: CodeLike,
    *,
    idle: float | None = None,
    bits_sink: Any = None,
    progress: Progress = lambda figures: None,
) -> Outcome:
    """Sends an open file or pipe into `sink`, any block that takes complex symbols.

    Gives up when nothing has moved for `idle` seconds. `bits_sink` gets the secret bits.
    """
    code = single_stream_code(code)
    graph = gr.top_block("wiretap_alice")
    reader, secret, symbols = FileSource(file), framer(code), encoder(code)
    graph.connect(reader, secret, symbols, sink)
    if bits_sink is not None:
        graph.connect(secret, bits_sink)
    patience = Patience(idle)

    def figures() -> dict[str, Any]:
        return {"frames": symbols.nitems_written(0) // code.symbols, "bytes": reader.size}

    def tick() -> None:
        progress(figures())
        if patience.spent(figures()):
            raise Stop

    try:
        run(graph, tick)
    except Stop:
        starved = not select.select([file], [], [], 0)[0]
        cause = "no input came, or no one took it," if starved else "no one took a frame"
        return Outcome(figures(), f"{cause} for {idle:g} s; the message is cut short")
    return Outcome(figures())


class _PipeReceiver:
    """As `FileReceiver`, for an output that cannot seek: what is lost is left out."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._position = self._received = 0
        self._lost: list[tuple[int, int | None]] = []

    def ready(self) -> bool:
        """Whether PIPE_BUF bytes can be written at once. A stuck reader must not hold the block."""
        return bool(select.select([], [self._file], [], 0.1)[1])

    def write(self, offset: int, data: bytes) -> None:
        if offset > self._position:
            self._lost.append((self._position, offset))
        self._position = offset
        written = 0
        while written < len(data):
            written += os.write(self._file.fileno(), data[written:])
        self._position += len(data)
        self._received += len(data)

    def finish(self, *, ended: bool) -> Delivery:
        tail = [] if ended else [(self._position, None)]
        return Delivery(None, self._received, (*self._lost, *tail))


class _MessageSink(SyncBlock):
    """Writes the sound frames of one message, and ends with its last."""

    def __init__(self, secret_bits: int, receiver: FileReceiver | _PipeReceiver) -> None:
        super().__init__("wiretap_message_sink", [np.uint8], None)
        self.frames = self.failed = self.lost = self.size = 0
        self.ended = self.restarted = False
        self.unwritten: Chunk | None = None
        self._secret_bits, self._receiver = secret_bits, receiver
        self._reassembler = Reassembler(secret_bits)
        self._sequence = -1
        self.set_output_multiple(secret_bits)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not self.unwritten:
            self._read(input_items[0][: self._secret_bits])
        if self.unwritten:
            self._write(self.unwritten)
        if self.ended or self.restarted:
            return WORK_DONE
        return 0 if self.unwritten else self._secret_bits

    def _read(self, bits: Array) -> None:
        frame = parse_frame(bits)
        if frame is None:
            self.failed += 1
        elif 0 <= self._sequence - frame.sequence < _HALF_THE_SEQUENCES:
            # Another message must not pass for the rest of this one.
            self.restarted = True
        else:
            self._sequence = frame.sequence
            for event in self._reassembler.push(frame):
                if isinstance(event, Chunk):
                    self.unwritten = event
                else:
                    self.lost += event.frames
                    log.warning("bytes %d-%d did not arrive", event.start, event.end - 1)

    def _write(self, chunk: Chunk) -> None:
        if isinstance(self._receiver, _PipeReceiver) and not self._receiver.ready():
            return
        data, rest = chunk.frame.data[: select.PIPE_BUF], chunk.frame.data[select.PIPE_BUF :]
        self._receiver.write(chunk.offset, data)
        self.size += len(data)
        if rest:
            self.unwritten = Chunk(chunk.offset + len(data), chunk.frame._replace(data=rest))
        else:
            self.frames += 1
            self.unwritten, self.ended = None, chunk.frame.last


def run_bob(
    source: Any,
    out: PathLike | BinaryIO,
    code: CodeLike,
    channel: ChannelLike | None = None,
    *,
    idle: float | None = None,
    progress: Progress = lambda figures: None,
) -> Outcome:
    """Receives one message from `source`, any block that gives frame-aligned complex samples.

    `out` is a file's name, or an open pipe. Ends with the message's last frame, with the source, or
    when no sound frame has come for `idle` seconds.
    """
    code = single_stream_code(code)
    with ExitStack() as stack:
        receiver: FileReceiver | _PipeReceiver
        if isinstance(out, str | os.PathLike):
            receiver = FileReceiver(stack.enter_context(Draft(out)))
        else:
            receiver = _PipeReceiver(out)
        graph = gr.top_block("wiretap_bob")
        bits, sink = decoder(code, channel), _MessageSink(code.secret_bits, receiver)
        graph.connect(source, bits, sink)
        patience, cause = Patience(idle), "the stream ended before the last frame"

        def figures() -> dict[str, Any]:
            return {
                "frames": sink.frames,
                "failed_frames": sink.failed,
                "lost_frames": sink.lost,
                "bytes": sink.size,
            }

        def tick() -> None:
            nonlocal cause
            progress(figures())
            if sink.ended or sink.restarted:
                raise Stop
            if patience.spent(sink.frames):
                what = "the output took nothing" if sink.unwritten else "no sound frame came"
                cause = f"{what} for {idle:g} s"
                raise Stop

        with suppress(Stop):
            run(graph, tick)
        ended = sink.ended
        delivery = receiver.finish(ended=ended)

    output = delivery.path and str(delivery.path)
    final = figures() | {"lost_bytes": delivery.lost, "output": output}
    if delivery.complete:
        return Outcome(final)
    if sink.restarted:
        cause = "Alice began another message"
    return Outcome(final, ("" if ended else f"{cause}; ") + delivery.describe_loss())
