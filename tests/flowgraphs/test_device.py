"""Radios, through gr-soapy's real blocks and the loopback driver."""

import subprocess
import sys
import time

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
    out, err = capfd.readouterr()
    assert not out and err.splitlines()[2:] == ["sO"]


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


TRANSMITTERS = ["hackrf", "plutosdr", "uhd", "lime", "bladerf"]
RECEIVERS = [*TRANSMITTERS, "rtlsdr", "sdrplay"]


def transmitted(opened, samples, air):
    """What reaches the air of `samples`, when zeros push them through the queue."""
    graph = gr.top_block()
    np.pad(samples, (0, opened.queue)).astype(np.complex64).tofile(file := air.with_name("sent"))
    graph.connect(blocks.file_source(gr.sizeof_gr_complex, str(file)), opened.block)
    wiretap.run(graph)
    return np.fromfile(air, np.complex64, len(samples))


@pytest.mark.parametrize("like", TRANSMITTERS)
def test_with_no_gain_a_radio_transmits_at_its_lowest_and_says_so(radio, like, tmp_path, capfd):
    opened = radio(f"like={like}", rate=None).open(transmit=True)
    air = transmitted(opened, np.full(1001, 0.5), tmp_path / "air")
    np.testing.assert_allclose(air, np.full(1001, 0.5), atol=0.01)
    assert "dB (the lowest, as none was given)" in capfd.readouterr().err


def test_a_modelled_radio_is_never_faster_than_its_sample_rate(radio, tmp_path):
    """Lower limits only, which a busy machine cannot break."""
    device, start = radio("like=plutosdr", rate=4e5), time.monotonic()
    transmitted(device.open(transmit=True), np.zeros(60_000), tmp_path / "air")
    sent = time.monotonic()
    received(device, 60_000)
    assert min(sent - start, time.monotonic() - sent) > 0.1


def test_the_settings_printed_are_those_read_back(radio, capfd):
    radio("like=sdrplay", rate=2e6, gain=10, bandwidth=4e6).open(transmit=False, symbol_rate=5e5)
    assert capfd.readouterr().err == (
        "receiving 500 ksymbol/s: 2 Msample/s, 915 MHz, gain reduction 10 dB, "
        "bandwidth 1.536 MHz, antenna RX\n"
    )


@pytest.mark.parametrize("like", RECEIVERS)
def test_a_receiver_keeps_one_gain_and_no_noise_folds_in(radio, like, caplog):
    device = radio(f"like={like},start=1e6,noise=0.01", rate=None)
    # In each of the spans in which an automatic gain would stand still, within the signal's band.
    spectra = abs(np.fft.fft(received(device, 40_000).reshape(4, -1))) ** 2 / 10_000
    np.testing.assert_allclose(spectra[:, 1:400].mean(1), 0.01, rtol=0.2)
    assert not caplog.text


@pytest.mark.parametrize(("like", "reduction"), [("sdrplay", True), ("rtlsdr", False)])
def test_a_radio_knows_which_way_its_gain_goes(radio, like, reduction):
    low, high = (radio(f"like={like},start=1e6,noise=0.01", gain=gain) for gain in (20, 30))
    assert (received(high, 5000).std() < received(low, 5000).std()) == reduction
    assert high.gain_is_reduction == reduction


@pytest.mark.parametrize(
    ("like", "settings", "words"),
    [
        ("bladerf", {"rate": 2e6, "bandwidth": 28e6}, "seems weaker than she is"),
        ("bladerf", {"rate": 1e6}, "seems weaker than she is"),
        ("uhd", {"bandwidth": 2e5}, "200000 Hz cuts the signal"),
    ],
)
def test_a_bandwidth_that_does_harm_is_warned_of(radio, like, settings, words, caplog):
    radio(f"like={like}", **settings).source()
    assert words in caplog.text


@pytest.mark.parametrize("like", ["uhd", "hackrf"])
@pytest.mark.parametrize("kind", ["sink", "source"])
def test_a_rate_that_is_not_listed_is_asked_for(radio, like, kind):
    assert getattr(radio(f"like={like}", rate=2.4e6), kind)().get_sample_rate(0) == 2.4e6


def test_a_refusal_lists_only_the_nearest_rates(radio):
    with pytest.raises(InputError, match="500000, 768000, 1000000, 2000000 to 10660000 Hz among"):
        radio("like=sdrplay", rate=1.2e6).source()


def test_a_peak_does_not_wrap_round_on_a_bladerf(radio, tmp_path):
    opened = radio("like=bladerf", rate=8e6).open(transmit=True, symbol_rate=4e6)
    assert transmitted(opened, np.ones(1), tmp_path / "air") == -1
    (tmp_path / "air").write_bytes(b"")
    sender, graph = opened.transmitter(wiretap.load_code("qam-short"), sides=False), gr.top_block()
    graph.connect(source(np.full(256, 9, np.complex64)), sender, opened.block)
    wiretap.run(graph)
    air = np.fromfile(tmp_path / "air", np.complex64).real
    assert sender.clipped_peaks > 400 and air.max() > 0.999 and air.min() > -0.9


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
        ({"bandwidth": 1e6}, "bandwidth cannot be set"),
        ({"arguments": "like=bladerf", "bandwidth": 1e6}, "1500000 to 28000000 Hz, not 1000000"),
        ({"arguments": "like=uhd", "rate": 7e7}, "cannot be 70000000 Hz: it exceeds the clock"),
        ({"arguments": "like=uhd", "rate": 1e4}, "nearest sample rate to 10000 Hz is 31250"),
        ({"arguments": "starts=0"}, "stream does not start: Unable to create buffer"),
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
        (("driver=x", 1e9, 1e6, 0, None, 0, 0), "bandwidth"),
    ],
)
def test_bad_settings_are_refused_before_anything_opens(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Radio(*arguments)
