"""The whole flowgraph of Alice, the channel and Bob, on two cores, in wall-clock time."""

import time
from collections.abc import Iterator

import numpy as np
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.link.framing import payload_bytes

from .harness import Result, cores

SYMBOLS = 30_000_000


def link_speed(name: str) -> Result:
    code = wiretap.load_code(name)
    frames = SYMBOLS // code.symbols
    data = np.random.default_rng(1).bytes(frames * payload_bytes(code.secret_bits))
    with cores(2):
        alice, channel, bob = (
            wiretap.alice(code),
            wiretap.channel(code.design.bob),
            wiretap.bob(code),
        )
        graph = gr.top_block()
        graph.connect(blocks.vector_source_b(list(data)), alice, channel, bob, blocks.null_sink(1))
        start = time.perf_counter()
        wiretap.run(graph)
        seconds = time.perf_counter() - start
    note = f"{bob.deframer.lost_frames} of {frames} frames lost"
    return Result(f"Link, {name}", frames * code.symbols / seconds, "symbols/s", note=note)


def run() -> Iterator[Result]:
    yield from map(
        link_speed, ("isi-hashed", "isi-punctured", "isi-punctured-short", "polar", "two-edge")
    )
