"""Recording a radio's samples, and replaying ours or another tool's."""

import threading
import weakref
from contextlib import ExitStack

import numpy as np

from ..core.arrays import Array
from ..core.batches import PROMPT_ITEMS
from ..core.errors import log, require
from ..core.inputs import PathLike
from ..formats.samples import (
    STDIN,
    Pipe,
    Samples,
    SampleWriter,
    hertz,
    is_pipe,
    open_samples,
    type_advice,
    whole_number,
)
from .base import SyncBlock
from .running import WORK_DONE, guarded

FRONT_END = 1


class SampleSource(SyncBlock):
    """The samples of a file or a pipe, as complex64. `sample_source` makes one.

    `rate`, `symbol_rate`, `frequency` and the code's `fingerprint` are None if it lacks them.
    `samples` is how many a file holds, and None for a pipe.
    """

    def __init__(self, file: Samples | Pipe) -> None:
        super().__init__("wiretap_sample_source", None, [np.complex64])
        self.rate, self.frequency, self.samples = file.rate, file.frequency, file.count
        self.fingerprint: str | None = file.fields.get("wiretap:fingerprint")
        given = file.fields.get("wiretap:symbol_rate")
        self.symbol_rate = (
            None
            if given is None
            else hertz(given, f"the symbol rate in {file.name}", positive=True)
        )
        self._file = file
        self.set_min_output_buffer(0, PROMPT_ITEMS)
        weakref.finalize(self, file.close)

    @property
    def mistyped(self) -> str | None:
        """What to do, if raw samples look like those of another type."""
        return type_advice(self._file.excerpt, self._file.type)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if self._file.ended:
            return WORK_DONE
        samples = self._file.read(len(output_items[0]))
        output_items[0][: len(samples)] = samples[:, 0]
        return len(samples)


def _require_radio_samples(file: Samples) -> None:
    fields = file.fields
    require(
        "wiretap:front_end" in fields or "wiretap:frames" not in fields,
        f"{file.name} holds symbols, not a radio's samples; read it with decode",
    )
    front_end = fields.get("wiretap:front_end", FRONT_END)
    require(
        front_end == FRONT_END,
        f"{file.name} has front end {front_end!r:.20}; it needs a newer gr-wiretap",
    )
    fingerprint = fields.get("wiretap:fingerprint")
    require(
        isinstance(fingerprint, str | None),
        f"the fingerprint in {file.name} must be text, not {fingerprint!r:.20}",
    )
    file.require_one_channel()
    file.require_samples()


def sample_source(path: PathLike, datatype: str | None = None) -> SampleSource:
    """A block that replays whatever `open_samples` reads, with full scale at 1, and then ends.

    It also reads raw samples from a FIFO, or from standard input as `-`.
    """
    if is_pipe(path):
        return SampleSource(Pipe(path, datatype))
    with ExitStack() as stack:
        file = stack.enter_context(open_samples("/dev/stdin" if path == STDIN else path, datatype))
        _require_radio_samples(file)
        # Silence keeps a burst's timing across a short gap. After a long one, a new burst starts.
        if file.gaps_can_be_filled:
            file.fill_gaps()
        promised = whole_number(file.fields, "wiretap:samples", file.name)
        require(
            file.count >= promised,
            f"{file.data_name} is cut short: it has {file.count:,} of {promised:,} samples",
        )
        source = SampleSource(file)
        file.verify()
        file.warn_if_unfinished()
        if file.gaps:
            log.warning("%s has breaks in core:global_index, which may cost frames", file.name)
        if len(file.tunings) > 1:
            log.warning("%s changes its core:frequency; all of it is replayed as it is", file.name)
        stack.pop_all()
    return source


class _SampleSink(SyncBlock):
    def __init__(self, writer: SampleWriter) -> None:
        super().__init__("wiretap_sample_sink", [np.complex64], None)
        self.samples = 0
        self._writer, self._sealed, self._lock = writer, False, threading.Lock()

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        with self._lock:
            if self._sealed:
                return WORK_DONE
            self._writer.write(input_items[0])
            self.samples += len(input_items[0])
        return len(input_items[0])

    def seal(self) -> None:
        """Takes no more samples. After Ctrl-C the flowgraph may still be running."""
        with self._lock:
            self._sealed = True


class SampleRecorder:
    """Records what enters `block` as SigMF, which appears when the `with` statement ends.

    Ctrl-C keeps what was recorded. Any other error leaves nothing, and spares an older recording.
    """

    def __init__(
        self,
        path: PathLike,
        rate: float,
        frequency: float | None = None,
        fingerprint: str | None = None,
        symbol_rate: float | None = None,
    ) -> None:
        fields = {
            "core:sample_rate": hertz(rate, "the sample rate", positive=True),
            "core:description": "A radio's samples of a wiretap link",
            "wiretap:front_end": FRONT_END,
            **({"wiretap:fingerprint": fingerprint} if fingerprint else {}),
        }
        if symbol_rate is not None and 2 * symbol_rate != rate:
            fields["wiretap:symbol_rate"] = hertz(symbol_rate, "the symbol rate", positive=True)
        capture = {} if frequency is None else {"core:frequency": hertz(frequency, "the frequency")}
        self._writer = SampleWriter(path, fields, capture)
        self.block = _SampleSink(self._writer)
        self._discard = weakref.finalize(self.block, self._writer.close)

    def __enter__(self) -> "SampleRecorder":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            self.block.seal()
            if kind is None and self.block.error:
                raise self.block.error
            interrupted = kind is KeyboardInterrupt and self.block.samples and not self.block.error
            if kind is None or interrupted:
                self._writer.publish({"wiretap:samples": self.block.samples})
        finally:
            self._discard()
