import faulthandler
import resource
import signal
import sys
import tempfile
import traceback
from contextlib import suppress
from pathlib import Path

import click

from .runner import accepts
from .targets import TARGETS

MOST_BYTES = 4 << 30
MOST_SECONDS = 10


class TooSlow(Exception):
    pass


def too_slow(*_):
    raise TooSlow(f"over {MOST_SECONDS} s of processor time")


@click.command()
@click.argument("targets", nargs=-1, type=click.Choice(list(TARGETS)))
@click.option("--first", default=0, help="The number of the first case.")
@click.option("--cases", default=10_000, help="Cases for each target.")
def main(targets, first, cases):
    """Prints the first case that fails at each place. Exits with 1 if there is any."""
    faulthandler.enable()
    with suppress(ValueError):  # macOS cannot limit memory.
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGPROF, too_slow)
    places = set()
    with tempfile.TemporaryDirectory() as folder:
        for target in targets or TARGETS:
            accepted = 0
            for case in range(first, first + cases):
                signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
                try:
                    accepted += accepts(target, case, Path(folder, "input"))
                except Exception as error:
                    stack = traceback.extract_tb(error.__traceback__)
                    last = [frame for frame in stack if "wiretap" in frame.filename] or stack
                    place = f"{last[-1].filename}:{last[-1].lineno}: {type(error).__name__}"
                    if place not in places:
                        print(f"{target} {case}: {place}: {error!s:.200}", flush=True)
                    places.add(place)
            print(f"{target}: {cases:,} cases, {accepted:,} accepted", flush=True)
    signal.setitimer(signal.ITIMER_PROF, 0)
    sys.exit(bool(places))


main()
