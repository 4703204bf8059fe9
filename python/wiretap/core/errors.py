"""The one exception that means "bad input", and the log for warnings."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("gnuradio.wiretap")


class InputError(ValueError):
    """An argument or a file is wrong. The message is one line that names the cause."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Puts `source`, such as a file's name, before any refusal from within."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
