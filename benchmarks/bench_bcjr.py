"""BCJR on the 200-state superchannel against gr-trellis. Both start from ready branch metrics."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from gnuradio import blocks, trellis
from gnuradio.wiretap.modulation.trellis import Modulator
from gnuradio.wiretap.schemes.isi import paper
from gnuradio.wiretap.trellis import Superchannel

from .harness import Result, compare, graph_speed, speed, wide_targets

SECTIONS = 25_000


def run() -> Iterator[Result]:
    rng = np.random.default_rng(1)
    code = paper.trellis_code()
    superchannel = Superchannel(code, paper.BOB)
    samples = superchannel.simulate(1, SECTIONS, rng)[1]
    priors = rng.normal(size=(1, SECTIONS)).astype(np.float32)

    tables = (table.ravel().tolist() for table in (superchannel.next_state, superchannel.label))
    machine = trellis.fsm(2, superchannel.states, superchannel.labels, *tables)
    metrics = -(superchannel.features(samples)[0] @ superchannel.weights.T)
    costs = np.column_stack([priors[0], -priors[0]]) / 2

    def peer(graph: Any) -> None:
        siso = trellis.siso_f(machine, SECTIONS, 0, -1, True, False, trellis.TRELLIS_SUM_PRODUCT)
        graph.connect(blocks.vector_source_f(costs.ravel()), (siso, 0))
        graph.connect(blocks.vector_source_f(metrics.ravel()), (siso, 1))
        graph.connect(siso, blocks.null_sink(4))

    for target in wide_targets():
        evidence = Modulator(code, SECTIONS).detect(samples, paper.BOB)
        yield compare(
            f"BCJR, 200 states, {target}",
            "sections/s",
            partial(speed, partial(evidence.llrs, [0], priors), SECTIONS),
            "gr-trellis siso_f sum-product",
            lambda: graph_speed(peer, SECTIONS),
        )
