"""The whole flowgraph of Alice, the channel and Bob, on two cores, in wall-clock time."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.protocol.layout import payload_bytes

from .harness import Result, cores

SECONDS = 6
# Eve's own SNR would let Bob of an SO-TCSM code lose frames.
BOBS = {"tcsm": "rayleigh:snr=30:coherence=50"}


def _ends(graph: Any, code: wiretap.WiretapCode, pdus: bool = False) -> tuple[Any, Any]:
    """Alice and Bob, joined by his channel. Where that takes the whole air, Eve is not decoded."""
    key, channel = code.key_for_one_process(None), BOBS.get(code.scheme) or code.design.bob
    alice, bob = wiretap.alice(code, pdus, key=key), wiretap.bob(code, channel, pdus, key=key)
    medium: Any = (
        wiretap.channel(channel) if code.link == wiretap.Link() else wiretap.air(code, channel)
    )
    graph.connect(alice, medium, bob)
    for port in range(1, medium.output_signature().min_streams()):
        graph.connect(
            (medium, port), blocks.null_sink(medium.output_signature().sizeof_stream_item(port))
        )
    return alice, bob


def stream(code: wiretap.WiretapCode, symbols: float) -> tuple[float, str]:
    """Symbols a second for a file of about so many, and what was lost."""
    frames, rng = max(8, int(symbols) // code.symbols), np.random.default_rng(1)
    with cores(2), tempfile.NamedTemporaryFile() as file:
        file.write(rng.bytes(frames * payload_bytes(code.secret_bits)))
        file.flush()
        graph = gr.top_block()
        alice, bob = _ends(graph, code)
        graph.connect(blocks.file_source(1, file.name), alice)
        graph.connect(bob, blocks.null_sink(1))
        start = time.perf_counter()
        wiretap.run(graph)
        seconds = time.perf_counter() - start
    return frames * code.symbols / seconds, f"{bob.deframer.lost_frames} of {frames} frames lost"


def latency(code: wiretap.WiretapCode) -> float:
    """The median seconds from a short PDU into an idle Alice until Bob gives it out."""
    with cores(2):
        graph, store, inlet = gr.top_block(), blocks.message_debug(), gr.basic_block("in", [], [])
        (alice, bob), port, times = _ends(graph, code, pdus=True), pmt.intern("out"), []
        inlet.message_port_register_out(port)
        graph.msg_connect(inlet, "out", alice, "pdus")
        graph.msg_connect(bob, "pdus", store, "store")
        graph.start()
        for _ in range(11):
            start, arrived = time.perf_counter(), store.num_messages()
            inlet.message_port_pub(port, pmt.cons(pmt.make_dict(), pmt.make_u8vector(8, 1)))
            while store.num_messages() == arrived and time.perf_counter() < start + 2:
                time.sleep(0.0005)
            times.append(time.perf_counter() - start)
            time.sleep(0.013)
        graph.stop()
        graph.wait()
    return statistics.median(times)


def run() -> Iterator[Result]:
    for name in wiretap.bundled_names():
        code = wiretap.load_code(name)
        speed, lost = stream(code, SECONDS * stream(code, 5e6)[0])
        note = f"{speed * code.secret_rate / 1e6:.3g} secret Mbit/s; {lost}"
        note += f"; latency {1000 * latency(code):.0f} ms"
        yield Result(f"Link, {name}", speed, "symbols/s", note=note)
