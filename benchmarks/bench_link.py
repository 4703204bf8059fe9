"""The whole flowgraph of Alice, the channel and Bob, on two cores, in wall-clock time."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.link.framing import payload_bytes

from .harness import Result, cores

SYMBOLS = 30_000_000
CODES = "isi-hashed", "isi-punctured", "isi-punctured-short", "polar", "two-edge"
WITH_EVE = ("polar-broadcast", None, None), ("tcsm-4", "naive", "rayleigh:snr=30:coherence=50")


def stream(code: wiretap.WiretapCode, symbols: int) -> tuple[float, str]:
    """Symbols a second for a file of about so many, and what was lost."""
    frames, rng = symbols // code.symbols, np.random.default_rng(1)
    with cores(2), tempfile.NamedTemporaryFile() as file:
        file.writelines(rng.bytes(payload_bytes(code.secret_bits)) for _ in range(frames))
        file.flush()
        graph, alice, bob = gr.top_block(), wiretap.alice(code), wiretap.bob(code)
        channel = wiretap.channel(code.design.bob)
        graph.connect(blocks.file_source(1, file.name), alice, channel, bob, blocks.null_sink(1))
        start = time.perf_counter()
        wiretap.run(graph)
        seconds = time.perf_counter() - start
    return frames * code.symbols / seconds, f"{bob.deframer.lost_frames} of {frames} frames lost"


def send(code: wiretap.WiretapCode, bob: str | None, symbols: int) -> tuple[float, str]:
    """The same for the flowgraph of `send`, which also has Eve, and any other receiver."""
    with cores(2), tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "source")
        source.write_bytes(np.random.default_rng(1).bytes(int(symbols * code.secret_rate / 8)))
        sent = wiretap.send_file(source, Path(folder, "copy"), code, bob)
    return sent.point.symbols_per_second, f"{sent.lost_frames} of {sent.point.frames} frames lost"


def latency(code: wiretap.WiretapCode) -> float:
    """The median seconds from a short PDU into an idle Alice until Bob gives it out."""
    with cores(2):
        graph, store, inlet = gr.top_block(), blocks.message_debug(), gr.basic_block("in", [], [])
        alice, bob = wiretap.alice(code, pdus=True), wiretap.bob(code, pdus=True)
        channel, port, times = wiretap.channel(code.design.bob), pmt.intern("out"), []
        inlet.message_port_register_out(port)
        graph.msg_connect(inlet, "out", alice, "pdus")
        graph.connect(alice, channel, bob)
        graph.msg_connect(bob, "pdus", store, "store")
        graph.start()
        for _ in range(21):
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
    for name in CODES:
        code = wiretap.load_code(name)
        speed, lost = stream(code, SYMBOLS)
        note = f"{lost}; latency {1000 * latency(code):.0f} ms"
        yield Result(f"Link, {name}", speed, "symbols/s", note=note)
    for name, attack, bob in WITH_EVE:
        speed, lost = send(wiretap.load_code(name).attacked_by(attack), bob, SYMBOLS // 2)
        yield Result(f"Link with Eve, {name}", speed, "symbols/s", note=lost)
