"""The commands that measure, list and check."""

import sys
from pathlib import Path

import matplotlib.image
import pytest
from gnuradio.wiretap import bundled_names, fingerprint, load_code
from gnuradio.wiretap.schemes.isi import paper


def test_demo_draws_its_figure(cli, code_file):
    run = cli("demo", "--code", code_file, "--json")
    assert run.status == 0 and run.json["lost_frames"] == 0 and run.json["eve"]["fer"] == 1
    assert matplotlib.image.imread("gr-wiretap-demo.png").shape[:2] == (660, 1000)


def test_simulate_reports_one_point(cli, code_file):
    run = cli("simulate", code_file, "--eve", "bec:0", "--frames", 9, "--seed", 1, "--json")
    (point,) = run.json["points"]
    assert point["frames"] == 9 and point["symbols_per_second"] > 0 < point["secret_rate"]
    assert point["bob"]["fer"] == point["eve"]["ber"] == 0


def test_no_output_calls_an_error_rate_secrecy(cli, code_file):
    assert "no measure of secrecy" in cli("simulate", code_file, "--frames", 1).out


def test_audit_gives_each_figure_its_kind(cli, code_file):
    report = cli("audit", code_file, "--eve", "bec:0.95", "--json").json
    assert report["leakage_bits"]["kind"] == report["distance"]["kind"] == "bound"
    assert report["secret_rate"] == report["secret_bits"] / report["symbols"]
    assert report["random_bits"] > 0 and "bec:0.95" in report["assumptions"][0]


@pytest.mark.parametrize(
    ("source", "secrecy"),
    [([], 0.013), (["--source", "paper"], 0.115), (["--code", "isi-punctured"], 0.110)],
)
def test_rates_on_the_reference_pair(source, secrecy, cli):
    rates = cli(
        "rates", "--bob", paper.BOB, "--eve", paper.EVE, *source, "--seed", 1, "--json"
    ).json
    assert rates["secrecy"]["value"] == pytest.approx(secrecy, abs=0.002)
    assert 0 < rates["bob"]["error"] < rates["secrecy"]["error"] < 0.0005


def test_rates_of_memoryless_channels_are_exact(cli):
    rates = cli("rates", "--bob", "bec:0.25", "--eve", "bsc:0.5", "--json").json
    assert rates["secrecy"] == {"value": 0.75, "error": 0}
    assert cli("rates", "--bob", "bec:0.25").refused("--eve")


def test_reseed_writes_a_new_code_and_spares_the_old(cli, code_file):
    new = cli("reseed", code_file, "--out", "new.wtc", "--json").json["fingerprint"]
    assert fingerprint(load_code("new.wtc")) == new != fingerprint(load_code(code_file))
    assert cli("reseed", "new.wtc", "--out", "new.wtc").refused("also the input")


def test_codes_lists_every_bundled_code(cli):
    assert [code["name"] for code in cli("codes", "--json").json["codes"]] == bundled_names()


def test_doctor_passes_here_and_names_a_missing_package(cli, monkeypatch):
    assert cli("doctor").status == 0
    monkeypatch.setitem(sys.modules, "h5py", None)
    run = cli("doctor")
    assert run.status == 1 and "FAIL  Python packages" in run.out and "h5py" in run.out


def test_rates_finds_the_input_that_reaches_capacity(cli):
    best = cli(
        "rates", "--bob", "dmc:zero=1,0:one=0.5,0.5", "--eve", "bec:1", "--optimize", "--json"
    )
    assert best.json["secrecy"]["value"] == pytest.approx(0.3219, abs=1e-4)
    assert best.json["input"]["one"] == pytest.approx(0.4, abs=1e-3)


@pytest.mark.parametrize(
    "options", ["", "--secrecy weak --blocks 2", "--secrecy hashed --errors 0.02"]
)
def test_a_designed_polar_code_records_its_command_and_sends_a_file(options, cli):
    line = f"design polar --bob bec:0.05 --eve bec:0.7 --length 1024 --out c {options}".split()
    assert cli(*line, "--json").json == cli("audit", "c", "--json").json
    assert sorted(load_code("c").design.command.split()[1:]) == sorted(line)
    Path("in").write_text("hello")
    assert cli("send", "in", "--out", "out", "--code", "c").status == 0
    assert Path("out").read_text() == "hello"
