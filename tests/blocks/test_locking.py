"""`lock` and `unlock` stop and start every block, while the streams go on."""

import os
import threading

import numpy as np
import pmt
import pytest
from flow import source, until
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.blocks.files import FileSource
from gnuradio.wiretap.core.workers import checkpoint
from gnuradio.wiretap.protocol.layout import payload_bytes
from support import small_hashed

CODE = small_hashed()


class HeldEncoder(wiretap.tcsm_encoder):
    """Holds every frame until it is let go."""

    def __init__(self, code):
        super().__init__(code)
        self.calls, self.go = 0, threading.Event()

    def process(self, bits):
        self.calls += 1
        while not self.go.wait(0.002):
            checkpoint()
        return super().process(bits)


def test_frames_in_work_and_half_gathered_survive_with_their_tags(rng):
    code = wiretap.load_code("tcsm-4")
    bits = rng.integers(2, size=(6, code.secret_bits), dtype=np.uint8)
    head, tail = np.split(bits.ravel(), [2500])
    graph, encoder, sink = gr.top_block(), HeldEncoder(code), blocks.vector_sink_b()
    first, second = source(head, [(5, "a"), (2400, "b")]), source(tail)
    graph.connect(first, encoder, sink)
    graph.start()
    until(lambda: encoder.calls and encoder.nitems_read(0) == len(head))
    for calls in (1, 2):
        graph.lock()
        if calls == 2:
            graph.disconnect(first, encoder)
            tagger = blocks.stream_to_tagged_stream(1, 1, 3000, "c")
            graph.connect(second, tagger, encoder)
        graph.unlock()
        until(lambda calls=calls: encoder.calls > calls)
    encoder.go.set()
    graph.wait()
    assert sink.data() == code.labels(bits).ravel().tolist()
    tags = sorted((tag.offset // 500, pmt.to_python(tag.key)) for tag in sink.tags())
    assert tags == [(0, "a"), (2, "b"), (2, "c"), (5, "c")]


@pytest.mark.parametrize("name", ["hashed", "tcsm-4"])
def test_a_stream_crosses_a_link_that_is_locked_while_bob_decodes(name, rng, monkeypatch):
    code = CODE if name == "hashed" else wiretap.load_code(name)
    payload, go, decode = payload_bytes(code.secret_bits), threading.Event(), wiretap.decoder.decode

    def held(*arguments):
        while not go.wait(0.002):
            checkpoint()
        return decode(*arguments)

    monkeypatch.setattr(wiretap.decoder, "decode", held)
    pieces, (reader, writer) = [rng.bytes(2 * payload + 1) for _ in range(4)], os.pipe()
    graph, bob, sink = gr.top_block(), wiretap.bob(code), blocks.vector_sink_b()
    with open(reader, "rb") as file:
        graph.connect(FileSource(file), wiretap.alice(code), bob, sink)
        graph.start()
        for piece in pieces:
            os.write(writer, piece)
            until(lambda: bob.decoder.nitems_read(0) == 2 * code.symbols, 20)
            graph.lock()
            graph.unlock()
        go.set()
        os.close(writer)
        graph.wait()
    assert bytes(sink.data()) == b"".join(pieces)
    assert (bob.deframer.lost_frames, bob.deframer.messages) == (0, 1)


def test_under_load_bob_stays_in_step_though_gnu_radio_empties_its_buffers():
    graph, bob = gr.top_block(), wiretap.bob(CODE)
    graph.connect(blocks.null_source(1), wiretap.alice(CODE), bob, blocks.null_sink(1))
    graph.start()
    try:
        for _ in range(4):
            until(lambda: bob.deframer.nitems_written(0), 20)
            graph.lock()
            graph.unlock()
        # Past all that the blocks can have held at the last lock, frames are still sound.
        until(lambda: bob.decoder.nitems_read(0) > 1 << 21, 60)
        written = bob.deframer.nitems_written(0)
        until(lambda: bob.deframer.nitems_written(0) > written + 2000, 20)
    finally:
        graph.stop()
        graph.wait()


def test_a_new_run_starts_on_a_frame_whatever_the_last_one_left(rng):
    code = wiretap.load_code("tcsm-4")
    bits = rng.integers(2, size=code.secret_bits + 100, dtype=np.uint8)
    graph, reader, sink = gr.top_block(), source(bits), blocks.vector_sink_b()
    graph.connect(reader, wiretap.tcsm_encoder(code), sink)
    for _ in range(2):
        wiretap.run(graph)
        reader.rewind()
    assert sink.data() == 2 * code.labels([bits[:-100]])[0].tolist()
