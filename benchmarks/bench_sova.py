"""Soft-output Viterbi against gr-trellis's hard Viterbi. Both start from complex samples."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, digital, trellis
from gnuradio.wiretap.schemes.tcsm.signal_set import TcsmTrellis
from gnuradio.wiretap.trellis.sova import Sova, sova_frames

from .harness import Result, compare, graph_speed, speed

FRAMES, SECTIONS = 500, 2000
NOISE_VARIANCE = 0.1


def run() -> Iterator[Result]:
    rng = np.random.default_rng(1)
    code = TcsmTrellis.paper(4)
    sent = code.points[code.labels(rng.integers(2, size=(FRAMES, 2 * SECTIONS)))]
    noise = rng.normal(scale=np.sqrt(NOISE_VARIANCE / 2), size=(*sent.shape, 2)) @ [1, 1j]
    samples = (sent + noise).astype(np.complex64)
    kernel = code.kernel()

    tables = (table.ravel().tolist() for table in (code.next_state, code.label))
    machine = trellis.fsm(4, code.states, len(code.points), *tables)

    def peer(graph: Any) -> None:
        viterbi = trellis.viterbi_combined_cb(
            machine, SECTIONS, 0, -1, 1, code.points.tolist(), digital.TRELLIS_EUCLIDEAN
        )
        graph.connect(blocks.vector_source_c(samples.ravel()), viterbi, blocks.null_sink(1))

    def batch(delay: int) -> None:
        sova_frames(kernel, code.features(samples, NOISE_VARIANCE), delay, False)

    def stream(delay: int) -> None:
        sova = Sova(kernel, delay)
        for piece in samples.reshape(-1, 4 * SECTIONS):
            sova.push(code.features(piece, NOISE_VARIANCE))
        sova.finish(False)

    for work, delay in (batch, 16), (stream, 16), (stream, 32):
        yield compare(
            f"SOVA, 4 states, 16QAM, {work.__name__}, delay {delay}",
            "symbols/s",
            partial(speed, partial(work, delay), samples.size),
            "gr-trellis viterbi_combined_cb",
            lambda: graph_speed(peer, samples.size),
        )
