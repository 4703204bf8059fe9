"""Bob's load at an RTL-SDR's rate, and what the front end costs in SNR."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.channels.noise import Noise
from gnuradio.wiretap.core.workers import parallel_map
from scipy import signal

from tests.air import faulty, impaired, transmitted

from .harness import Result, cores

RATE, SYMBOL_RATE = 2.4e6, 5e5
FRAMES = 12

# 50 ppm at 2.4 GHz.
WORST = {"offset": 0.24, "ppm": 50}


def threshold(code: wiretap.WiretapCode, through_radio: bool) -> float:
    """The mean over frames of the lowest SNR at which each decodes, by bisection."""
    bob: Any = code.design.bob

    def lowest(seed: int) -> float:
        secret = np.random.default_rng(seed).integers(2, size=(1, code.secret_bits))
        symbols, low, high = code.encode(secret, seed), bob.snr - 2, bob.snr + 2
        for _ in range(6):
            channel, rng = replace(bob, snr=(low + high) / 2), np.random.default_rng(seed)
            if through_radio:
                taps = getattr(channel, "taps", [1])
                air = impaired(transmitted(symbols), taps, channel.snr, rng, **WORST)
                found = [(b.samples, b.channel) for b in wiretap.from_waveform(code, faulty(air))]
            else:
                found = [(channel.transmit(symbols, rng), channel)]
            good = any((code.decode(*burst).bits == secret).all() for burst in found)
            low, high = (low, channel.snr) if good else (channel.snr, high)
        return float(low + high) / 2

    return float(np.mean(list(parallel_map(lowest, range(FRAMES)))))


def _load(code: wiretap.WiretapCode, samples: Any) -> tuple[float, int]:
    """Samples for each second of CPU time, and the bursts found."""
    graph = gr.top_block()
    receiver = wiretap.radio_receiver(code, samples_per_symbol=RATE / SYMBOL_RATE)
    source = blocks.vector_source_c(samples)
    source.set_min_output_buffer(0, 1 << 18)
    graph.connect(source, receiver, wiretap.decoder(code), blocks.null_sink(1))
    with cores(2):
        start = time.process_time()
        wiretap.run(graph)
        return len(samples) / (time.process_time() - start), receiver.bursts


def measured(name: str, code: wiretap.WiretapCode) -> Result:
    rng, frames = np.random.default_rng(1), -(-1_000_000 // code.symbols)
    bob: Any = code.design.bob
    symbols = code.encode(rng.integers(2, size=(frames, code.secret_bits)), rng)
    air = impaired(transmitted(symbols), getattr(bob, "taps", [1]), bob.snr + 1, rng, **WORST)
    speed, bursts = _load(code, faulty(signal.resample_poly(air, 12, 5)))
    cost = threshold(code, True) - threshold(code, False)
    note = (
        f"{RATE / speed:.2f} cores at 2.4 Msample/s; {bursts} of {frames} bursts; "
        f"{cost:.2f} dB behind ideal synchronisation"
    )
    return Result(f"Radio receiver and decoder, {name}", speed, "samples/s of CPU time", note=note)


def run() -> Iterator[Result]:
    for name in ("isi-hashed", "qam", "ofdm"):
        yield measured(name, wiretap.load_code(name))
    dense = wiretap.design_qam("awgn:snr=16", "awgn:snr=4", 16384, points=64, rng=1)
    yield measured("64-QAM", dense)
    speed = _load(wiretap.load_code(), Noise(np.random.default_rng(1)).gaussian(5_000_000))[0]
    note = f"{RATE / speed:.2f} cores at 2.4 Msample/s"
    yield Result("Radio receiver, searching in noise", speed, "samples/s of CPU time", note=note)
