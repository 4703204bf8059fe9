"""The one exception that means "bad input", and the log for warnings."""

import logging

log = logging.getLogger("gnuradio.wiretap")


class InputError(ValueError):
    """An argument or a file is wrong. The message is one line that names the cause."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)
