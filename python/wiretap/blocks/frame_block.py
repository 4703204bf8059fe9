"""The base of every block that turns whole frames into whole frames."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError, Future, wait
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from ..core.arrays import Array
from ..core.batches import BUFFER_ITEMS
from ..core.errors import log
from ..core.workers import Workers
from .base import BasicBlock
from .running import WORK_CALLED_PRODUCE, guarded

FAILED_TAG = pmt.intern("wiretap_failed")
FIGURES_TAG = pmt.intern("wiretap_figures")


class Port(NamedTuple):
    dtype: Any
    items: int
    """Items in one frame."""


class Frames(NamedTuple):
    """One [frames, items] array for each output, which frames to vouch for, and named figures."""

    outputs: Sequence[Array]
    ok: Array | None = None
    figures: Mapping[str, Array] = MappingProxyType({})


@dataclass
class _Batch:
    frames: int
    job: Callable[[], Frames]
    result: Future[Frames]
    written: int = 0

    @property
    def interrupted(self) -> bool:
        """Whether `stop` kept it from finishing."""
        result = self.result
        return result.done() and (
            result.cancelled() or isinstance(result.exception(), CancelledError)
        )

    @property
    def ready(self) -> bool:
        return self.result.done() and not self.interrupted


class FrameBlock(BasicBlock):
    """Gathers frames, has `process` work on batches of them in threads, and writes them in order.

    A batch is whatever has gathered when a thread falls free. So batches fill up under load, and
    the last frames of a stream never wait for company. The scheduler's own thread only copies and
    briefly waits, which keeps `stop` prompt however slow a frame is. A batch that `lock` has
    interrupted is run again, so `process` must pass its checkpoints before it changes any state.
    """

    def __init__(
        self, name: str, inputs: list[Port], outputs: list[Port], batch: int, threads: int = 1
    ) -> None:
        super().__init__(name, [port.dtype for port in inputs], [port.dtype for port in outputs])
        self._inputs, self._outputs, self._threads = inputs, outputs, threads
        self._gathered = [np.empty(batch * port.items, port.dtype) for port in inputs]
        # GNU Radio sizes the buffers on both sides from these two, to hold at least two frames.
        self._widest = max(port.items for port in outputs)
        self.set_output_multiple(self._widest)
        self.set_relative_rate(self._widest, max(port.items for port in inputs))
        self.set_tag_propagation_policy(gr.TPP_DONT)
        for index, port in enumerate(outputs):
            self.set_min_output_buffer(index, min(BUFFER_ITEMS, 2 * batch * port.items))

    def process(self, *inputs: Array) -> Frames:
        """Works on one [frames, items] array for each input. May run in several threads at once."""
        raise NotImplementedError

    def job(self, tags: list[list[Any]]) -> Callable[..., Frames]:
        """What to run on a batch whose frames carry these tags."""
        return self.process

    def start(self) -> bool:
        self._workers = Workers(self._threads)
        if not self.is_new_run():
            return True
        self._filled = [0] * len(self._inputs)
        self._batches: deque[_Batch] = deque()
        self._submitted = self._written = 0
        self._tags: dict[int, list[Any]] = {}
        return True

    def stop(self) -> bool:
        self._workers.close()
        items, frame = self._filled[0], self._inputs[0].items
        if self.detail().done() and 0 < items < frame and not self._batches:
            log.warning("%s: the stream ended %d items into a frame", self.identifier(), items)
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # Asking for nothing keeps the block alive after its input has ended, until it has drained.
        if self._batches:
            return [0] * ninputs
        ports = zip(self._filled, self._inputs, strict=True)
        return [1 if n < port.items else 0 for n, port in ports]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        moved = sum(self._gather(port, items) for port, items in enumerate(input_items))
        for batch in self._batches:
            if batch.interrupted:
                batch.result = self._workers.submit(batch.job)
        self._submit()
        if self._batches and not moved:
            hungry = self._filled[0] < len(self._gathered[0])
            wait([self._batches[0].result], timeout=0.002 if hungry else 0.02)
        if not self._batches or not self._batches[0].ready:
            return 0
        self._write(self._batches[0], output_items)
        return WORK_CALLED_PRODUCE

    def _gather(self, port: int, items: Array) -> int:
        filled, gathered = self._filled[port], self._gathered[port]
        count = min(len(items), len(gathered) - filled)
        if count:
            gathered[filled : filled + count] = items[:count]
            for tag in self.get_tags_in_window(port, 0, count):
                place = filled + tag.offset - self.nitems_read(port)
                frame = self._submitted + place // self._inputs[port].items
                self._tags.setdefault(frame, []).append(tag)
            self._filled[port] += count
            self.consume(port, count)
        return count

    def _submit(self) -> None:
        frames = min(n // port.items for n, port in zip(self._filled, self._inputs, strict=True))
        busy = sum(not batch.ready for batch in self._batches)
        if not frames or busy >= self._threads or len(self._batches) > self._threads:
            return
        full = frames * self._inputs[0].items == len(self._gathered[0])
        if busy and not full:
            # A few frames cost a decoder nearly as much as many. The busy thread will take them.
            return
        inputs = []
        for port, gathered in enumerate(self._gathered):
            size = frames * self._inputs[port].items
            taken = gathered[:size].reshape(frames, -1, *gathered.shape[1:])
            inputs.append(taken if full else taken.copy())
            self._filled[port] -= size
            self._gathered[port] = np.empty_like(gathered) if full else gathered
            self._gathered[port][: self._filled[port]] = gathered[size : size + self._filled[port]]
        tags = [self._tags.get(self._submitted + index, []) for index in range(frames)]
        self._submitted += frames
        job = partial(self.job(tags), *inputs)
        self._batches.append(_Batch(frames, job, self._workers.submit(job)))

    def _write(self, batch: _Batch, output_items: list[Array]) -> None:
        outputs, ok, figures = batch.result.result()
        first, total = batch.written, batch.frames
        count = min(total - first, len(output_items[0]) // self._widest)
        for index in range(count):
            tags = [(t.key, t.value, t.srcid) for t in self._tags.pop(self._written + index, ())]
            if ok is not None and not ok[first + index]:
                tags.append((FAILED_TAG, pmt.PMT_T, pmt.PMT_F))
            if figures:
                own = {name: values[first + index].item() for name, values in figures.items()}
                tags.append((FIGURES_TAG, pmt.to_pmt(own), pmt.PMT_F))
            for tag in tags:
                for port, (_, items) in enumerate(self._outputs):
                    self.add_item_tag(port, self.nitems_written(port) + index * items, *tag)
        for port, frames in enumerate(outputs):
            flat = frames[first : first + count].reshape(-1, *frames.shape[2:])
            output_items[port][: len(flat)] = flat
            self.produce(port, len(flat))
        batch.written += count
        self._written += count
        if batch.written == total:
            self._batches.popleft()
