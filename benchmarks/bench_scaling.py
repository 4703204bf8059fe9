"""Speed and peak memory at ten times the frame length, and ten times the file size."""

import re
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from gnuradio import wiretap
from gnuradio.wiretap.catalog.recipes import paper_code

from .bench_link import stream
from .harness import Result

SYMBOLS = 30_000_000


def _link(path: Path, symbols: int) -> tuple[float, str]:
    speed, lost = stream(wiretap.load_code(path), symbols)
    # getrusage would count the parent's memory too.
    (peak,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return speed, f"{int(peak) // 1024} MB at most; {lost}"


def _measured(name: str, code: wiretap.WiretapCode, symbols: int = SYMBOLS) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        wiretap.save_code(code, path := Path(folder, "code.wtc"))
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            speed, note = fresh.submit(_link, path, symbols).result()
    sizes = f"frames of {code.symbols:,}, {symbols:,} in all"
    return Result(f"Link, {name}, {sizes}", speed, "symbols/s", note=note)


def run() -> Iterator[Result]:
    rng, code = np.random.default_rng(1), wiretap.load_code("isi-punctured")
    yield _measured("punctured ISI", code)
    yield _measured("punctured ISI", code, 10 * SYMBOLS)
    seconds = {}
    for scale in (1, 2, 20, 10):
        start = time.process_time()
        built = paper_code(rng, scale=scale)
        seconds[scale] = time.process_time() - start
        note = f"{seconds[scale]:.1f} s"
        if tenth := seconds.get(scale // 10):
            note += f", {seconds[scale] / tenth:.1f} times as long as a tenth of the length"
        name = f"Building the punctured ISI code for {built.symbols:,} symbols"
        yield Result(name, built.symbols / seconds[scale], "symbols/s", note=note)
    yield _measured("punctured ISI", built, 5 * SYMBOLS)
    for length in (1 << 14, 1 << 18):
        polar = wiretap.design_polar("bec:0.1", "bec:0.6", length, rng=rng)
        yield _measured("polar", polar, 4 * SYMBOLS)
