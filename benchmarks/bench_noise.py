"""Complex Gaussian noise against GNU Radio's own source."""

from collections.abc import Iterator
from typing import Any

from gnuradio import analog, blocks, gr
from gnuradio.wiretap.channels.noise import Noise

from .harness import Result, compare, graph_speed, speed

BLOCK, PEER_SAMPLES = 100_000, 5_000_000


def _peer(graph: Any) -> None:
    size = gr.sizeof_gr_complex
    source = analog.noise_source_c(analog.GR_GAUSSIAN, 1.0)
    graph.connect(source, blocks.head(size, PEER_SAMPLES), blocks.null_sink(size))


def run() -> Iterator[Result]:
    noise = Noise()
    yield compare(
        "Gaussian noise",
        "samples/s",
        lambda: speed(lambda: noise.gaussian(BLOCK), BLOCK),
        "noise_source_c",
        lambda: graph_speed(_peer, PEER_SAMPLES),
    )
