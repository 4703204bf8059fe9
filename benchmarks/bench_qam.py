"""The exact 64-QAM demapper, beside GNU Radio's soft decoder with its lookup table."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, wiretap

from .harness import Result, compare, graph_speed, speed

SYMBOLS = 1 << 14


def run() -> Iterator[Result]:
    qam, channel = wiretap.Qam(64, SYMBOLS), wiretap.parse_channel("awgn:snr=18")
    samples = channel.transmit(
        qam.modulate(np.random.default_rng(1).integers(2, size=(8, qam.bits)))
    )
    points = wiretap.Qam(64, 1).modulate(np.arange(64)[:, None] >> np.arange(6) & 1)[:, 0]
    for name, precision, count in (("exact", 0, SYMBOLS), ("with a table", 7, 100 * SYMBOLS)):
        theirs = digital.constellation_calcdist(points.tolist(), [], 4, 1).base()
        if precision:
            theirs.gen_soft_dec_lut(precision)

        def connect(graph: Any, theirs: Any = theirs, count: int = count) -> None:
            source = blocks.vector_source_c(samples[0].tolist(), True)
            head, soft = (
                blocks.head(gr.sizeof_gr_complex, count),
                digital.constellation_soft_decoder_cf(theirs),
            )
            graph.connect(source, head, soft, blocks.null_sink(gr.sizeof_float))

        yield compare(
            "64-QAM demapper",
            "symbols/s",
            lambda: speed(lambda: qam.detect(samples, channel), samples.size),
            f"constellation_soft_decoder_cf, {name}",
            partial(graph_speed, connect, count),
        )
