"""Errors at run time. An exception that left `work` would hang its flowgraph for ever."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from ..core.errors import log

WORK_DONE = -1
WORK_CALLED_PRODUCE = -2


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
