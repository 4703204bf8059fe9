"""A file through the flowgraph of Alice, Bob and Eve."""

import os
import stat
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ..blocks.audience import Audience
from ..blocks.coding import encoder
from ..blocks.files import FileSource
from ..blocks.framer import framer
from ..blocks.message_sink import MessageSink
from ..blocks.probe import error_counter
from ..catalog import DEFAULT_CODE
from ..catalog.codes import CodeLike, load_code
from ..channels.sets import EvesLike
from ..core.files import Draft, open_input
from ..core.inputs import PathLike, one_command
from ..core.keys import KeyLike
from ..core.public import public
from ..formats.counts import Point
from ..link.delivery import Delivery, FileReceiver
from ..link.offline import require_key_for
from ..protocol.framer import frame_count, raw_payload
from ..schemes import BobsLike, WiretapCode
from ..secrecy import SecrecyReport
from ..secrecy.verdict import total_verdict
from .running import run


@dataclass(frozen=True)
class Transfer:
    """What `send_file` did. `overheard` is the file as Eve's decoder made it out, if asked for."""

    point: Point
    report: SecrecyReport
    delivery: Delivery
    lost_frames: int
    overheard: bytes | None

    def to_json(self) -> dict[str, Any]:
        leakage, distance = self.report.over(self.point.frames)
        return self.point.to_json() | {
            "lost_frames": self.lost_frames,
            "repaired_frames": self.delivery.repaired,
            "lost_bytes": self.delivery.lost,
            "output": self.delivery.path and str(self.delivery.path),
            "secrecy": self.report.to_json(),
            "total_leakage_bits": leakage.to_json(),
            "total_distance": distance and distance.to_json(),
            "total_verdict": total_verdict(self.report, self.point.frames)[0],
        }


class _Listener:
    """Takes one receiver's decoded bits to a draft of the file, and counts its errors."""

    def __init__(
        self, graph: Any, code: WiretapCode, secret: Any, decoded: Any, draft: Draft
    ) -> None:
        self.sink = MessageSink(code.secret_bits, FileReceiver(draft))
        self.counter = error_counter(code)
        graph.connect(decoded, self.sink)
        graph.connect(decoded, self.counter)
        graph.connect(secret, (self.counter, 1))


@public
@one_command()
def send_file(
    source: PathLike,
    destination: PathLike,
    code: CodeLike = DEFAULT_CODE,
    bob: BobsLike = None,
    eve: EvesLike | None = None,
    *,
    key: KeyLike | None = None,
    overhear: bool = False,
    repair: float = 0,
    progress: Callable[[Point, int | None], None] = lambda point, total: None,
) -> Transfer:
    """Sends a file to Bob, past Eve. `progress` gets the figures so far and the frames in all.

    Of several receivers, the one that lost most writes `destination`. A code that spends a key gets
    a throwaway one if none is given. `repair` adds that many per cent of repair frames.
    """
    code = load_code(code).heard_by(bob)
    shared = code.key_for_one_process(key)
    with open_input(source, "file") as file, ExitStack() as drafts:
        status = os.fstat(file.fileno())
        total = frame_count(status.st_size, code.secret_bits, repair)
        require_key_for(file, code, shared, repair)

        outputs = [drafts.enter_context(Draft(destination)) for _ in code.design.bobs]
        code = code.knowing(eve)
        bobs, report = code.design.bobs, code.report()
        eve = report.eve
        graph = gr.top_block("wiretap_send")
        reader, secret = FileSource(file), framer(code, repair=repair)
        guesses = blocks.vector_sink_b()
        audience = Audience(code, shared, overhear)
        graph.connect(reader, secret, encoder(code, shared), audience)
        graph.connect(secret, (audience, 1))
        listeners = [
            _Listener(graph, code, secret, (audience, index), draft)
            for index, draft in enumerate(outputs)
        ]
        probe = audience.probe
        if overhear:
            graph.connect((audience, code.receivers), guesses)
        start = time.perf_counter()

        def point() -> Point:
            counts = [listener.counter.count for listener in listeners]
            speed = counts[0].frames * code.symbols / (time.perf_counter() - start)
            receivers = tuple(zip(bobs, counts, strict=True))
            return Point(receivers, eve, code.secret_rate, speed, probe.count, probe.means)

        run(graph, lambda: progress(point(), total if stat.S_ISREG(status.st_mode) else None))
        final, data = point(), frame_count(reader.size, code.secret_bits)
        worst = max((listener.sink for listener in listeners), key=lambda sink: sink.missing(data))
        delivery = worst.finish(reader.size)

    overheard = None
    if overhear:
        bits = np.array(guesses.data(), np.uint8).reshape(-1, code.secret_bits)
        overheard = raw_payload(bits, repair)[: reader.size]
    return Transfer(final, report, delivery, worst.missing(data), overheard)
