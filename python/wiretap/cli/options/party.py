"""What `alice`, `air`, `bob` and `eve` share."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from . import shared

if TYPE_CHECKING:
    from ...flowgraphs.parties import Outcome, Progress

SYMBOLS, BOBS_SAMPLES, EVES_SAMPLES = 5550, 5551, 5552
_FIGURES = {"alice": 5560, "air": 5561, "bob": 5562, "eve": 5563, "room": 5564}


class _Positive(click.FloatRange):
    """A range lets NaN through."""

    def convert(self, value: Any, param: Any, ctx: Any) -> float:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value!r} is not a number", param, ctx)
        return float(number)


def positive(most: float) -> click.ParamType:
    return _Positive(0, most, min_open=True)


tags = click.option(
    "--tags/--no-tags",
    default=True,
    help="Mark the start of each frame, for ZMQ blocks with Pass Tags on. On by default.",
)


def address(flag: str, name: str, port: int, help: str) -> Any:
    default = f"tcp://127.0.0.1:{port}"
    return click.option(flag, name, metavar="ADDR", default=default, show_default=True, help=help)


def figures(party: str) -> Any:
    return address("--figures", "figures", _FIGURES[party], "Where to publish JSON, or `off`.")


def idle(what: str) -> Any:
    return click.option(
        "--idle",
        metavar="SECONDS",
        type=positive(1_000_000),
        default=60,
        show_default=True,
        help=f"Give up when {what} for this long.",
    )


@contextmanager
def data_only() -> Iterator[BinaryIO]:
    """Yields stdout. Meanwhile, what GNU Radio or a driver prints there goes to stderr."""
    with open(os.dup(1), "wb", buffering=0) as stdout:
        os.dup2(2, 1)
        try:
            yield stdout
        finally:
            os.dup2(stdout.fileno(), 1)


def play(
    party: str,
    figures: str,
    job: Callable[["Progress"], "Outcome"],
    describe: Callable[[dict[str, Any]], str],
) -> int:
    """Runs `job`, publishes its figures, and says how it ended. Returns the exit status."""
    from ...flowgraphs.sockets.streams import Publisher

    if figures == "off":
        outcome = job(lambda figures: None)
    else:
        with Publisher(figures, party) as publisher:
            outcome = job(publisher.publish)
            publisher.publish(outcome.figures | {"problem": outcome.problem}, final=True)
    shared.say(f"{party}: {describe(outcome.figures)}")
    if outcome.problem:
        shared.say(f"{party}: {outcome.problem}")
    return 1 if outcome.problem else 0
