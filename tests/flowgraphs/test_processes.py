import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import zmq
from flow import source, until
from gnuradio import blocks, filter, gr, wiretap, zeromq
from gnuradio.wiretap.flowgraphs.parties import run_alice, run_bob
from gnuradio.wiretap.flowgraphs.sockets import streams as sockets
from gnuradio.wiretap.flowgraphs.sockets.eve import run_eve
from gnuradio.wiretap.flowgraphs.sockets.packets import Numbered, to_message
from gnuradio.wiretap.flowgraphs.sockets.processes import alice_over_zmq, bob_over_zmq, run_air
from gnuradio.wiretap.protocol.framer import Framer
from gnuradio.wiretap.protocol.layout import payload_bytes
from support import BOB, ROOT, small_hashed

CODE = small_hashed()
PAYLOAD = payload_bytes(CODE.secret_bits)
DATA = np.random.default_rng(1).bytes(20 * PAYLOAD - 9)
LONG, SHORT = 60, 2


@pytest.fixture
def at():
    """A free loopback address for each socket."""
    names = ["alice", "bob", "eve", "bits", "figures"]
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in names]
        addresses = [f"tcp://127.0.0.1:{one.getsockname()[1]}" for one in held]
    return SimpleNamespace(**dict(zip(names, addresses, strict=True)))


@pytest.fixture
def start():
    """Runs a function in a thread."""
    with ThreadPoolExecutor(4) as pool:
        yield pool.submit


