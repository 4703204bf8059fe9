"""Radios, through gr-soapy's real blocks and the loopback driver."""

import subprocess
import sys

import numpy as np
import pytest
from flow import source, until
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.core.errors import InputError
from gnuradio.wiretap.flowgraphs.radio.device import Radio


@pytest.fixture
def radio(soapy_driver, tmp_path):
    def make(arguments="", frequency=915e6, rate=1e6, **settings):
        return Radio(f"{soapy_driver},path={tmp_path}/air,{arguments}", frequency, rate, **settings)

    return make


@pytest.fixture
def sent(rng):
    return rng.normal(size=60_000).astype(np.float32).view(np.complex64)


def received(radio, count, sent=None):
    graph, receiver, sink = gr.top_block(), radio.source(), blocks.vector_sink_c()
    graph.connect(receiver, blocks.head(gr.sizeof_gr_complex, count), sink)
    if sent is not None:
        graph.connect(source(sent), radio.sink())
    wiretap.run(graph)
    return np.array(sink.data(), np.complex64)


def test_one_radio_hears_itself_exactly(radio, sent):
    heard = received(radio("start=100"), 31_000, sent)
    np.testing.assert_array_equal(heard, np.pad(sent, (100, 900)))


@pytest.mark.parametrize("ppm", [20, -3000])
def test_impairments_match_their_formula(radio, rng, ppm):
    tones, weights = rng.uniform(-0.38, 0.38, 12), rng.normal(size=24).view(complex) / 5

    def signal(times):
        return np.exp(2j * np.pi * np.outer(times, tones)) @ weights

    device = radio(
        f"start=321.4,gain=0.3,phase=2,offset=-0.005,ppm={ppm},taps=1:-0.5+2e-1j:0.3j,spacing=2"
    )
    heard = received(device, 31_000, signal(np.arange(30_000)).astype(np.complex64))
    times = (np.arange(31_000) - 321.4) * (1 + ppm * 1e-6)
    echoed = signal(times) + (-0.5 + 0.2j) * signal(times - 2) + 0.3j * signal(times - 4)
    expected = 0.3 * np.exp(2j - 2j * np.pi * 0.005 * np.arange(31_000)) * echoed
    inside = (times > 20) & (times < 29_980)
    np.testing.assert_allclose(heard[inside], expected[inside], atol=1e-4)
    assert not heard[:322].any() and not heard[times > 30_020].any()


def test_noise_is_white_seeded_and_needs_no_transmitter(radio):
    first, again, other = (
        received(radio(f"start=1e6,noise=0.25,gain=9,seed={seed}"), 40_000) for seed in (1, 1, 2)
    )
    np.testing.assert_array_equal(first, again)
    assert np.mean(abs(first) ** 2) == pytest.approx(0.25, rel=0.03)
    for partner in (other, np.roll(first, 1), first.conj()):
        assert abs(np.vdot(partner, first)) / len(first) < 0.01


def test_dropped_samples_are_an_overflow(radio, sent, capfd):
    heard = received(radio("drop_at=5000,drop=12345"), 17_655, sent)
    np.testing.assert_array_equal(heard, np.delete(sent, slice(5000, 17_345)))
    assert capfd.readouterr() == ("", "sO")


def test_another_process_is_heard_then_a_tail_then_nothing(radio, sent, tmp_path):
    sent.tofile(tmp_path / "sent")
    device = radio("tail=500")
    script = f"""
from gnuradio import blocks, gr
from gnuradio.wiretap.flowgraphs.radio.device import Radio
graph = gr.top_block()
graph.connect(blocks.file_source(8, {str(tmp_path / "sent")!r}), {device!r}.sink())
graph.run()
"""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(device.source(), sink)
    graph.start()
    try:
        assert subprocess.check_output([sys.executable, "-c", script], timeout=60) == b""
        until(lambda: sink.nitems_read(0) >= len(sent) + 500)
    finally:
        graph.stop()
        graph.wait()
    np.testing.assert_array_equal(sink.data(), np.pad(sent, (0, 500)))


@pytest.mark.parametrize("kind", ["sink", "source"])
def test_settings_reach_the_driver(radio, kind):
    block = getattr(radio(gain=12.5, antenna="B"), kind)()
    assert (block.get_frequency(0), block.get_sample_rate(0)) == (915e6, 1e6)
    assert (block.get_gain(0), block.get_antenna(0)) == (12.5, "B")
    assert kind == "sink" or not block.get_gain_mode(0)


def test_the_block_logs_nothing_to_stdout(radio, capfd):
    radio().source().set_gain(0, 1000)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"frequency": 915}, "frequency can be 1000000 to 6000000000 Hz, not 915"),
        ({"rate": 2}, "sample rate can be 1000 to"),
        ({"rate": 1000.4}, "nearest sample rate to 1000.4 Hz is 1000"),
        ({"gain": 61}, "gain can be 0 to 60 dB, not 61"),
        ({"antenna": "C"}, "Antenna C"),
        ({"arguments": "nosie=1"}, "unknown argument nosie"),
        ({"arguments": "taps=1:x"}, "bad taps"),
        ({"arguments": "noise=-1"}, "bad noise"),
    ],
)
def test_what_the_radio_cannot_do_is_one_line(radio, settings, cause, capfd):
    with pytest.raises(InputError, match=f"^cannot transmit with .*{cause}.*$"):
        radio(**settings).sink()
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        *(((text, 1e9, 1e6), "name its driver") for text in ("", " ,", "driver=", "a=b", None)),
        *((("driver=x", value, 1e6), "frequency") for value in (0, -1, np.nan, None, "1e9", True)),
        (("driver=x", 1e9, np.inf), "sample rate"),
        (("driver=x", 1e9, 1e6, np.nan), "gain"),
        (("driver=x", 1e9, 1e6, 0, ""), "antenna"),
    ],
)
def test_bad_settings_are_refused_before_anything_opens(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Radio(*arguments)
