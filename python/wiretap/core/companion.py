"""Help for GNU Radio Companion, which evaluates a block's parameters in its own process.

It does so in whatever folder it was started from, though the flowgraph will run in its own. And it
drops the message of any error in an assertion. It has no hook, so we find its block on the stack.
"""

import os
import sys
from typing import Any

from .inputs import PathLike


def _evaluating() -> Any:
    """The block, or else the flowgraph, that Companion is evaluating; None outside it."""
    frame: Any = sys._getframe() if "gnuradio.grc.core" in sys.modules else None
    found = None
    while frame:
        if frame.f_globals.get("__name__", "").startswith("gnuradio.grc.core."):
            element = frame.f_locals.get("self")
            if getattr(element, "is_block", False):
                return element
            found = found or (element if getattr(element, "is_flow_graph", False) else None)
        frame = frame.f_back
    return found


def locate(path: PathLike) -> PathLike:
    """The file of this name beside the flowgraph being evaluated, if there is one."""
    if (element := _evaluating()) is not None:
        graph = element.parent_flowgraph or element
        beside = os.path.join(os.path.dirname(graph.grc_file_path or ""), path)
        if os.path.exists(beside):
            return beside
    return path


def tell(error: Exception) -> None:
    """Adds the error to those that Companion shows for the block being evaluated."""
    element = _evaluating()
    if element is not None and element.is_block and str(error) not in element._error_messages:
        element.add_error_message(str(error))
