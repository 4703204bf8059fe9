"""The examples in apps/: each flowgraph through grcc and offscreen Qt, and each script."""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys

import pytest
from support import ROOT

APPS = ROOT / "apps"

# Each move ruins Bob's channel. Where the report is quick to work out, Eve's becomes good.
MOVES = {
    "isi_link": {"bob_snr": -12},
    "polar_link": {"bob_erasures": 0.7, "eve_erasures": 0.1},
    "polar_chained_link": {"bob_flips": 0.2, "eve_erasures": 0.1},
    "broadcast_link": {"bob_erasures": 0.7, "eve_erasures": 0.1},
    "two_edge_link": {"bob_erasures": 0.7},
    "qam_link": {"bob_snr": 5, "eve_snr": 3},
    "ofdm_link": {"bob_snr": -12},
    "beam_link": {"bob_snr": 10, "eve_antennas": 4},
    "tcsm_link": {"bob_snr": 0},
}


@pytest.fixture(scope="module")
def dashboards(tmp_path_factory):
    """Compiles every flowgraph. Gives a function that runs one, and returns what it showed."""
    folder = tmp_path_factory.mktemp("apps")

    def python(*arguments):
        private = {"QT_QPA_PLATFORM": "offscreen", "HOME": folder, "XDG_RUNTIME_DIR": folder}
        command = [sys.executable, "-P", *arguments]
        run = subprocess.run(command, env={**os.environ, **private}, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr
        return run.stdout

    def shown(name, moves, **parameters):
        settings = map(json.dumps, (parameters, moves))
        printed = python(ROOT / "tests" / "companion.py", folder / f"{name}.py", *settings)
        return json.loads(printed.splitlines()[-1])

    python(shutil.which("grcc"), "-o", folder, *APPS.glob("*.grc"))
    return shown


def error_rates(text, party):
    return [float(rate) for rate in re.findall(rf"{party}[ \d]*: bit error rate ([\d.e-]+)", text)]


def test_every_flowgraph_is_tested():
    assert {path.stem for path in APPS.glob("*.grc")} == {*MOVES, "radio_loopback", "live_demo"}


@pytest.mark.parametrize("name", MOVES)
def test_a_flowgraph_runs_and_follows_its_sliders(name, dashboards):
    before, after = dashboards(name, MOVES[name])
    assert max(error_rates(before, "Bob")) < 0.002 and "Leakage" in before
    assert error_rates(before, "Eve")[0] > 0.4 or "no secrecy proof" in before
    assert max(error_rates(after, "Bob")) > 0
    if any(slider.startswith("eve") for slider in MOVES[name]):
        assert "Strongly secret" in before and "Strongly secret" not in after


def test_the_loopback_flowgraph_runs_through_a_radio(soapy_driver, dashboards, tmp_path):
    radio = {
        "driver": soapy_driver.removeprefix("driver="),
        "arguments": f"path={tmp_path / 'air'},start=999,offset=0.005,noise=1e-5",
        "frequency": 433.92e6,
        "tx_antenna": "A",
        "rx_antenna": "B",
    }
    (text,) = dashboards("radio_loopback", {}, **radio)
    (tmp_path / "air").unlink()
    assert error_rates(text, "Bob") == [0] and error_rates(text, "Eve")[0] > 0.4


@pytest.mark.parametrize("name", MOVES)
def test_a_script_delivers_its_message_and_prints_the_report(name, capsys):
    runpy.run_path(str(APPS / f"{name}_headless.py"), run_name="__main__")
    printed = capsys.readouterr().out
    assert re.findall(r"Bob[ \d]* got (.*)", printed)[-1] == "b'Meet at dawn'"
    assert "Eve's bit error rate" in printed and "Distance from perfect secrecy" in printed
