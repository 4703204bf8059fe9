"""send, encode and decode."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sigmf
from flow import until
from gnuradio.wiretap.protocol.layout import payload_bytes
from support import BOB, command, small_hashed

CODE = small_hashed()
PAYLOAD = payload_bytes(CODE.secret_bits)


@pytest.fixture
def recorded(cli, code_file, rng):
    """The data of a recording x.sigmf-meta of five frames."""
    data = rng.bytes(5 * PAYLOAD - 9)
    Path("in").write_bytes(data)
    assert cli("encode", "in", "--out", "x.sigmf-meta", "--code", code_file).status == 0
    return data


def change_samples(change):
    change(np.fromfile("x.sigmf-data", "<c8")).astype("<c8").tofile("x.sigmf-data")


@pytest.mark.parametrize("size", [0, 1, 20_000])
def test_send_delivers_any_file_on_the_reference_pair(size, tmp_path, rng):
    (tmp_path / "in").write_bytes(rng.bytes(size))
    done = command("send", tmp_path / "in", "--out", tmp_path / "out", "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()
    result = json.loads(done.stdout)
    assert result["lost_frames"] == result["bob"]["ber"] == 0 and result["eve"]["fer"] == 1
    total = result["frames"] * result["secrecy"]["distance"]["value"]
    assert result["total_distance"]["value"] == pytest.approx(total)


def test_send_names_exactly_the_bytes_it_lost_and_keeps_the_rest(cli, code_file, rng):
    data = rng.integers(1, 256, size=60 * PAYLOAD + 7, dtype=np.uint8)
    data.tofile("in")
    Path("out").write_text("precious")
    Path("out.partial").write_text("an earlier try")
    run = cli("send", "in", "--out", "out", "--code", code_file, "--bob", "awgn:snr=-1.9", "--json")
    assert run.status == 1 and 0 < run.json["lost_frames"] < 61
    for start, end in run.json["lost_bytes"]:
        data[start:end] = 0
    assert f"lost bytes {run.json['lost_bytes'][0][0]}-" in run.err
    assert Path("out.partial2").read_bytes() == data.tobytes()
    assert (Path("out").read_text(), Path("out.partial").read_text()) == (
        "precious",
        "an earlier try",
    )


def test_send_warns_when_eve_is_better_than_designed_for(cli, code_file):
    Path("in").write_text("hello")
    run = cli("send", "in", "--out", "out", "--code", code_file, "--eve", "awgn:snr=0")
    assert run.status == 0 and "warning: Secrecy is lost" in run.err


def test_ctrl_c_leaves_no_file_behind(tmp_path):
    program = [
        sys.executable,
        "-m",
        "gnuradio.wiretap",
        "send",
        "/dev/zero",
        "--out",
        tmp_path / "o",
    ]
    with subprocess.Popen(program, stderr=subprocess.PIPE, text=True) as process:
        try:
            until(lambda: any(path.stat().st_size for path in tmp_path.iterdir()))
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130 and "Traceback" not in process.stderr.read()
        finally:
            process.kill()
    assert not list(tmp_path.iterdir())


def test_two_encodings_differ_and_both_decode(cli, rng):
    Path("in").write_bytes(rng.bytes(1500))
    for name in "ab":
        assert cli("encode", "in", "--out", f"{name}.sigmf-meta").status == 0
        assert cli("decode", f"{name}.sigmf-meta", "--out", name).status == 0
        assert Path(name).read_bytes() == Path("in").read_bytes()
    assert Path("a.sigmf-data").read_bytes() != Path("b.sigmf-data").read_bytes()


def test_a_recording_is_valid_sigmf_and_decodes_after_a_users_own_channel(
    recorded, cli, code_file, rng
):
    recording = sigmf.sigmffile.fromfile("x.sigmf-meta")
    recording.validate()
    assert set(recording.read_samples()) == {-1, 1} and len(recording) == 5 * CODE.symbols
    change_samples(lambda x: np.convolve(x, CODE.design.bob.taps) + rng.normal(0, 0.3, len(x) + 2))
    Path("x.sigmf-meta").write_bytes(Path("x.sigmf-meta").read_text().encode("utf-16"))
    for channel in ([], ["--channel", BOB]):
        assert (
            cli("decode", "x.sigmf-meta", "--out", "out", "--code", code_file, *channel).status == 0
        )
        assert Path("out").read_bytes() == recorded


def test_decode_names_gaps_in_the_middle_and_at_the_end(recorded, cli, code_file):
    ruined = np.repeat([False, True, False, False, True], CODE.symbols)
    change_samples(lambda x: np.where(ruined, np.nan, x))
    run = cli("decode", "x.sigmf-meta", "--out", "out", "--code", code_file)
    assert run.status == 1 and not Path("out").exists()
    assert f"lost bytes {PAYLOAD}-{2 * PAYLOAD - 1}, {4 * PAYLOAD}-end" in run.err
    kept = recorded[:PAYLOAD] + bytes(PAYLOAD) + recorded[2 * PAYLOAD : 4 * PAYLOAD]
    assert Path("out.partial").read_bytes() == kept


def edit_meta(**fields):
    meta = json.loads(Path("x.sigmf-meta").read_text())
    meta["global"].update({name.replace("_", ":", 1): value for name, value in fields.items()})
    Path("x.sigmf-meta").write_text(json.dumps(meta))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda: os.remove("x.sigmf-meta"), "No such file"),
        (lambda: os.remove("x.sigmf-data"), "No such file"),
        (lambda: os.truncate("x.sigmf-meta", 90), "cut short"),
        (lambda: os.truncate("x.sigmf-data", 4 * 8 * CODE.symbols), "cut short"),
        (lambda: Path("x.sigmf-meta").write_text("[1]"), "not SigMF"),
        (lambda: edit_meta(wiretap_fingerprint="0" * 32), "another code"),
        (lambda: edit_meta(wiretap_version=7), "newer"),
        (lambda: edit_meta(wiretap_frames=-1), "claims -1 frames"),
        (lambda: edit_meta(core_datatype="ru32_be"), "ru32_be"),
    ],
)
def test_a_bad_recording_is_refused(spoil, cause, recorded, cli, code_file):
    spoil()
    assert cli("decode", "x.sigmf-meta", "--out", "out", "--code", code_file).refused(cause)
    assert not list(Path().glob("*out*"))


def test_a_recording_of_an_unknown_code_asks_for_it(recorded, cli):
    assert cli("decode", "x.sigmf-meta", "--out", "out").refused("give its code file")
    edit_meta(wiretap_fingerprint=None)
    assert cli("decode", "x.sigmf-meta", "--out", "out").refused("not a gr-wiretap recording")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("send missing --out o", "No such file"),
        ("send . --out o", "Is a directory"),
        ("send in --out in", "also the input"),
        ("send in --out .", "not a regular file"),
        ("send in --out no/folder", "No such file"),
        ("send in --out o --bob isi:snr=1:taps=nan", "finite"),
        ("send in --out o --eve loud", "bad channel 'loud'"),
        ("send in --out o --code in", "not a gr-wiretap code file"),
        ("encode in --out o --code isi", "isi-hashed, isi-proved"),
        ("send in --out o --eve=", "--eve"),
        ("send in --out folder/", "a file's name"),
        ("send in", "--out"),
        ("transmit", "No such command"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(arguments, cause, cli):
    Path("in").write_text("hello")
    assert cli(*arguments.split()).refused(cause)
    assert os.listdir() == ["in"] and Path("in").read_text() == "hello"
