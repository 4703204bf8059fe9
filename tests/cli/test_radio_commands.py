"""Alice, Bob and the loopback through gr-soapy's own blocks and the loopback driver."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.wiretap import InputError, KeyFile, Radio, load_code, loop_file
from gnuradio.wiretap.protocol.framer import Framer
from gnuradio.wiretap.waveform.burst import burst_symbols
from support import ROOT

# 1% of the symbol rate is 0.005 cycles a sample.
AIR = "start=4321.4,gain=0.3,phase=2,offset=0.005,ppm=20,spacing=2"
ECHOES = "taps=0.236-0.7195j:0.623+0.1061j:-0.1314-0.0994j"
QUIET = ("--figures", "off")


@pytest.fixture
def message(cli, rng):
    Path("message").write_bytes(data := rng.bytes(3500))
    return data


@pytest.fixture
def tuned(soapy_driver, tmp_path):
    def options(*path):
        device = ",".join([soapy_driver, f"path={tmp_path / 'air'}", *path])
        return "--device", device, "--frequency", 433.92e6, *QUIET

    return options


@pytest.mark.parametrize(
    ("code", "noise"), [("isi-hashed", 0.01), ("polar", 1e-5), ("two-edge", 1e-5)]
)
def test_a_file_crosses_an_unknown_path_and_its_recording_replays(cli, message, tuned, code, noise):
    assert cli("alice", "message", "--code", code, *tuned()).status == 0
    path = tuned(AIR, ECHOES, f"noise={noise}")
    assert cli("bob", "--code", code, "--out", "got", "--record", "x.sigmf-meta", *path).status == 0
    assert cli("bob", "--code", code, "--out", "again", "--replay", "x", *QUIET).status == 0
    assert Path("got").read_bytes() == Path("again").read_bytes() == message


@pytest.mark.parametrize(("bursts", "frame"), [(0, 0), (1.3, 1)], ids=["late", "overflow"])
def test_after_lost_samples_bob_resumes_and_names_the_gap(cli, message, tuned, bursts, frame):
    code = load_code()
    payload, at = Framer(code.secret_bits).payload, int(bursts * 2 * burst_symbols(code.symbols))
    cli("alice", "message", "--record", "x", *QUIET)
    Path("x.sigmf-data").rename("air")
    run = cli("bob", "--out", "got", *tuned(AIR, ECHOES, "noise=0.01", f"drop_at={at},drop=90001"))
    start, end = frame * payload, (frame + 1) * payload
    assert run.status == 1 and f"{start}-{end - 1}" in run.err and not Path("got").exists()
    assert Path("got.partial").read_bytes() == message[:start] + bytes(payload) + message[end:]


def test_noise_alone_yields_no_data(cli, tuned):
    run = cli("bob", "--idle", 1, *tuned("start=1000000", "noise=0.1"))
    assert run.status == 1 and not run.out and "no sound frame came" in run.err


def test_a_recording_needs_no_radio_and_replays_as_eight_bit_samples(cli, message):
    assert cli("alice", "message", "--record", "x.sigmf-meta", *QUIET).status == 0
    parts = np.fromfile("x.sigmf-data", np.float32)
    assert np.abs(parts).max() < 1
    np.round(127 * parts + 127.5).astype(np.uint8).tofile("x.bin")
    assert cli("bob", "--replay", "x.bin", "--type", "cu8", "--out", "got", *QUIET).status == 0
    assert Path("got").read_bytes() == message


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("alice message --device driver=wiretap_loopback", "--device needs --frequency"),
        ("alice message --frequency 1e8", "--frequency needs --device"),
        ("alice message --record x --pace 5", "--pace is for sockets"),
        ("bob --record x", "--record needs --device"),
        ("bob --replay message --type cu8 --out message", "also the recording"),
        ("bob --replay x --device driver=wiretap_loopback --frequency 1e8", "two sources"),
    ],
)
def test_half_given_options_are_refused(cli, message, arguments, cause):
    assert cli(*arguments.split(), *QUIET).refused(cause)
    assert Path("message").read_bytes() == message


@pytest.mark.parametrize("code", ["isi-hashed", "two-edge", "tcsm-2"])
def test_the_loopback_gives_bob_the_file_and_eve_her_own_view(message, tuned, code):
    radio = Radio(tuned(AIR, "taps=1:0.3j:-0.1", "noise=1e-6")[1], 433.92e6, 1e6)
    eve = "rayleigh:snr=0:coherence=1" if "tcsm" in code else None
    transfer = loop_file("message", "got", radio.sink(), radio.source(), code, eve=eve)
    assert Path("got").read_bytes() == message
    figures = transfer.to_json()
    assert figures["bob"]["ber"] == 0 and figures["eve"]["ber"] > 0.3


def test_the_loopback_script_reports_a_lost_burst(message, tuned):
    options = tuned(AIR, "noise=1e-6", "drop_at=0,drop=9000")[:4]
    script = [sys.executable, ROOT / "apps" / "radio_loopback.py", "message", "--out", "got"]
    run = subprocess.run([*script, *map(str, options)], capture_output=True, text=True)
    assert run.returncode == 1 and "bytes 0-" in run.stderr and "bob: 0 of" in run.stdout
    assert Path("got.partial").read_bytes()[2000:] == message[2000:]


def test_the_loopback_refuses_a_short_key_before_it_spends_any(cli):
    code = load_code("polar-broadcast")
    Path("message").write_bytes(bytes(40 * code.secret_bits // 8))
    key = KeyFile.create("key", 39 * code.key_bits // 8)
    ends = blocks.null_sink(gr.sizeof_gr_complex), blocks.vector_source_c([0] * 100)
    with pytest.raises(InputError, match="run out"):
        loop_file("message", "got", *ends, code, key=key, idle=1)
    assert key.left == key.size
