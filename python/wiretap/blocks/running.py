"""Errors at run time. An exception that left `work` would hang its flowgraph for ever."""

import logging
import re
import threading
import weakref
from collections.abc import Callable
from functools import wraps
from typing import Any

from gnuradio import gr

WORK_DONE = -1
WORK_CALLED_PRODUCE = -2

BUFFER_ITEMS = 1 << 19
"""Each call of a Python block has a fixed cost, so buffers should let the calls be large."""

log = logging.getLogger("gnuradio.wiretap")

_failed: "weakref.WeakSet[Any]" = weakref.WeakSet()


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
                _failed.add(block)
        return WORK_DONE

    return wrapper


class Hierarchy(gr.hier_block2):
    """A hierarchical block that keeps its Python blocks alive, and shows their errors."""

    def __init__(self, name: str, inputs: list[int], outputs: list[int]) -> None:
        """`inputs` and `outputs` are the item size of each port."""
        signatures = (gr.io_signature.makev(len(s), len(s), s or [0]) for s in (inputs, outputs))
        gr.hier_block2.__init__(self, name, *signatures)
        self._parts: list[Any] = []

    def own(self, block: Any) -> Any:
        self._parts.append(block)
        return block

    def take_messages(self, port: str, block: Any) -> None:
        self.message_port_register_hier_in(port)
        self.msg_connect(self, port, block, port)

    def give_messages(self, port: str, block: Any) -> None:
        self.message_port_register_hier_out(port)
        self.msg_connect(block, port, self, port)

    @property
    def error(self) -> Exception | None:
        return next(filter(None, (getattr(part, "error", None) for part in self._parts)), None)


class Stop(Exception):
    """Raised by a tick of `run`, to end its flowgraph."""


def _failure_in(graph: Any) -> Exception | None:
    members = {end.rpartition(":")[0] for end in re.split("->|\n", graph.edge_list())}
    return next((block.error for block in list(_failed) if block.alias() in members), None)


def run(graph: Any, tick: Callable[[], None] = lambda: None) -> None:
    """Runs a flowgraph to its end, and raises the error that stopped any of our blocks in it.

    Ctrl-C stops the flowgraph and is raised too. `tick` is called ten times a second.
    """
    graph.start()
    ended = threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()

    threading.Thread(target=wait, daemon=True).start()
    try:
        while not ended.wait(0.1) and not _failure_in(graph):
            tick()
    finally:
        if not ended.is_set():
            graph.stop()
            ended.wait(2)
    if error := _failure_in(graph):
        raise error
