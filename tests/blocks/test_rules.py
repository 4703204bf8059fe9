"""The rules that every block follows."""

import os
import signal
import threading
import time

import numpy as np
import pytest
from flow import through, until
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.core.workers import checkpoint
from messages import receive
from support import small_hashed, small_punctured

CODE = small_hashed()


class EndlessDecoder(wiretap.decoder):
    """Never finishes a frame, until it is cancelled."""

    working = cancelled = False

    def process(self, samples):
        self.working = True
        try:
            while True:
                checkpoint()
                time.sleep(0.01)
        finally:
            self.cancelled = True


def endless_graph():
    graph, decoder = gr.top_block(), EndlessDecoder(CODE)
    graph.connect(blocks.null_source(8), decoder, blocks.null_sink(1))
    return graph, decoder


def test_channel_and_decoder_do_not_depend_on_how_the_stream_is_cut(rng):
    symbols = CODE.encode(rng.integers(2, size=(20, CODE.secret_bits)))
    results = []
    for piece in (13, 1009, None):
        channel = wiretap.channel("awgn:snr=-1.8", seed=5)
        results.append(
            through(symbols, channel, wiretap.decoder(CODE, channel.channel), piece=piece)
        )
    assert 0 < len(results[0][1]) < 20
    assert all((bits == results[0][0]).all() and tags == results[0][1] for bits, tags in results)


def test_stop_ends_a_decoder_in_mid_frame():
    graph, decoder = endless_graph()
    graph.start()
    until(lambda: decoder.working)
    graph.stop()
    graph.wait()
    until(lambda: decoder.cancelled)


def test_ctrl_c_stops_the_flowgraph_and_reaches_the_caller():
    graph, decoder = endless_graph()
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        wiretap.run(graph)
    until(lambda: decoder.cancelled)


def test_an_error_at_run_time_ends_an_endless_graph_and_reaches_the_caller(caplog):
    graph, encoder = gr.top_block(), wiretap.encoder(CODE)
    graph.connect(blocks.vector_source_b([0, 1, 7], True), encoder, blocks.null_sink(8))
    with pytest.raises(wiretap.InputError, match="holds 7"):
        wiretap.run(graph)
    assert "holds 7" in caplog.text and encoder.error
    assert len(through(np.zeros(5, np.uint8), wiretap.framer(CODE))[0]) == CODE.secret_bits


def test_a_stopped_stream_is_not_marked_as_complete():
    graph, framer, sink = gr.top_block(), wiretap.framer(CODE), blocks.vector_sink_b()
    graph.connect(blocks.null_source(1), blocks.throttle(1, 20_000), framer, sink)
    graph.start()
    until(lambda: sink.data())
    graph.stop()
    graph.wait()
    frames = np.array(sink.data(), np.uint8).reshape(-1, CODE.secret_bits)
    assert receive(frames).pieces and not receive(frames).inbox.message.has_end


def test_snr_changes_while_running():
    graph, probe = gr.top_block(), blocks.probe_signal_f()
    channel = wiretap.isi_channel([1], 0)
    power = blocks.complex_to_mag_squared(), blocks.integrate_ff(100_000)
    graph.connect(blocks.null_source(8), channel, *power, probe)
    graph.start()
    until(lambda: probe.level() == pytest.approx(1e5, rel=0.02))
    channel.set_snr(10)
    until(lambda: probe.level() == pytest.approx(1e4, rel=0.02))
    graph.stop()
    graph.wait()


def test_two_channels_share_no_noise():
    silence = np.zeros(50_000, np.complex64)
    a, b = (through(silence, wiretap.channel("awgn:snr=0"), dtype=np.complex64)[0] for _ in "ab")
    assert abs(np.vdot(a, b)) < 0.03 * len(a)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: wiretap.alice("no-such-code"), "no code file"),
        (lambda: wiretap.bob(CODE, "awgn"), "snr is missing"),
        (lambda: wiretap.isi_channel([float("nan")], 0), "finite"),
        (lambda: wiretap.channel("bec:0.1").set_snr(3), "has no SNR"),
        (lambda: wiretap.hash_encoder(small_punctured()), "punctured code"),
        (lambda: wiretap.decoder(CODE, "isi:snr=0:taps=" + "1," * 20 + "1"), "states"),
    ],
)
def test_bad_parameters_are_refused_at_once(build, cause):
    with pytest.raises(wiretap.InputError, match=cause):
        build()
