"""Every scheme is held to the one verdict."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap import load_code
from gnuradio.wiretap.channels import Awgn, Bsc, Dmc
from gnuradio.wiretap.secrecy.orders import less_noisy_erasures
from gnuradio.wiretap.secrecy.report import GRADES
from gnuradio.wiretap.secrecy.verdict import total_verdict
from gnuradio.wiretap.trellis import uncoded
from hypothesis import given, settings, strategies as st
from scipy import stats
from support import DATA, regular_ldpc, small_broadcast, small_hashed

PAIR = "bec:0.05", "bec:0.7"


def punctured():
    linear = regular_ldpc(120, 50, np.random.default_rng(1), 20)
    return wiretap.PuncturedCode.of([linear], uncoded(), wiretap.Design(*PAIR), 1)


MAKERS = {
    "hashed": small_hashed,
    "punctured": punctured,
    "broadcast": small_broadcast,
    "lax broadcast": lambda: replace(small_broadcast(), target=1e5),
    "polar": lambda: wiretap.design_polar(*PAIR, 512, rng=1),
    "lax polar": lambda: wiretap.design_polar(*PAIR, 512, leakage=1e5, rng=1),
    "weak polar": lambda: wiretap.design_polar(*PAIR, 512, leakage=None, rng=1),
    "two-edge": lambda: load_code(DATA / "v1" / "two-edge.wtc"),
}
# Each maps a quality from 0 to 1 to a channel; a worse one is a degraded form of a better one.
FAMILIES = {
    "bec": lambda quality: f"bec:{1 - quality}",
    "bsc": lambda quality: f"bsc:{(1 - quality) / 2}",
    "awgn": lambda quality: f"awgn:snr={40 * quality - 20}",
}


@cache
def audit(name, eve):
    return code(name).audit(eve, margin=False)


@cache
def code(name):
    return MAKERS[name]()


@pytest.mark.parametrize("name", MAKERS)
@settings(max_examples=5)
@given(st.sampled_from(list(FAMILIES)), st.integers(0, 16), st.integers(0, 16))
def test_a_better_eve_never_gets_a_kinder_report(name, family, first, second):
    worse, better = (audit(name, FAMILIES[family](n / 16)) for n in sorted((first, second)))
    assert GRADES.index(better.grade) >= GRADES.index(worse.grade)
    assert better.warning or not worse.warning
    assert worse.meets_target or not better.meets_target


@pytest.mark.parametrize("name", MAKERS)
@pytest.mark.parametrize("eve", ["bec:0", "bsc:1", "awgn:snr=100"])
def test_a_noiseless_eve_always_gets_lost(name, eve):
    report = audit(name, eve)
    assert report.grade == "lost" and report.meets_target is False
    assert report.warning == report.verdict and report.verdict.startswith("Secrecy is lost")


def test_every_scheme_is_among_those_tested():
    bundled = {load_code(name).scheme for name in wiretap.bundled_names()}
    assert bundled - {code(name).scheme for name in MAKERS} == {"tcsm", "sm-tc"}
    assert load_code("sm-tc-4").audit("rayleigh:snr=100").grade == "lost"
    assert load_code("tcsm-2").audit("rayleigh:snr=100").grade == "lost"


def test_the_worst_of_several_eves_counts_in_any_order(cli):
    for eves in (["bec:0.1", "bec:0.6"], ["bec:0.6", "bec:0.1"]):
        run = cli("audit", "polar", "--eve", eves[0], "--eve", eves[1], "--json")
        assert run.json["eve"] == "bec:0.1" and run.json["grade"] == "lost" and "warning" in run.err


def test_a_design_holds_for_each_of_several_eves(cli):
    line = "design polar --bob bec:0.05 --eve bec:0.6 --eve bec:0.8 --length 1024 --out c --json"
    assert cli(*line.split()).json["eves"] == "bec:0.6 | bec:0.8"
    assert load_code("c").audit("bec:0.6").meets_target
    assert cli(*line.replace("0.6", "0.01").split()).refused("bec:0.01")


def test_a_stored_verdict_is_not_taken_on_trust(tmp_path):
    lax = code("lax broadcast").knowing("bec:0")
    false = replace(lax.report(), grade="", verdict="Strongly secret", meets_target=True)
    wiretap.save_code(replace(lax, design=replace(lax.design, report=false)), tmp_path / "c")
    assert load_code(tmp_path / "c").report().meets_target is False


def test_a_two_edge_code_keeps_its_equivocation(tmp_path):
    report = load_code("two-edge").audit("bec:0.63", margin=False)
    assert report.meets_target is False and "equivocation of 99% is missed" in report.warning
    made = wiretap.design_two_edge("bec:0.1", "bec:0.6", 1000, errors=0.1, equivocation=0.9, rng=1)
    wiretap.save_code(made, tmp_path / "c")
    assert "equivocation of 90% is met" in load_code(tmp_path / "c").audit(margin=False).verdict
    older = replace(made, target=None, design=replace(made.design, command="x --equivocation 0.8"))
    assert "equivocation of 80% is met" in older.audit(margin=False).verdict


def test_a_substitute_channel_gives_an_upper_limit_only():
    leakage = load_code("two-edge").audit("bsc:0.3", margin=False).leakage_bits
    assert leakage.interval is None and leakage.value == pytest.approx(14, abs=1.5)


@given(st.integers(0, 9999))
def test_the_erasure_channel_is_less_noisy_and_only_just(seed):
    rng = np.random.default_rng(seed)
    table = rng.dirichlet(np.ones(3), 2)
    kept = 1 - less_noisy_erasures(Dmc(*map(tuple, table)))
    biases = np.linspace(0.001, 0.999, 200)
    first, second = (np.column_stack([b, 1 - b]) for b in (biases, biases + 1e-4))
    shrunk = stats.entropy(first @ table, second @ table, axis=1) / stats.entropy(
        first, second, axis=1
    )
    assert shrunk.max() == pytest.approx(kept, abs=2e-3)
    other = rng.permutation(second)
    through = stats.entropy(first @ table, other @ table, axis=1)
    assert (through <= kept * stats.entropy(first, other, axis=1) + 1e-12).all()


def test_known_less_noisy_erasure_rates():
    assert less_noisy_erasures(Bsc(0.1)) == pytest.approx(4 * 0.1 * 0.9, abs=1e-6)
    # For a symmetric channel it is the MMSE of a uniform bit, which is 0.4496 at this SNR.
    assert less_noisy_erasures(Awgn(-3.0103)) == pytest.approx(0.4496, abs=2e-4)


def test_the_total_distance_uses_the_total_leakage():
    report = load_code("polar").report()
    assert report.over(71)[1].value == pytest.approx(0.157, abs=0.001)
    assert report.over(1)[1] == report.distance
    assert total_verdict(report, 5) == ("The whole message is strongly secret too.", False)
    assert "not shown for 71 together" in total_verdict(report, 71)[0]
    assert total_verdict(report, 9000)[1]


@pytest.mark.parametrize(
    ("name", "frames"), [("isi-hashed", 5), ("isi-hashed", 10**5), ("two-edge", 5)]
)
def test_a_total_of_estimates_says_so(name, frames):
    assert "by estimate" in total_verdict(load_code(name).report(), frames)[0]
    assert "estimate" not in total_verdict(load_code("isi-proved").report(), frames)[0]


def test_a_tolerance_is_claimed_for_its_own_number_of_taps():
    robust = load_code("ofdm-robust")
    assert "provided that Eve has at most 2 taps" in robust.report().verdict
    eight = str(robust.design.eves).replace(":tolerance", ",0" * 6 + ":tolerance")
    assert robust.audit(eight, margin=False).meets_target is False


@pytest.mark.parametrize(
    ("eves", "proviso"),
    [
        ("awgn:snr=-20:antennas=2", "over all her antennas, is at most -16.98 dB"),
        ("bec:0.95..1", "a probability of 0.95 or more"),
        ("array:snr=-25:angle=29..31", "between 29 and 31 degrees"),
        ("bec:0.99 | isi:snr=-25:taps=1,1:tolerance=0.1", "2 channels given; a tolerance covers"),
    ],
)
def test_a_good_verdict_names_its_tightest_assumption(eves, proviso):
    assert proviso in audit("hashed", eves).verdict


def test_all_that_sends_warns(cli, tmp_path):
    (tmp_path / "in").write_text("hello")
    run = cli("send", "in", "--out", "o", "--code", "isi-punctured-short", "--eve", "awgn:snr=20")
    assert "warning: Secrecy is lost" in run.err and "no proof of a leak" not in run.out
    alice = ["alice", "in", "--code", "polar", "--record", "r", "--figures", "off"]
    assert "Strongly secret" in cli(*alice).err and "warning" not in cli(*alice).err
    assert "warning: Secrecy is lost" in cli(*alice, "--eve", "bec:0").err
    assert (
        "warning: Nothing" in cli("encode", "in", "--out", "r", "--code", "isi-punctured-short").err
    )
