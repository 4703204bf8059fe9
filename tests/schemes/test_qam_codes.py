"""Designs over QAM, carriers and beams, as a user runs them."""

import os
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap.schemes.choice import choose
from gnuradio.wiretap.schemes.isi import paper

RATES = {"ofdm": 0.17, "ofdm-robust": 0.115, "qam": 1.85, "qam-short": 0.75, "beam-4": 3.3}
FADING = "--bob rayleigh:snr=20:coherence=10:pilots=2 --eve rayleigh:snr=100:coherence=10"


@pytest.mark.parametrize("name", RATES)
def test_bundled_codes_are_proved_at_their_rates(name):
    report = wiretap.load_code(name).audit(margin=False)
    assert report.secret_rate >= RATES[name] and report.proved_distance.value <= 1e-9


def test_the_robust_code_holds_against_exact_delays():
    eve = "array:snr=-7.01:angle=30:delays=exact"
    assert wiretap.load_code("ofdm-robust").audit(eve, margin=False).meets_target


@pytest.mark.parametrize(
    ("line", "least"),
    [
        ("--bob awgn:snr=17 --eve awgn:snr=3..5 --length 300", 1.8),
        ("qam --bob awgn:snr=45 --eve awgn:snr=35 --length 1500", 2.0),
        (
            "--bob isi:snr=12:taps=1,0.5 --eve isi:snr=6:taps=1,-0.5:tolerance=0.1 --length 3001",
            0.9,
        ),
        (f"beam --antennas 3 {FADING} --length 2000", 2.0),
    ],
)
def test_a_design_works_untuned(line, least, cli):
    report = cli(
        "design", *line.split(), "--errors", 0.05, "--seed", 1, "--out", "c", "--json"
    ).json
    assert report["secret_rate"] > least and report["proved_distance"]["value"] <= 1e-9
    assert report.get("capacity_share", 0.5) < 1
    point = wiretap.simulate("c", frames=30, seed=1)
    assert point.bob.fer < 0.15 and point.eve.ber > 0.45
    assert point.eve == wiretap.simulate("c", frames=30, seed=1).eve


def test_the_choice_of_scheme():
    pairs = {
        "qam": (["awgn:snr=9"], "awgn:snr=0..1"),
        "ofdm": (["awgn:snr=9"], "isi:snr=0:taps=1,1"),
        "beam": (["rayleigh:snr=9"], "rayleigh:snr=9"),
        "polar": (["bec:0.1"], "bsc:0.3"),
        "broadcast": (["bec:0.1"] * 2, "bec:0.6"),
    }
    assert [choose(*pair).scheme.split()[0] for pair in pairs.values()] == list(pairs)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("qam --bob awgn:snr=5 --eve awgn:snr=0..6", "against awgn:snr=6"),
        ("qam --bob awgn:snr=5 --eve bec:0.5", "isi, array or awgn"),
        ("qam --bob awgn:snr=5 --eve awgn:snr=0 --points 8", "4, 16, 64 or 256"),
        ("ofdm --bob isi:snr=5:taps=1,1,1 --eve awgn:snr=0 --prefix 1", "the prefix"),
        (f"beam --antennas 9 {FADING}", "from 2 to 8"),
        (f"beam --antennas 2 {FADING}:antennas=2", "cancels the artificial noise"),
    ],
)
def test_refusals(line, cause, cli):
    assert cli("design", *line.split(), "--length", 1000, "--out", "c").refused(cause)


@pytest.mark.parametrize("name", ["ofdm", "qam"])
def test_a_recording_survives_an_outside_channel(name, cli, tmp_path, rng):
    (tmp_path / "in").write_bytes(data := os.urandom(5000))
    assert cli("encode", "in", "--code", name, "--out", "x.sigmf-meta").status == 0
    taps, snr = (paper.BOB.taps, paper.BOB.snr) if name == "ofdm" else ([1], 10)
    symbols = np.fromfile("x.sigmf-data", np.complex64)
    noise = rng.normal(size=(len(symbols), 2)) @ [1, 1j] * np.sqrt(10 ** (-snr / 10) / 2)
    (np.convolve(symbols, taps)[: len(symbols)] + noise).astype(np.complex64).tofile("x.sigmf-data")
    assert cli("decode", "x.sigmf-meta", "--out", "out").status == 0
    assert (tmp_path / "out").read_bytes() == data


def test_without_the_noise_a_quiet_eve_reads_the_file(tmp_path):
    code = wiretap.load_code("beam-4")
    bare = replace(
        code, modulator=replace(code.modulator, share=1.0), design=replace(code.design, report=None)
    )
    (tmp_path / "in").write_bytes(data := os.urandom(3000))
    for each, reads in ((code, False), (bare, True)):
        sent = wiretap.send_file(tmp_path / "in", tmp_path / "out", each, overhear=True)
        assert sent.delivery.complete and (sent.overheard == data) == reads
        assert sent.report.meets_target != reads
