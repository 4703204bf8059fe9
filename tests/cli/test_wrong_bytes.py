"""Recordings in which frames are dropped, repeated, swapped and spliced, and hard endings."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from flow import until
from gnuradio import wiretap
from gnuradio.wiretap.core.files import write_whole
from gnuradio.wiretap.protocol.framer import Framer
from gnuradio.wiretap.protocol.layout import payload_bytes
from support import small_hashed
from twins.frames import first_layout

CODE = small_hashed()
PAYLOAD = payload_bytes(CODE.secret_bits)
A, B = (np.random.default_rng(seed).bytes(8 * PAYLOAD - 9) for seed in (1, 2))


def framed(message, repair=0):
    return Framer(CODE.secret_bits, repair).push(message, end=True)


@pytest.fixture(params=["decode", "bob"])
def hear(request, cli, code_file):
    def run(*parts, out="out"):
        symbols = CODE.encode(np.vstack(parts)).astype(np.complex64)
        if request.param == "decode":
            symbols.tofile("x.cf32")
            return cli("decode", "x.cf32", "--code", code_file, "--out", out)
        wiretap.to_waveform(CODE, symbols).tofile("x.cf32")
        options = "--code", code_file, "--out", out, "--figures", "off"
        return cli("bob", "--replay", "x.cf32", *options)

    return run


@pytest.mark.parametrize(("own", "other", "repair"), [(4, 4, 0), (4, 4, 25), (7, 8, 25), (4, 0, 0)])
def test_two_transmissions_are_not_spliced(hear, own, other, repair):
    run = hear(framed(A, repair)[:own], framed(B, repair)[other:])
    assert run.status == 1 and "Alice began another message" in run.err
    assert Path("out.partial").read_bytes() == A[: own * PAYLOAD] and not Path("out").exists()


def test_frames_heard_twice_or_swapped_cost_nothing(hear):
    assert hear(framed(A)[[1, 0, 2, 2, 4, 3, 2, 5, 7, 6]]).status == 0
    assert Path("out").read_bytes() == A


def test_a_dropped_frame_costs_only_its_own_bytes(hear):
    run = hear(np.delete(framed(A), 2, axis=0))
    assert run.status == 1 and f"lost bytes {2 * PAYLOAD}-{3 * PAYLOAD - 1};" in run.err
    assert Path("out.partial").read_bytes() == A[: 2 * PAYLOAD] + bytes(PAYLOAD) + A[3 * PAYLOAD :]


def test_a_splice_of_the_first_layout_that_can_be_told_leaves_no_file(hear):
    a, b = (np.pad(first_layout(each, PAYLOAD, 25), ((0, 0), (0, 2))) for each in (A, B))
    run = hear(a[:4], b[4:])
    assert run.status == 1 and "not of one message" in run.err and not list(Path().glob("*out*"))


@pytest.mark.parametrize("name", ["o" * 250, "é" * 127])
def test_a_long_name_gets_a_partial_file(hear, name):
    assert hear(framed(A)[:2], out=name).status == 1
    assert next(Path().glob("*.partial")).read_bytes() == A[: 2 * PAYLOAD]


@pytest.mark.parametrize("snr", [12, 25])
def test_clean_symbols_of_dense_carriers_decode_at_any_scale(cli, snr):
    code = wiretap.design_ofdm(f"isi:snr={snr}:taps=1,0.5", "awgn:snr=-9", 2048)
    wiretap.save_code(code, "c.wtc")
    Path("in").write_bytes(A)
    assert cli("encode", "in", "--code", "c.wtc", "--out", "x").status == 0
    np.round(np.fromfile("x.sigmf-data", "<f4") * 900).astype("<i2").tofile("y.ci16")
    for name in ("x", "y.ci16"):
        assert cli("decode", name, "--code", "c.wtc", "--out", f"{name}.out").status == 0
        assert Path(f"{name}.out").read_bytes() == A


def test_a_read_only_output_is_not_replaced(cli):
    Path("in").write_text("new")
    Path("out").write_text("precious")
    Path("out").chmod(0o444)
    assert cli("send", "in", "--code", "qam-short", "--out", "out").refused("read-only")
    assert Path("out").read_text() == "precious"


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "file").write_text("old")
    with pytest.raises(ZeroDivisionError), write_whole(tmp_path / "file") as file:
        file.write(b"new" * (1 // 0))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_hang_up_keeps_a_capture_under_its_name(tmp_path, code_file):
    program = [sys.executable, "-m", "gnuradio.wiretap", "alice", "--code", code_file]
    options = "--record", tmp_path / "x.sigmf-meta", "--figures", "off"
    with subprocess.Popen([*program, *options], stdin=subprocess.PIPE, bufsize=0) as process:
        try:
            process.stdin.write(A)
            until(lambda: any(path.stat().st_size for path in tmp_path.iterdir()))
            process.send_signal(signal.SIGHUP)
            assert process.wait(30) == 130
        finally:
            process.kill()
    assert sorted(os.listdir(tmp_path)) == ["x.sigmf-data", "x.sigmf-meta"]
