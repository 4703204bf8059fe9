"""Timing that holds up on a noisy machine: both sides take turns, and medians are compared."""

import os
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from gnuradio import gr
from gnuradio.wiretap import _kernels

ROUNDS = 5


@dataclass(frozen=True)
class Result:
    name: str
    ours: float
    unit: str
    peer: str = ""
    theirs: float | None = None
    note: str = ""

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"ratio": self.theirs and self.ours / self.theirs}

    def __str__(self) -> str:
        text = f"{self.name}: {self.ours / 1e6:,.2f} M {self.unit}"
        if self.theirs:
            text += (
                f", {self.ours / self.theirs:,.1f} times {self.peer} ({self.theirs / 1e6:.3g} M)"
            )
        return f"{text}; {self.note}" if self.note else text


@contextmanager
def cores(count: int) -> Iterator[None]:
    """Keeps this thread, and the threads and processes it starts, on `count` cores."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def wide_targets() -> Iterator[str]:
    """Forces the CPU's best SIMD target, and then AVX2 if that is a lesser one."""
    best, *others = _kernels.simd_targets()
    try:
        for target in [best, *({"AVX2"} & set(others))]:
            _kernels.force_simd_target(target)
            yield target
    finally:
        _kernels.force_simd_target("")


def speed(work: Callable[[], object], items: float, least_seconds: float = 0.4) -> float:
    """Items for each second of CPU time."""
    start, calls = time.process_time(), 0
    while not calls or time.process_time() - start < least_seconds:
        work()
        calls += 1
    return calls * items / (time.process_time() - start)


def graph_speed(connect: Callable[[Any], object], items: float) -> float:
    """The same for one run of the flowgraph that `connect` wires up; wiring is not timed."""
    graph = gr.top_block()
    blocks = connect(graph)
    result = speed(graph.run, items, least_seconds=0)
    del blocks
    return result


def compare(
    name: str,
    unit: str,
    ours: Callable[[], float],
    peer: str,
    theirs: Callable[[], float],
    note: str = "",
) -> Result:
    """Measures two speeds in turns, on one core."""
    with cores(1):
        ours()
        speeds = [(ours(), theirs()) for _ in range(ROUNDS)]
    own, other = (statistics.median(side) for side in zip(*speeds, strict=True))
    return Result(name, own, unit, peer, other, note)
