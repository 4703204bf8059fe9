"""Threads for long work, and a way to stop it. The kernels release the GIL, so threads suffice."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextvars import ContextVar
from functools import cache
from threading import Event
from typing import Any, TypeVar

import numpy as np

from .arrays import Rng
from .errors import require

Item = TypeVar("Item")
Result = TypeVar("Result")

_stop_signals: ContextVar[tuple[Event, ...]] = ContextVar("stop_signals", default=())


def core_count() -> int:
    """The cores that this process may use, or all of them where the system cannot say."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def checkpoint() -> None:
    """Raises CancelledError in a worker whose pool was closed. Long loops call it each round."""
    if any(signal.is_set() for signal in _stop_signals.get()):
        raise CancelledError


@cache
def keep_freed_memory() -> None:
    """Spares each batch its page faults, a fifth of a polar simulation's time.

    glibc returns freed memory to the system once there is twice the largest block yet freed, up to
    32 MB. So free a large one; it is never touched, and costs nothing.
    """
    np.empty(31 << 20, np.uint8)


class Workers:
    """A thread pool whose running jobs end at their next `checkpoint` once it is closed."""

    def __init__(self, count: int) -> None:
        keep_freed_memory()
        self._stop = Event()
        signals = (*_stop_signals.get(), self._stop)
        self._pool = ThreadPoolExecutor(count, initializer=_stop_signals.set, initargs=(signals,))

    def submit(self, job: Callable[..., Result], *arguments: Any) -> Future[Result]:
        return self._pool.submit(job, *arguments)

    def close(self) -> None:
        self._stop.set()
        self._pool.shutdown(wait=False, cancel_futures=True)


def parallel_map(job: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """`map` on every core: results in order, and only a few items in memory at a time."""
    count = core_count()
    workers = Workers(count)
    running: deque[Future[Result]] = deque()
    try:
        for item in items:
            checkpoint()
            running.append(workers.submit(job, item))
            if len(running) > count + 1:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        workers.close()


def seeded_batches(total: int, size: int, seed: int | None) -> Iterator[tuple[int, Rng]]:
    """Cuts `total` trials into (count, generator) batches that do not depend on who runs them."""
    require(not isinstance(seed, int) or seed >= 0, f"a seed cannot be negative, as {seed} is")
    entropy = np.random.SeedSequence(seed).entropy
    for index, first in enumerate(range(0, total, size)):
        yield min(size, total - first), batch_rng(entropy, index)


def batch_rng(seed: Any, index: int) -> Rng:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,)))


def seeded_map(job: Callable[[Item, Rng], Result], items: Sequence[Item], rng: Rng) -> list[Result]:
    """`parallel_map` that gives each item a generator of its own, all from one draw of `rng`."""
    seed = int(rng.integers(2**63))
    return list(parallel_map(lambda n: job(items[n], batch_rng(seed, n)), range(len(items))))
