"""The framer and the deframer: restarts, late frames, and the memory that PDUs take."""

import tracemalloc

import numpy as np
import pmt
import pytest
from flow import messages, source, through, until
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.blocks import framer as framer_module
from gnuradio.wiretap.blocks.pdus import bytes_of, make_pdu
from gnuradio.wiretap.protocol.framer import Framer
from gnuradio.wiretap.protocol.layout import payload_bytes
from messages import receive, stream
from support import small_hashed
from twins.frames import first_layout

CODE = small_hashed()
PAYLOAD = payload_bytes(CODE.secret_bits)


def pdu_of(data):
    return make_pdu(pmt.make_dict(), bytearray(data))


def pdu_graph(*after):
    """A PDU framer, the flowgraph that holds it, and a function that posts to it."""
    graph, framer = gr.top_block(), wiretap.framer(CODE, pdus=True)
    inlet = gr.basic_block("inlet", None, None)
    inlet.message_port_register_out(pmt.intern("out"))
    graph.msg_connect(inlet, "out", framer, "pdus")
    graph.connect(framer, *after)
    return graph, framer, lambda data: inlet.message_port_pub(pmt.intern("out"), pdu_of(data))


def frames_in(sink):
    return np.array(sink.data(), np.uint8).reshape(-1, CODE.secret_bits)


@pytest.mark.parametrize("repair", [0, 25])
def test_a_new_run_sends_nothing_of_an_abandoned_stream(repair):
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    reader = blocks.vector_source_b([1] * 7, True)
    graph.connect(reader, blocks.throttle(1, 50_000), wiretap.framer(CODE, repair=repair), sink)
    graph.start()
    until(lambda: sink.data())
    graph.stop()
    graph.wait()
    sink.reset()
    reader.set_data([2] * 100)
    reader.set_repeat(False)
    wiretap.run(graph)
    assert receive(frames_in(sink)).message == bytes([2] * 100)


def test_a_new_run_sends_nothing_of_an_abandoned_pdu():
    sink, slow = blocks.vector_sink_b(), blocks.throttle(1, 1e6)
    graph, _, post = pdu_graph(slow, sink)
    graph.start()
    post(bytes(1 << 20))
    until(lambda: sink.data())
    graph.stop()
    graph.wait()
    sink.reset()
    graph.start()
    post(b"new")
    until(lambda: len(sink.data()) >= CODE.secret_bits)
    graph.stop()
    graph.wait()
    assert stream(frames_in(sink)) == ([b"new"], [])


def test_a_deframer_starts_each_run_afresh(rng):
    frames = Framer(CODE.secret_bits).push(data := rng.bytes(100), end=True)
    graph, reader, sink = gr.top_block(), source(frames), blocks.vector_sink_b()
    graph.connect(reader, deframer := wiretap.deframer(CODE), sink)
    for _ in range(2):
        wiretap.run(graph)
        reader.rewind()
    assert bytes(sink.data()) == 2 * data and (deframer.messages, deframer.lost_frames) == (1, 0)


@pytest.mark.parametrize("piece", [7, None])
def test_frames_that_are_swapped_or_repeated_are_put_right(piece, rng):
    frames = Framer(CODE.secret_bits).push(data := rng.bytes(5 * PAYLOAD + 3), end=True)
    got, tags = through(frames[[0, 2, 1, 1, 3, 5, 4, 5]], wiretap.deframer(CODE), piece=piece)
    assert (got.tobytes(), tags) == (data, [])


def test_a_stream_that_ends_behind_a_silent_gap_loses_no_tail(rng):
    frames = Framer(CODE.secret_bits).push(data := rng.bytes(3 * PAYLOAD + 3), end=True)
    got, tags = through(frames[[0, 2, 3]], deframer := wiretap.deframer(CODE))
    assert got.tobytes() == data[:PAYLOAD] + data[2 * PAYLOAD :] and deframer.lost_frames == 1
    assert tags == [(PAYLOAD, "wiretap_offset")]


def test_the_first_layouts_last_frame_comes_though_its_repair_frames_do_not(rng):
    frames = first_layout(data := rng.bytes(2 * PAYLOAD + 5), PAYLOAD, 25)[:3]
    assert through(np.pad(frames, ((0, 0), (0, 2))), wiretap.deframer(CODE))[0].tobytes() == data


def test_pdus_that_find_the_queue_full_are_counted_and_missed_by_bob(monkeypatch, caplog):
    monkeypatch.setattr(framer_module, "QUEUE_BYTES", 50_000)
    slow, deframer = blocks.throttle(1, 1e3), wiretap.deframer(CODE, pdus=True)
    graph, framer, post = pdu_graph(slow, deframer)
    got, lost = blocks.message_debug(), blocks.message_debug()
    graph.msg_connect(deframer, "pdus", got, "store")
    graph.msg_connect(deframer, "lost", lost, "store")
    graph.start()
    try:
        for _ in range(100):
            post(bytes(10_000))
        until(lambda: framer.dropped_pdus >= 70)
        slow.set_sample_rate(1e9)
        until(lambda: got.num_messages() + framer.dropped_pdus == 100)
        post(b"last")
        until(lambda: got.num_messages() + framer.dropped_pdus == 101)
    finally:
        graph.stop()
        graph.wait()
    assert sum(loss["frames"] for loss in messages(lost)) == framer.dropped_pdus
    assert "1 were dropped" in caplog.text and caplog.text.count("were dropped") < 8


def test_a_pdu_is_copied_once_and_not_into_a_list(rng):
    data = bytearray(rng.bytes(1 << 20))
    tracemalloc.start()
    pdu = make_pdu(pmt.make_dict(), data)
    back, peak = bytes_of(pdu), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert back == data == bytes(pmt.u8vector_elements(pmt.cdr(pdu))) and peak < 1.1 * len(data)
