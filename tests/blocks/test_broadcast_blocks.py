import numpy as np
import pytest
from flow import source
from gnuradio import blocks, gr, wiretap
from support import small_broadcast

CODE = small_broadcast()


@pytest.mark.parametrize("piece", [37, 1 << 20])
def test_both_messages_and_tags_reach_both_receivers(piece, rng):
    sizes = CODE.secret_bits, CODE.private_bits
    messages = [rng.integers(2, size=(9, size), dtype=np.uint8) for size in sizes]
    graph, key = gr.top_block(), wiretap.ThrowawayKey()
    encoder = wiretap.broadcast_encoder(CODE, key, private=True)
    start = source(messages[0], [(CODE.secret_bits + 5, "mark")])
    cutter = blocks.copy(1)
    cutter.set_max_noutput_items(piece)
    graph.connect(start, cutter, encoder)
    graph.connect(source(messages[1]), (encoder, 1))
    receivers = [wiretap.broadcast_receiver(CODE, key, n, private=True) for n in (1, 2)]
    channel, sinks = wiretap.channel("bec:0.01", seed=1), []
    graph.connect(encoder, channel)
    for receiver in receivers:
        graph.connect(channel, receiver)
        graph.connect((encoder, receiver.receiver), (receiver, 1))
        for port in (0, 1):
            sinks.append(blocks.vector_sink_b())
            graph.connect((receiver, port), sinks[-1])
    wiretap.run(graph)
    for sink, message in zip(sinks, 2 * messages, strict=True):
        assert sink.data() == message.ravel().tolist()
        assert [(tag.offset, str(tag.key)) for tag in sink.tags()] == [(message.shape[1], "mark")]


def test_a_flowgraph_ends_with_an_error_when_the_key_runs_out(tmp_path):
    key = wiretap.KeyFile.create(tmp_path / "key", 300 * CODE.key_bits // 8)
    graph, encoder = gr.top_block(), wiretap.broadcast_encoder(CODE, key.path)
    graph.connect(blocks.null_source(1), encoder)
    for port, size in enumerate((8, 1, 1)):
        graph.connect((encoder, port), blocks.null_sink(size))
    with pytest.raises(wiretap.InputError, match="run out"):
        wiretap.run(graph)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: wiretap.alice(CODE), "needs a key"),
        (lambda: wiretap.bob(CODE), "needs a key"),
        (lambda: wiretap.broadcast_encoder(CODE, ""), "needs a key"),
        (lambda: wiretap.broadcast_encoder("isi-hashed", "key"), "cannot work with a hashed code"),
        (lambda: wiretap.broadcast_receiver(CODE, wiretap.ThrowawayKey(), 3), "from 1 to 2"),
    ],
)
def test_bad_parameters_are_refused_at_once(build, cause):
    with pytest.raises(wiretap.InputError, match=cause):
        build()
