"""Running a flowgraph to its end, or to the first error of any of our blocks."""

import copy
import os
import threading
import time
from collections.abc import Callable
from concurrent import futures
from typing import Any

from gnuradio import gr

from ..blocks.base import blocks_in, first_error
from ..core.errors import InputError, require
from ..core.public import public

# A LimeSDR calibrates itself as its stream starts, and the machine may be busy too.
_START_SECONDS = 30

_TICK_SECONDS, _STOP_SECONDS = 0.1, 2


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


class Stop(Exception):
    """Raised by a tick of `run`, to end its flowgraph."""


class Stalled(InputError):
    """A transport has failed for good."""


def start(graph: Any) -> None:
    """`graph.start()`, which waits for ever, deaf to signals, if a block throws as it starts."""
    started: futures.Future[None] = futures.Future()

    def begin() -> None:
        try:
            _start(graph)
            started.set_result(None)
        except Exception as error:
            started.set_exception(error)

    def end(_: object) -> None:
        graph.stop()
        graph.wait()

    starter = threading.Thread(target=begin, daemon=True)
    patience = Patience(_START_SECONDS)
    try:
        starter.start()
        # A signal that another thread has caught does not cut a long wait short.
        while not futures.wait([started], _TICK_SECONDS).done:
            if patience.spent(None):
                raise Stalled(f"a radio or another block did not start within {_START_SECONDS} s")
    except (Stalled, KeyboardInterrupt):
        # Until it has started, `stop` would wait too.
        started.add_done_callback(end)
        # Python aborts if it exits while a block is still starting.
        if starter.is_alive():
            starter.join(_STOP_SECONDS / 2)
        raise
    started.result()


def _start(graph: Any) -> None:
    try:
        graph.start()
    except RuntimeError as error:
        if "filesystem error" not in str(error):
            raise
        raise InputError(
            f"GNU Radio cannot keep its settings under HOME, {os.environ.get('HOME')}: {error}"
        ) from None


def _twin(error: Exception) -> Exception:
    """The block keeps its error. If that were raised, its traceback would keep the flowgraph."""
    try:
        twin = copy.copy(error)
    except TypeError:
        return error
    twin.__cause__ = error.__cause__
    return twin.with_traceback(error.__traceback__)


@public
def run(graph: Any, tick: Callable[[], None] = lambda: None) -> None:
    """Runs a flowgraph to its end, and raises the error that stopped any of our blocks in it.

    Ctrl-C stops the flowgraph and is raised too. `tick` is called ten times a second.
    """
    require(isinstance(graph, gr.top_block), f"run needs a top_block, not {graph!r:.40}")
    start(graph)
    ours, ended = blocks_in(graph), threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()

    threading.Thread(target=wait, daemon=True).start()
    try:
        while not ended.wait(_TICK_SECONDS) and first_error(ours) is None:
            tick()
    finally:
        if not ended.is_set():
            graph.stop()
            ended.wait(_STOP_SECONDS)
    if (error := first_error(ours)) is not None:
        raise _twin(error)
