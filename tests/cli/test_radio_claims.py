"""What `measure` and `eve` say of a measured Eve, and what a radio's report assumes."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.channels import Awgn, Isi
from gnuradio.wiretap.flowgraphs.radio.listeners import _Auditor
from gnuradio.wiretap.waveform.burst import AMPLITUDE
from gnuradio.wiretap.waveform.measured_eve import MeasuredEve
from gnuradio.wiretap.waveform.payload import Payload
from gnuradio.wiretap.waveform.survey import Survey
from scipy import signal

QUIET = ("--figures", "off")


def bursts(name, count, rng):
    code = wiretap.load_code(name)
    symbols = code.encode(rng.integers(2, size=(count, code.secret_bits)), rng)
    return np.pad(wiretap.to_waveform(code, symbols), 100_000)


def noisy(samples, snr, rng, per_symbol=2):
    deviation = AMPLITUDE * np.sqrt(per_symbol / 2 / 10 ** (snr / 10))
    return (samples + deviation * rng.normal(size=2 * len(samples)).view(complex)).astype("c8")


def test_a_tone_lowers_bobs_channel_and_not_eves_at_any_rate(cli, rng):
    wide = signal.resample_poly(bursts("qam", 4, rng), 12, 5)
    noisy(wide + 0.1 * np.exp(0.3j * np.arange(len(wide))), 20, rng, 4.8).tofile("x.cf32")
    options = "--replay", "x.cf32", "--code", "qam", "--rate", 2.4e6, "--symbol-rate", 5e5
    found = cli("measure", *options, "--json").json
    assert 20 < found["snr"] <= wiretap.parse_channel(found["flat_for_eve"]).snr < 22
    assert "while Alice was silent" in found["measured"]
    bob = cli("measure", *options, "--for", "bob").out.strip()
    assert bob == found["channel_for_bob"] and float(bob.split(":")[1][4:]) < 7
    assert cli("measure", *options, "--for", "bob", "--flat", "eve").refused("give one")


def test_twelve_bits_that_clip_in_a_file_of_sixteen_put_no_limit_on_eve(cli, rng):
    values = 40_000 * noisy(bursts("qam", 2, rng), 20, rng).view(np.float32)
    np.clip(values, -2048, 2047).astype("<i2").tofile("x.cs16")
    run = cli("measure", "--replay", "x.cs16", "--code", "qam", "--flat", "eve")
    assert run.out == "awgn:snr=100\n" and "the samples clip" in run.err


@pytest.mark.parametrize(("echoes", "snr", "secret"), [(0, -7, True), (28, -3.1, False)])
def test_eves_verdict_is_that_of_her_true_channel_by_estimate(cli, rng, echoes, snr, secret):
    code = wiretap.load_code("ofdm-robust")
    taps = [0.5211 - 0.4792j, -0.5791 + 0.4043j, *0.045 * np.exp(7j * rng.random(echoes))]
    assert code.audit(Isi(snr, taps), margin=False).meets_target == secret
    heard = signal.oaconvolve(bursts("ofdm-robust", 4, rng), np.kron(taps, [1, 0]))
    (noisy(heard, snr, rng) / 9).tofile("x.cf32")
    run = cli("eve", "--replay", "x.cf32", "--code", "ofdm-robust", *QUIET)
    assert ("Strongly secret, by estimate" in run.err) == secret, run.err
    assert "measured from 4 bursts" in run.err and "proved bound" not in run.err


def test_a_kinder_audit_does_not_replace_a_harsher_one():
    def eve(snr):
        return None, MeasuredEve(Survey(Isi(snr, [1]), 0, 0, 1), Awgn(snr), "x", ())

    heard = iter(map(eve, (-3, 9, -4, -5)))
    antenna = SimpleNamespace(hearing=SimpleNamespace(bursts=0), channels=lambda: next(heard))
    auditor = _Auditor(wiretap.load_code("qam-short"), antenna)
    for _ in range(3):
        antenna.hearing.bursts += 256
        auditor.update()
    antenna.hearing.bursts += 1
    auditor.finish()
    auditor.close()
    report = auditor.worst.report
    assert report.grade == "lost" and report.eve == Awgn(9) and next(heard, None) is None
    assert report.leakage_bits.kind == report.distance.kind == "estimate"
    assert report.to_json()["proved_distance"] is None


def test_a_multicarrier_codes_peaks_fit_and_the_report_assumes_so(cli, rng):
    Path("in").write_bytes(rng.bytes(10_000))
    run = cli("alice", "in", "--code", "ofdm", "--record", "x", *QUIET)
    values = np.fromfile("x.sigmf-data", np.float32)
    assert abs(values).max() < 1 and 6.5 * values.std() < 1 and "full scale" not in run.err
    for name in ("ofdm", "tcsm-4"):
        assert "transmitter is linear" in Payload(wiretap.load_code(name)).report().assumptions[-1]


@pytest.mark.parametrize("live_rate", [0, 1e6])
def test_peaks_beyond_full_scale_are_counted_and_cut_for_a_radio(live_rate, caplog):
    sender, sink = (
        wiretap.radio_transmitter("qam-short", live_rate=live_rate),
        blocks.vector_sink_c(),
    )
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c([0] * 100 + [9] * 56 + [0] * 100), sender, sink)
    wiretap.run(graph)
    sizes = abs(np.array(sink.data(), np.complex64).view(np.float32))
    assert sender.clipped_peaks == (sizes >= 2047 / 2048).sum() > 100
    assert (sizes.max() == 2047 / 2048) == bool(live_rate) and "beyond full scale" in caplog.text


def test_the_loopback_warns_of_what_it_radiates(caplog):
    wiretap.radio_loopback("qam-short")
    assert "not what the emulated Eve hears" in caplog.text
