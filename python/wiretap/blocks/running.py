"""Errors at run time. An exception that left `work` would hang its flowgraph for ever."""

import logging
import os
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any

from gnuradio import gr

from ..core.errors import InputError, require
from ..core.public import public
from .base import blocks_in, first_error

WORK_DONE = -1
WORK_CALLED_PRODUCE = -2

BUFFER_ITEMS = 1 << 19
"""Each call of a Python block has a fixed cost, so buffers should let the calls be large."""

log = logging.getLogger("gnuradio.wiretap")


def guarded(method: Callable[..., Any]) -> Callable[..., Any]:
    """For `work` and message handlers: an exception is logged, kept in `error`, and ends the block.

    The blocks upstream and downstream of it then end too.
    """

    @wraps(method)
    def wrapper(block: Any, *arguments: Any) -> Any:
        if block.error is None:
            try:
                return method(block, *arguments)
            except Exception as error:
                log.error("%s stopped: %s", block.identifier(), error)
                block.error = error
        return WORK_DONE

    return wrapper


class Stop(Exception):
    """Raised by a tick of `run`, to end its flowgraph."""


def _start(graph: Any) -> None:
    try:
        graph.start()
    except RuntimeError as error:
        if "filesystem error" not in str(error):
            raise
        raise InputError(
            f"GNU Radio cannot keep its settings under HOME, {os.environ.get('HOME')}: {error}"
        ) from None


@public
def run(graph: Any, tick: Callable[[], None] = lambda: None) -> None:
    """Runs a flowgraph to its end, and raises the error that stopped any of our blocks in it.

    Ctrl-C stops the flowgraph and is raised too. `tick` is called ten times a second.
    """
    require(isinstance(graph, gr.top_block), f"run needs a top_block, not {graph!r:.40}")
    _start(graph)
    ours, ended = blocks_in(graph), threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()

    threading.Thread(target=wait, daemon=True).start()
    try:
        while not ended.wait(0.1) and first_error(ours) is None:
            tick()
    finally:
        if not ended.is_set():
            graph.stop()
            ended.wait(2)
    if (error := first_error(ours)) is not None:
        raise error
