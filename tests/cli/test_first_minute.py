"""What a newcomer reads: short reports that start with the verdict, and claim only what holds."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import surface
from gnuradio.wiretap import Figure, bundled_names, load_code, parse_channel, save_code
from support import DATA, small_hashed

BOB, EVE = (f"isi:snr=15:file={DATA}/measured/apartment-{who}.csv" for who in ("bob", "eve"))


@pytest.mark.parametrize("name", bundled_names())
def test_a_report_starts_with_its_verdict_and_is_short(name):
    report = load_code(name).report()
    lines = str(report).splitlines()
    assert lines[0] == report.verdict and len(lines) <= 7
    assert f"{report.secret_rate:.4f}" in lines[1] and str(report.eve_set) in lines[-1]
    assert all(str(each) in str(report) for each in (report.distance, report.margin) if each)
    details = report.describe(details=True)
    assert all(str(each) in details for each in (*report.assumptions, *report.extras))


@pytest.mark.parametrize("line", ["audit", "resize --out c", "send in --out o --code"])
def test_details_give_the_rest(line, cli, code_file):
    Path("in").write_text("hello")
    short, long = (cli(*line.split(), code_file, *more).out for more in ([], ["--details"]))
    assert short.startswith("Strongly secret") and short.count("\n") <= 7
    assert long.startswith("Strongly secret") and "unlimited computing power" in long


def test_every_design_takes_details_and_does_not_record_it(cli):
    designs = [flags for name, flags in surface.commands().items() if " design " in name]
    assert designs and all("--details" in flags for flags in designs)
    line = "design polar --bob bec:0.05 --eve bec:0.7 --length 256 --out c --details"
    assert "unlimited computing power" in cli(*line.split()).out
    assert "--details" not in load_code("c").design.command


def test_long_taps_are_cut_in_text_and_whole_in_json(cli):
    audit = "audit", "qam-short", "--eve", EVE.replace("snr=15", "snr=-15")
    for text in (cli(*audit).out, cli(*audit, "--details").out):
        assert "...(64 in all)" in text and max(map(len, text.splitlines())) < 200
    assert parse_channel(cli(*audit, "--json").json["eve"]).taps == parse_channel(EVE).taps


def test_rates_of_64_taps_are_those_of_a_gaussian_input(cli):
    rates = "rates", "--bob", BOB, "--eve", EVE
    white, best = cli(*rates, "--json").json, cli(*rates, "--optimize", "--json").json
    gains = np.abs(np.fft.fft(parse_channel(BOB).taps, 9999)) ** 2 * 10**1.5
    assert white["bob"]["value"] == pytest.approx(np.log2(1 + gains).mean(), abs=1e-4)
    assert white["input"] == {"gaussian": "white"} and "complex Gaussian" in cli(*rates).out
    assert 0 < white["secrecy"]["value"] < best["secrecy"]["value"] == best["secrecy_capacity"]


def test_audit_does_not_vouch_for_a_seed(cli):
    file = DATA / "zero-seed.wtc"
    assert "someone else's" in cli("audit", file).out.splitlines()[-1]
    assert "reseed" in cli("audit", file, "--json").err
    assert "only after `gr-wiretap reseed`" in cli("audit", "qam-short").out
    assert load_code("polar").has_seed and not load_code("two-edge").has_seed


def test_reseed_drops_a_forged_report(cli):
    code, tiny = small_hashed().knowing("bec:0"), Figure(1e-12, "bound")
    forged = replace(code.report(), leakage_bits=tiny, distance=tiny)
    save_code(replace(code, design=replace(code.design, report=forged)), "theirs")
    assert "Secrecy is lost" in cli("reseed", "theirs", "--out", "mine").err
    assert load_code("mine").report().grade == "lost"
