"""Every use of a code, as a user would run it. Each takes the file `in` to the file `out`."""

import os
import runpy
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from gnuradio import wiretap
from gnuradio.wiretap.flowgraphs.sockets.eve import run_eve
from gnuradio.wiretap.flowgraphs.sockets.processes import alice_over_zmq, bob_over_zmq, run_air


def free_addresses(count):
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [f"tcp://127.0.0.1:{one.getsockname()[1]}" for one in held]


def _keys(cli, code):
    """Alice's options, and those of the last receiver."""
    if not code.key_bits:
        return (), ("--receiver", code.receivers)
    assert cli("key", "--out", "key", "--copy", "copy").status == 0
    return ("--key", "key"), ("--key", "copy", "--receiver", code.receivers)


def send(name, code, cli, platform):
    assert cli("send", "in", "--code", name, "--out", "out").status == 0


def recording(name, code, cli, platform):
    hers, his = _keys(cli, code)
    assert cli("encode", "in", "--code", name, "--out", "x.sigmf-meta", *hers).status == 0
    assert cli("decode", "x.sigmf-meta", "--code", name, "--out", "out", *his).status == 0


def radio(name, code, cli, platform):
    hers, his = ((*own, "--code", name, "--figures", "off") for own in _keys(cli, code))
    assert cli("alice", "in", "--record", "x.sigmf-meta", *hers).status == 0
    assert cli("bob", "--replay", "x.sigmf-meta", "--out", "out", *his).status == 0


def processes(name, code, cli, platform):
    """In threads, which start faster. The commands themselves are in test_processes.py."""
    alice, bob, eve = free_addresses(3)
    hers, his = ("key", "copy") if _keys(cli, code)[0] else (None, None)
    numbers = range(1, code.receivers + 1)
    with open("in", "rb") as file, ThreadPoolExecutor(3 + code.receivers) as pool:
        parties = [
            pool.submit(run_eve, eve, code, code.report(), idle=60),
            pool.submit(alice_over_zmq, file, alice, code, key=hers, idle=60),
            pool.submit(run_air, alice, bob, eve, code, receivers=code.receivers, idle=60),
            *(
                pool.submit(bob_over_zmq, bob, f"out{n}", code, key=his, receiver=n, idle=60)
                for n in numbers
            ),
        ]
        outcomes = [party.result() for party in parties]
    assert [outcome.problem for outcome in outcomes] == [None] * len(outcomes)
    assert outcomes[0].figures["frames"] == outcomes[1].figures["frames"]
    assert len({Path(f"out{n}").read_bytes() for n in numbers}) == 1
    os.rename("out1", "out")


def companion(name, code, cli, platform):
    graph, key = platform.make_flow_graph(), "key" if code.key_bits else "None"
    for parameter, value in {"id": "link", "generate_options": "no_gui"}.items():
        graph.options_block.params[parameter].set_value(value)

    def block(kind, name, **parameters):
        made = graph.new_block(kind)
        for parameter, value in {"id": name, **parameters}.items():
            made.params[parameter].set_value(str(value))
        return made

    def ours(kind, **parameters):
        return block(f"wiretap_{kind}", kind, code=repr(str(name)), **parameters)

    block("variable_wiretap_throwaway_key", "key")
    source = block("blocks_file_source", "reader", file="in", type="byte", repeat=False)
    sink = block("blocks_file_sink", "writer", file="out", type="byte", unbuffered=True)
    alice, bob = ours("alice", bits=True, key=key), ours("bob", key=key, receiver=code.receivers)
    air = ours("air", receivers=code.receivers, antennas=code.antennas)
    probe = ours("eve_probe", antennas=code.antennas)
    unused = [block("blocks_null_sink", f"unused{n}") for n in range(code.receivers - 1)]
    graph.rewrite()
    heard = [*(each.sinks[0] for each in (*unused, bob, probe)), *probe.active_sinks[2:]]
    for pair in (
        (source.sources[0], alice.sinks[0]),
        (alice.sources[0], air.sinks[0]),
        (alice.sources[1], probe.sinks[1]),
        (bob.sources[0], sink.sinks[0]),
        *zip(air.active_sources, heard, strict=True),
    ):
        graph.connect(*pair)
    graph.rewrite()
    graph.validate()
    assert graph.is_valid(), graph.get_error_messages()
    platform.Generator(graph, os.getcwd()).write()
    program = runpy.run_path("link.py")["link"]()
    wiretap.run(program)
    assert program.eve_probe.count.frames > 0


USES = (send, recording, processes, radio, companion)


def delivers(use, name, cli, platform):
    """Whether a file of two frames arrives."""
    code = wiretap.load_code(name)
    data = os.urandom(code.secret_bits // 8)
    Path("in").write_bytes(data)
    use(name, code, cli, platform)
    return Path("out").read_bytes() == data
