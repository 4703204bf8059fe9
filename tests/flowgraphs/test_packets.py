"""The wire format, against GNU Radio's own ZMQ blocks, and finding frames in it."""

import numpy as np
import pmt
import pytest
import zmq
from flow import source
from gnuradio import gr, wiretap, zeromq
from gnuradio.wiretap.flowgraphs.sockets.packets import (
    FRAME_TAG,
    Aligner,
    Numbered,
    Packet,
    from_message,
    to_message,
)
from hypothesis import given, strategies as st

SAMPLES = np.arange(40, dtype=np.complex64)


def sent_by_gnuradio(start, tags):
    graph, sink = gr.top_block(), zeromq.push_sink(8, 1, "tcp://127.0.0.1:*", 100, tags)
    with zmq.Context() as context, context.socket(zmq.PULL) as socket:
        socket.rcvtimeo = 60_000
        socket.connect(sink.last_endpoint())
        graph.connect(start, sink)
        wiretap.run(graph)
        return socket.recv()


@pytest.mark.parametrize("tags", [True, False])
def test_messages_are_those_of_gnuradio_byte_for_byte(tags):
    start = source(SAMPLES)
    tag = gr.tag_utils.python_to_tag((0, FRAME_TAG, pmt.from_uint64(0), pmt.PMT_F))
    start.set_data(SAMPLES.tolist(), [tag])
    assert sent_by_gnuradio(start, tags) == to_message(Numbered(0, SAMPLES), tags)


def test_other_tags_are_passed_over():
    start, key = source(SAMPLES), pmt.intern("other")
    values = [(key, {"a": 1.5}), (key, (1, "two")), (key, SAMPLES), (FRAME_TAG, 7), (key, None)]
    tags = [(at, key, pmt.to_pmt(value)) for at, (key, value) in enumerate(values)]
    start.set_data(SAMPLES.tolist(), [gr.tag_utils.python_to_tag(tag) for tag in tags])
    packet = from_message(sent_by_gnuradio(start, True), np.complex64)
    assert np.array_equal(packet.items, SAMPLES) and packet[1:] == (0, {3: 7})


def test_a_cut_message_is_refused():
    message = to_message(Numbered(3, SAMPLES[:1]), True)
    for size in (1, *range(19, len(message) - SAMPLES.itemsize), len(message) - 1):
        with pytest.raises(ValueError):
            from_message(message[:size], np.complex64)


def frames_in(packets):
    aligner = Aligner(np.complex64, 10)
    return [(n, items.real.tolist()) for packet in packets for n, items in aligner.push(packet)]


def whole(*numbers):
    return [(number, list(range(10 * number, 10 * number + 10))) for number in numbers]


@given(st.integers(0, 39), st.integers(0, 9), st.integers(1, 40))
def test_only_frames_that_lost_samples_are_dropped(first, count, piece):
    kept = np.delete(SAMPLES, np.s_[first : first + count])
    packets = []
    for at in range(0, len(kept), piece):
        items = kept[at : at + piece]
        starts = {i: int(x) // 10 for i, x in enumerate(items.real) if x % 10 == 0}
        packets.append(Packet(items, at, starts))
    sound = whole(*(n for n in range(4) if set(SAMPLES[10 * n : 10 * n + 10]) <= set(kept)))
    found = frames_in(packets)
    assert [frame for frame in found if frame in whole(0, 1, 2, 3)] == sound
    # Only a lost tag can let a spliced frame through, for the checksum to catch.
    assert len(found) - len(sound) <= any(x % 10 == 0 for x in range(first, first + count))


def test_without_frame_tags_the_offset_finds_the_frames():
    packets = [Packet(SAMPLES[a:b], a, {}) for a, b in [(3, 24), (26, 40), (0, 10)]]
    assert frames_in(packets) == whole(1, 3, 0)


def test_an_untagged_stream_is_taken_as_aligned():
    assert frames_in(Packet(part, None, {}) for part in np.split(SAMPLES, [7, 31])) == whole(
        0, 1, 2, 3
    )