@pytest.fixture
def spawn(code_file):
    """Runs a command in a process of its own."""
    with ExitStack() as stack:

        def run(name, *arguments, stdin=subprocess.DEVNULL):
            program = [sys.executable, "-m", "gnuradio.wiretap", name, "--code", code_file]
            pipes = {"stdin": stdin, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
            process = stack.enter_context(subprocess.Popen([*program, *arguments], **pipes))
            stack.callback(process.kill)
            return process

        yield run


@pytest.fixture
def message(tmp_path):
    (tmp_path / "in").write_bytes(DATA)
    with open(tmp_path / "in", "rb") as file:
        yield file


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@contextmanager
def subscriber(address):
    with zmq.Context() as context, context.socket(zmq.SUB) as listener:
        listener.rcvtimeo, listener.linger = 1000 * LONG, 0
        listener.subscribe("")
        listener.connect(address)
        yield listener


@contextmanager
def running(*chain):
    graph = gr.top_block()
    graph.connect(*chain)
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


@cache
def framed(data=DATA):
    return Framer(CODE.secret_bits).push(data, end=True)


def symbols(data=DATA):
    return CODE.encode(framed(data)).astype(np.complex64)


def samples(data=DATA):
    return CODE.design.bob.transmit(symbols(data), np.random.default_rng(2)).astype(np.complex64)


def feed(address, frames):
    with sockets.Outlet(address, np.complex64, CODE.symbols) as outlet:
        assert all(outlet.send(Numbered(*frame), LONG) for frame in frames)
        outlet.finish(SHORT)


def test_four_commands_carry_stdin_to_stdout(at, spawn, message):
    quiet = "--figures", "off"
    bob = spawn("bob", "--from", at.bob, *quiet)
    eve = spawn("eve", "--from", at.eve, "--bits", at.bits, "--figures", at.figures)
    with subscriber(at.figures) as listener:
        assert listener.recv_json()["errors"] is None
        alice = spawn("alice", "--to", at.alice, "--reveal-bits", at.bits, *quiet, stdin=message)
        air = spawn("air", "--from", at.alice, "--to-bob", at.bob, "--to-eve", at.eve, *quiet)
        while not (figures := listener.recv_json())["final"]:
            pass
    said = [process.communicate(timeout=LONG) for process in (alice, air, bob, eve)]
    assert [process.returncode for process in (alice, air, bob, eve)] == [0] * 4
    assert [stdout for stdout, _ in said] == [b"", b"", DATA, b""]
    assert b"can read the message" in said[0][1] and b"This assumes" in said[3][1]
    assert (figures["party"], figures["frames"], figures["sound_frames"]) == ("eve", 20, 0)
    assert figures["errors"]["frames"] == 20 and 0.4 < figures["errors"]["ber"] < 0.6
    assert figures["secrecy"]["secret_bits"] == CODE.secret_bits


@pytest.mark.parametrize("reveal", [True, False])
def test_eve_counts_errors_only_against_revealed_bits(at, start, reveal):
    secret = framed(DATA)
    bits = at.bits if reveal else None
    eve = start(run_eve, at.eve, CODE, CODE.report(BOB), idle=LONG, bits=bits)
    with sockets.Outlet(at.bits, np.uint8, CODE.secret_bits) as outlet:
        for number in range(2, 20) if reveal else ():
            assert outlet.send(Numbered(number, secret[number]), LONG)
        feed(at.eve, list(enumerate(samples()))[1::2])
        figures = eve.result().figures
    assert (figures["frames"], figures["sound_frames"], figures["missed_frames"]) == (10, 10, 10)
    errors = figures["errors"]
    assert (errors["frames"], errors["ber"]) == (9, 0) if reveal else errors is None


@pytest.mark.parametrize("tags", [True, False])
def test_stock_blocks_replace_the_air(at, start, message, out, tags):
    bob = start(bob_over_zmq, at.bob, out, CODE, idle=LONG)
    pull = zeromq.pull_source(8, 1, at.alice, 100, tags)
    echoes = filter.fir_filter_ccc(1, CODE.design.bob.taps)
    echoes.set_max_noutput_items(700)
    with running(pull, echoes, zeromq.push_sink(8, 1, at.bob, 100, tags)):
        assert not alice_over_zmq(message, at.alice, CODE, idle=LONG, tags=tags).problem
        assert not bob.result().problem
    assert out.read_bytes() == DATA


@pytest.mark.parametrize("tags", [True, False])
def test_stock_blocks_replace_both_ends(at, start, tags):
    air = start(run_air, at.alice, at.bob, at.eve, CODE, idle=SHORT, tags=tags)
    bob, sink = wiretap.bob(CODE), blocks.vector_sink_b()
    with (
        running(source(symbols()), zeromq.push_sink(8, 1, at.alice, 100, tags)),
        running(zeromq.pull_source(8, 1, at.bob, 100, tags), bob, sink),
    ):
        until(lambda: bytes(sink.data()) == DATA)
        assert air.result().figures == {"frames": 20, "missed_frames": 0, "eve_dropped": 20}


def test_bob_resumes_after_dropped_samples(at, start, out):
    bob = start(bob_over_zmq, at.bob, out, CODE, idle=LONG)
    with zmq.Context() as context, context.socket(zmq.PUSH) as push:
        push.sndtimeo, push.linger = 1000 * LONG, 0
        push.bind(at.bob)
        for number, frame in enumerate(samples()):
            packet = to_message(Numbered(number, frame), True)
            push.send(packet[: -8 * 300] if number == 7 else packet)
        outcome = bob.result()
    assert outcome.figures["lost_bytes"] == ((7 * PAYLOAD, 8 * PAYLOAD),)
    assert f"lost bytes {7 * PAYLOAD}-{8 * PAYLOAD - 1};" in outcome.problem and not out.exists()
    gapped = DATA[: 7 * PAYLOAD] + bytes(PAYLOAD) + DATA[8 * PAYLOAD :]
    assert out.with_name("out.partial").read_bytes() == gapped


def test_a_late_bob_names_the_gap(at, start, cli, code_file):
    start(feed, at.bob, list(enumerate(samples(b"x" * len(DATA))))[5:])
    run = cli("bob", "--code", code_file, "--from", at.bob, "--figures", "off")
    assert run.status == 1 and run.out == "x" * (len(DATA) - 5 * PAYLOAD)
    assert f"lost bytes 0-{5 * PAYLOAD - 1}; the output lacks them" in run.err


def test_a_second_message_does_not_complete_the_first(out):
    outcome = run_bob(source(np.concatenate([samples()[:4], samples(DATA[::-1])])), out, CODE)
    assert "Alice began another message" in outcome.problem and not out.exists()
    assert outcome.figures["lost_bytes"] == ((4 * PAYLOAD, None),)


def test_noise_alone_yields_no_data(rng, out):
    noise = rng.normal(size=(30, 2 * CODE.symbols)).astype(np.float32).view(np.complex64)
    outcome = run_bob(source(noise), out, CODE)
    assert "nothing arrived" in outcome.problem and outcome.figures["failed_frames"] == 30
    assert not list(out.parent.iterdir())


@pytest.mark.parametrize("data", [b"", DATA], ids=["empty", "full"])
def test_any_sink_and_any_endless_source_serve(tmp_path, out, data):
    (tmp_path / "in").write_bytes(data)
    sink = blocks.vector_sink_c()
    with open(tmp_path / "in", "rb") as file:
        assert run_alice(file, sink, CODE).figures["bytes"] == len(data)
    assert not run_bob(blocks.vector_source_c(sink.data(), True), out, CODE, "awgn:snr=9").problem
    assert out.read_bytes() == data


def test_pipes_that_stand_still_are_given_up():
    reading, writing = os.pipe()
    with open(reading, "rb") as silent, open(writing, "wb") as full:
        assert "no input came" in run_alice(silent, blocks.null_sink(8), CODE, idle=0.2).problem
        os.set_blocking(writing, False)
        os.write(writing, bytes(1 << 20))
        os.set_blocking(writing, True)
        assert "output took nothing" in run_bob(source(samples()), full, CODE, idle=SHORT).problem


def test_an_eve_who_never_reads_does_not_hold_bob(at, start, monkeypatch):
    monkeypatch.setattr(sockets, "_BACKLOG_BYTES", 0)
    count, frame, received = 5000, symbols()[0], 0
    with (
        sockets.Inlet(at.eve, np.complex64, CODE.symbols),
        sockets.Inlet(at.bob, np.complex64, CODE.symbols) as bob,
    ):
        start(feed, at.alice, [(number, frame) for number in range(count)])
        air = start(run_air, at.alice, at.bob, at.eve, CODE, idle=SHORT)
        while frames := bob.receive(100, LONG):
            received += len(frames)
        assert received == count and not air.result().problem
    assert 0 < air.result().figures["eve_dropped"] < count


@pytest.mark.parametrize("victim", ["alice", "air", "bob", "eve"])
def test_killing_one_leaves_no_other_hung(at, spawn, start, out, victim):
    options = {
        "alice": ["/dev/zero", "--to", at.alice, "--pace", "1e6"],
        "air": ["--from", at.alice, "--to-bob", at.bob, "--to-eve", at.eve],
        "bob": ["--from", at.bob],
        "eve": ["--from", at.eve],
    }
    process, report = spawn(victim, *options[victim], "--figures", at.figures), CODE.report()
    killed, (reading, writing) = threading.Event(), os.pipe()

    def write():
        """More follows the kill than all the queues hold, unless the message is to end."""
        with open(writing, "wb", buffering=0) as pipe:
            pipe.write(DATA)
            killed.wait(LONG)
            while victim in ("air", "bob"):
                pipe.write(DATA)
            pipe.write(DATA)

    with subscriber(at.figures) as listener, open(reading, "rb") as file:
        jobs = {
            "alice": lambda: alice_over_zmq(file, at.alice, CODE, idle=SHORT),
            "air": lambda: run_air(at.alice, at.bob, at.eve, CODE, idle=SHORT),
            "bob": lambda: bob_over_zmq(at.bob, out, CODE, idle=SHORT),
            "eve": lambda: run_eve(at.eve, CODE, report, idle=SHORT),
        }
        listener.recv()
        start(write)
        others = {name: start(job) for name, job in jobs.items() if name != victim}
        try:
            while not listener.recv_json()["frames"]:
                pass
        finally:
            process.kill()
            killed.set()
        problems = {name: job.result(LONG).problem for name, job in others.items()}
    if victim == "eve":
        assert not any(problems.values()) and out.read_bytes() == 2 * DATA
    else:
        assert all(problem for name, problem in problems.items() if name != "eve"), problems
        assert not out.exists()


def test_the_monitor_prints_figures(at):
    figures = {"frames": 3, "errors": {"ber": 0.5}, "secrecy": CODE.report().to_json()}
    program = [sys.executable, ROOT / "apps" / "monitor.py", at.figures]
    with (
        sockets.Publisher(at.figures, "eve") as publisher,
        subprocess.Popen(program, stdout=subprocess.PIPE) as monitor,
    ):
        os.set_blocking(monitor.stdout.fileno(), False)
        try:
            until(lambda: publisher.publish(figures) or b"frames 3, ber 0.5" in read(monitor))
        finally:
            monitor.kill()


def read(process):
    return process.stdout.read() or b""


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("alice missing", "cannot read the file missing"),
        ("alice --to 5550", "tcp://HOST:PORT"),
        ("alice --pace 0", "--pace"),
        ("alice --code polar-broadcast", "needs a key"),
        ("air --receivers 2", "receivers to wait for"),
        ("air --to-bob {bob} --to-eve {bob} --from {alice}", "already in use"),
        ("bob --from tcp://127.0.0.1:99999", "tcp://HOST:PORT"),
        ("bob --from {bob} --out no/such/file", "cannot write"),
        ("bob --idle nan", "--idle"),
        ("eve --channel fog", "fog"),
    ],
)
def test_bad_input(cli, at, arguments, cause):
    assert cli(*arguments.format_map(vars(at)).split(), "--figures", at.figures).refused(cause)
