"""The radio's receiver and Bob on two cores, and what the front end costs in SNR."""

import time
from collections.abc import Iterator

import numpy as np
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.channels import Isi
from gnuradio.wiretap.core.workers import parallel_map
from gnuradio.wiretap.waveform.synchronizer import Synchronizer

from tests.air import impaired, matched, transmitted

from .harness import Result, cores

FRAMES = 12


def _threshold(code: wiretap.WiretapCode, through_radio: bool) -> float:
    """The mean over frames of the lowest SNR at which each decodes, by bisection."""

    def lowest(seed: int) -> float:
        secret = np.random.default_rng(seed).integers(2, size=(1, code.secret_bits))
        symbols, low, high = code.encode(secret), -8.5, -5.5
        for _ in range(6):
            channel, rng = Isi((low + high) / 2, code.design.bob.taps), np.random.default_rng(seed)
            if through_radio:
                air = impaired(transmitted(symbols), channel.taps, channel.snr, rng)
                found = [each for _, each in Synchronizer(code.symbols).push(matched(air))]
            else:
                found = [(channel.transmit(symbols[0], rng), channel)]
            good = any(
                (code.decode([samples], seen).bits == secret).all() for samples, seen in found
            )
            low, high = (low, channel.snr) if good else (channel.snr, high)
        return (low + high) / 2

    return float(np.mean(list(parallel_map(lowest, range(FRAMES)))))


def run() -> Iterator[Result]:
    code, rng = wiretap.load_code(), np.random.default_rng(1)
    symbols = code.encode(rng.integers(2, size=(FRAMES, code.secret_bits)))
    samples = impaired(transmitted(symbols), code.design.bob.taps, code.design.bob.snr + 1, rng)
    with cores(2):
        graph, receiver, decoder = (
            gr.top_block(),
            wiretap.radio_receiver(code),
            wiretap.decoder(code),
        )
        graph.connect(blocks.vector_source_c(samples), receiver, decoder, blocks.null_sink(1))
        start = time.perf_counter()
        wiretap.run(graph)
        speed = len(samples) / (time.perf_counter() - start)
    cost = _threshold(code, True) - _threshold(code, False)
    note = f"{receiver.bursts} of {FRAMES} bursts; {cost:.2f} dB behind ideal synchronisation"
    yield Result("Radio receiver and decoder", speed, "samples/s", note=note)
