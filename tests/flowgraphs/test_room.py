"""Virtual radios, by themselves and through the room."""

import os
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import zmq
from flow import source, until
from gnuradio import blocks, gr, wiretap, zeromq
from gnuradio.wiretap.flowgraphs.radio.antenna import Listening
from gnuradio.wiretap.flowgraphs.radio.parties import alice_on_air, bob_on_air
from gnuradio.wiretap.flowgraphs.sockets import samples as sockets
from support import ROOT
from uses import free_addresses

DATA = np.random.default_rng(1).bytes(9000)
QUIET = "--figures", "off"


def radio(**ends):
    return wiretap.Radio(",".join(["driver=zmq", *(f"{end}={at}" for end, at in ends.items())]))


def send(address):
    Path("in").write_bytes(DATA)
    with open("in", "rb") as file:
        return alice_on_air(file, "qam", radio(tx=address), record=None, rate=1e6, idle=60)


def test_the_bench_guide_runs_as_printed(tmp_path):
    script = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / "docs/bench.md").read_text(), re.S))
    (program := tmp_path / "gr-wiretap").write_text(
        f'#!/bin/sh\nexec "{sys.executable}" -m gnuradio.wiretap "$@"\n'
    )
    program.chmod(0o755)
    path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    with open(tmp_path / "log", "w") as log:
        options = {"cwd": tmp_path, "env": os.environ | path, "stdout": log, "stderr": log}
        shell = subprocess.Popen(
            ["bash", "-ec", script + "wait"], start_new_session=True, **options
        )
    try:
        status = shell.wait()
    finally:
        subprocess.run(["bash", "-c", f"kill -KILL -- -{shell.pid}"], capture_output=True)
    said = (tmp_path / "log").read_text()
    assert status == 0 and "eve: Strongly secret, by estimate" in said, said
    bob, eve = (wiretap.parse_channel((tmp_path / f).read_text()) for f in ("bob.txt", "eve.txt"))
    assert 13 < bob.snr < 14.1 and 1.9 < eve.snr < 3


def test_stock_blocks_sit_between_two_radios(cli):
    tx, rx = free_addresses(2)
    graph = gr.top_block()
    between = zeromq.pull_source(8, 1, tx, 100), blocks.multiply_const_cc(0.3j)
    graph.connect(*between, zeromq.push_sink(8, 1, rx, 100))
    graph.start()
    try:
        with ThreadPoolExecutor(1) as pool:
            bob = pool.submit(bob_on_air, Listening(radio(rx=rx)), "out", "qam", idle=60)
            assert not send(tx).problem and not bob.result().problem
    finally:
        graph.stop()
        graph.wait()
    assert Path("out").read_bytes() == DATA


def test_one_radio_hears_itself_in_the_loopback(cli):
    (address,) = free_addresses(1)
    Path("in").write_bytes(DATA)
    both = radio(tx=address, rx=address)
    assert wiretap.loop_file("in", "out", both, both, "qam", "awgn:snr=15").delivery.complete


def test_a_room_carries_both_ways_with_opposite_offsets(cli):
    ends = dict(zip(("from", "to-bob", "from-bob", "to-alice"), free_addresses(4), strict=True))
    program = [sys.executable, "-m", "gnuradio.wiretap", "room", "--crystal-ppm", "30", *QUIET]
    with subprocess.Popen([*program, *(f"--{name}={at}" for name, at in ends.items())]) as room:
        try:
            for tx, rx, sign in (("from", "to-bob", 1), ("from-bob", "to-alice", -1)):
                heard, listening = {}, Listening(radio(rx=ends[rx]))
                with ThreadPoolExecutor(1) as pool:
                    bob = pool.submit(
                        bob_on_air, listening, rx, "qam", idle=60, progress=heard.update
                    )
                    until(lambda heard=heard: heard.get("level_dbfs"))
                    assert not send(ends[tx]).problem and not bob.result().problem
                assert bob.result().figures["offset_hz"] == pytest.approx(sign * 13_018, abs=20)
                assert Path(rx).read_bytes() == DATA
            room.send_signal(signal.SIGINT)
            assert room.wait(30) == 0
        finally:
            room.kill()


def test_a_transmitter_sends_plain_samples_and_zeros_when_idle():
    (address,), given = free_addresses(1), np.r_[1:100, 0].astype(np.complex64)
    graph, joined = gr.top_block(), blocks.stream_mux(8, [len(given), 1])
    never = zeromq.pull_source(8, 1, free_addresses(1)[0], 100)
    graph.connect(source(given), joined, wiretap.Radio(f"driver=zmq,tx={address}", gain=20).sink())
    graph.connect(never, (joined, 1))
    with zmq.Context() as context, context.socket(zmq.PULL) as pull:
        pull.rcvtimeo, pull.linger, heard = 60_000, 0, np.empty(0, np.complex64)
        pull.connect(address)
        graph.start()
        while not heard.any() or len(heard) < np.flatnonzero(heard)[0] + 50_000:
            heard = np.append(heard, np.frombuffer(pull.recv(), np.complex64))
        graph.stop()
        graph.wait()
    assert np.trim_zeros(heard).tolist() == (10 * given[:-1]).tolist()


def test_samples_are_paced_and_a_burst_is_not_broken_by_zeros(monkeypatch):
    now = 100.0
    monkeypatch.setattr(sockets.time, "monotonic", lambda: now)
    pace = sockets.Pace(1000)
    pace.passed(np.ones(500))
    assert pace.early == 0.5 and pace.until_idle > 2
    pace.passed(np.zeros(250))
    assert pace.early == 0.75 and pace.until_idle < 0.8
    now += 60
    pace.passed(np.zeros(200))
    assert pace.early == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("alice in --device driver=zmq,rx={0}", "add tx=tcp://HOST:PORT"),
        ("bob --device driver=zmq,tx={0}", "add rx=tcp://HOST:PORT"),
        ("bob --device driver=zmq,rx=5571", "tcp://HOST:PORT"),
        ("bob --device driver=zmq,rx={0},port=1", "takes tx and rx, not 'port'"),
        ("bob --device driver=zmq,rx={0} --ppm 3", "--crystal-ppm"),
        ("room --bob bec:0.1", "like awgn or isi"),
        ("room --crystal-ppm nan", "from -200 to 200"),
        ("room --symbol-rate 9e5", "from 2 to 1,000 samples"),
        ("room --to-eve {0}", "needs --eve"),
        ("room --from {1} --eve awgn:snr=0 --to-bob {0} --to-eve {0}", "already in use"),
    ],
)
def test_bad_input(line, cause, cli):
    Path("in").write_text("x")
    assert cli(*line.format(*free_addresses(2)).split(), *QUIET).refused(cause)


def test_an_empty_room_ends_when_it_is_told_to(cli):
    source, to_bob = free_addresses(2)
    run = cli("room", "--from", source, "--to-bob", to_bob, "--idle", 0.2, *QUIET)
    assert run.status == 0 and "carried 0.0 s" in run.err
