"""A file through the flowgraph of Alice, Bob and Eve."""

import os
import select
import stat
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..channels.sets import EvesLike
from ..core.arrays import Array
from ..core.errors import InputError
from ..core.files import Draft, PathLike, open_input
from ..core.inputs import one_command
from ..core.keys import KeyLike, ThrowawayKey
from ..core.public import public
from ..link import DEFAULT_CODE
from ..link.codefile import CodeLike, load_code
from ..link.delivery import Delivery, FileReceiver
from ..link.framing import frame_count, raw_payload
from ..link.offline import require_key_for
from ..link.simulation import Point
from ..schemes import BobsLike, WiretapCode
from ..secrecy import SecrecyReport
from ..secrecy.verdict import total_verdict
from .base import SyncBlock
from .deframer import OFFSET_TAG, deframer
from .framer import framer
from .probe import error_counter
from .running import WORK_DONE, guarded, run
from .wiring import Setup, wire


class FileSource(SyncBlock):
    """The bytes of an open file or pipe. Unlike GNU Radio's own source, it takes an empty one.

    After a failed read it waits for `run` to stop it: a stream that ended would pass for whole.
    """

    def __init__(self, file: BinaryIO) -> None:
        super().__init__("wiretap_file_source", None, [np.uint8])
        self.size = 0
        self._file = file

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        count: int = self._read(output_items[0])
        if self.error is None:
            return count
        time.sleep(0.02)
        return 0

    @guarded
    def _read(self, output: Array) -> int:
        if not select.select([self._file], [], [], 0.1)[0]:
            return 0
        try:
            count = os.readv(self._file.fileno(), [output.data])
        except OSError as error:
            raise InputError(f"cannot read {self._file.name}: {error.strerror}") from None
        self.size += count
        return count or WORK_DONE


class FileSink(SyncBlock):
    """Writes a deframer's bytes where they belong."""

    def __init__(self, receiver: FileReceiver) -> None:
        super().__init__("wiretap_file_sink", [np.uint8], None)
        self._receiver = receiver
        self.offset = 0

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        data, first = input_items[0], self.nitems_read(0)
        for tag in self.get_tags_in_window(0, 0, len(data), OFFSET_TAG):
            if tag.offset > first:
                data = data[: tag.offset - first]
                break
            self.offset = pmt.to_uint64(tag.value)
        self._receiver.write(self.offset, data.tobytes())
        self.offset += len(data)
        return len(data)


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
        self.file = FileReceiver(draft)
        self.deframer, self.counter = deframer(code), error_counter(code)
        self._writer = FileSink(self.file)
        graph.connect(decoded, self.deframer, self._writer)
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
    progress: Callable[[Point, int | None], None] = lambda point, total: None,
) -> Transfer:
    """Sends a file to Bob, past Eve. `progress` gets the figures so far and the frames in all.

    Of several receivers, the one that lost most writes `destination`. A code that spends a key gets
    a throwaway one if none is given.
    """
    code = load_code(code).heard_by(bob)
    shared = code.checked_key(key or (ThrowawayKey() if code.key_bits else None))
    with open_input(source, "file") as file, ExitStack() as drafts:
        status = os.fstat(file.fileno())
        total = frame_count(status.st_size, code.secret_bits)
        require_key_for(file, code, shared)

        outputs = [drafts.enter_context(Draft(destination)) for _ in code.design.bobs]
        code = code.knowing(eve)
        bobs, report = code.design.bobs, code.report()
        eve = report.eve
        graph = gr.top_block("wiretap_send")
        reader, secret, guesses = FileSource(file), framer(code), blocks.vector_sink_b()
        graph.connect(reader, secret)
        wired = wire(graph, secret, Setup(code, bobs, eve, shared, overhear))
        listeners = [
            _Listener(graph, code, secret, decoded, draft)
            for decoded, draft in zip(wired.receivers, outputs, strict=True)
        ]
        probe = wired.probe
        graph.connect(secret, (probe, 1))
        if overhear:
            graph.connect(probe, guesses)

        start = time.perf_counter()

        def point() -> Point:
            counts = [listener.counter.count for listener in listeners]
            speed = counts[0].frames * code.symbols / (time.perf_counter() - start)
            receivers = tuple(zip(bobs, counts, strict=True))
            return Point(receivers, eve, code.secret_rate, speed, probe.count, probe.means)

        run(graph, lambda: progress(point(), total if stat.S_ISREG(status.st_mode) else None))
        final = point()
        worst = max(listeners, key=lambda one: (one.deframer.lost_frames, -one.deframer.messages))
        delivery = worst.file.finish(ended=worst.deframer.messages > 0, size=reader.size)

    overheard = None
    if overhear:
        bits = np.array(guesses.data(), np.uint8).reshape(-1, code.secret_bits)
        overheard = raw_payload(bits)[: reader.size]
    return Transfer(final, report, delivery, worst.deframer.lost_frames, overheard)
