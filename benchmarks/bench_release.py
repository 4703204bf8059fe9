"""`simulate`, beside the last release in turns. WIRETAP_RELEASE names that checkout's launcher."""

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator

from .harness import ROUNDS, Result

RUNS = (
    "isi-hashed --frames 128",
    "polar-broadcast --frames 1280",
    "tcsm-4 --frames 20000 --eve-attack naive",
    "tcsm-4 --frames 96 --eve-attack blind",
)


def _speed(program: list[str], options: str) -> float:
    line = [*program, "simulate", *options.split(), "--json"]
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return float(
        json.loads(subprocess.check_output(line, env=clean))["points"][0]["symbols_per_second"]
    )


def run() -> Iterator[Result]:
    if not (release := os.environ.get("WIRETAP_RELEASE")):
        print("release: set WIRETAP_RELEASE to the launcher of a checkout of it", file=sys.stderr)
        return
    programs = [sys.executable, "-P", "-m", "gnuradio.wiretap"], [release]
    for options in RUNS:
        turns = [[_speed(program, options) for program in programs] for _ in range(ROUNDS)]
        ours, theirs = map(statistics.median, zip(*turns, strict=True))
        yield Result(f"simulate {options}", ours, "symbols/s", "the release", theirs)
