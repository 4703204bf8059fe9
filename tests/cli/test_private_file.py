"""A broadcast code's private message, as a file of its own."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap import KeyFile, ThrowawayKey, save_code
from gnuradio.wiretap.polar.decoder import polar_transform
from gnuradio.wiretap.protocol.framer import frame_count, room_in
from gnuradio.wiretap.protocol.layout import payload_bytes
from support import small_broadcast

CODE = "--code", "code.wtc"


@pytest.fixture
def code(cli, rng):
    save_code(small_broadcast(), "code.wtc")
    Path("secret").write_bytes(rng.bytes(room_in(20, small_broadcast().secret_bits)))
    Path("private").write_bytes(b"plain text " * 30)
    cli("key", "--out", "key", "--copy", "copy")
    return small_broadcast()


def arrived(*names):
    return all(Path(name).read_bytes() == Path(f"{name}.out").read_bytes() for name in names)


def encode(cli):
    return cli(
        "encode", "secret", "--private", "private", "--out", "x", "--key", "key", *CODE, "--json"
    )


def decode(cli, *more):
    return cli("decode", "x", "--out", "secret.out", "--key", "copy", *CODE, *more)


def test_the_mask_is_the_key_that_follows_a_frames_share(rng):
    code, key = small_broadcast(), ThrowawayKey(np.random.default_rng(1))
    secret, private = (np.zeros((3, n)) for n in (code.secret_bits, code.private_bits))
    symbols, sides = code.send(secret, key, private=private, masked=True)
    pad = np.frombuffer(np.random.default_rng(1).bytes(3 * code.masked_key_bits // 8), np.uint8)
    masks = np.unpackbits(pad).reshape(3, -1)[:, code.key_bits :][:, : code.private_bits]
    u = polar_transform((symbols.real > 0).reshape(-1, 256))
    assert np.array_equal(u[:, code.layout.private].reshape(3, -1), masks)
    got = code.receive_both(symbols, side=sides[0], key=key, masked=True)
    assert got.blocks_ok.all() and not got.private.any() and not got.secret.any()


def test_both_files_arrive_and_the_report_counts_the_key(code, cli):
    before = KeyFile("key").left
    report = encode(cli).json["secrecy"]
    assert report["mask_bits"] >= code.private_bits and "one-time pad" in str(report["assumptions"])
    assert report["key_bits"] == code.key_bits + report["mask_bits"]
    masked = frame_count(330, code.private_bits)
    assert 1 < masked < 20
    assert 8 * (before - KeyFile("key").left) == 20 * code.key_bits + masked * report["mask_bits"]
    for receiver in (1, 2):
        assert decode(cli, "--private-out", "private.out", "--receiver", receiver).status == 0
        assert arrived("secret", "private")
    assert decode(cli).status == 0 and arrived("secret")
    assert decode(cli, "--private-out", "copy").refused("also the input")


@pytest.mark.parametrize("size", [0, 1, 20])
def test_send_takes_up_to_as_many_frames_as_the_secret_file_has(size, code, cli, rng):
    Path("private").write_bytes(rng.bytes(room_in(size, code.private_bits) if size else 0))
    files = "--out", "secret.out", "--private", "private", "--private-out", "private.out"
    run = cli("send", "secret", *files, *CODE, "--bob", "bec:0.01", "--bob", "bec:0.02", "--json")
    assert run.status == 0 and run.json["secrecy"]["mask_bits"] and arrived("secret", "private")


def test_alice_and_bob_carry_it_in_bursts(code, cli):
    both = *CODE, "--figures", "off"
    hers = "--private", "private", "--record", "x.sigmf-meta", "--key", "key"
    his = "--private-out", "private.out", "--replay", "x.sigmf-meta", "--key", "copy"
    assert cli("alice", "secret", *hers, *both).status == 0
    assert cli("bob", "--out", "secret.out", *his, *both).status == 0
    assert arrived("secret", "private")


def test_a_lost_frame_is_named_and_a_file_that_was_not_sent_is_not_written(code, cli):
    encode(cli)
    samples = np.fromfile("x.sigmf-data", np.complex64).reshape(20, -1)
    samples[1] = 0
    samples.tofile("x.sigmf-data")
    run, step = (
        decode(cli, "--private-out", "p", "--channel", "bec:0.1"),
        payload_bytes(code.private_bits),
    )
    assert run.status == 1 and f"private file: lost bytes {step}-{2 * step - 1};" in run.err
    assert not Path("p").exists() and Path("p.partial").read_bytes()[:11] == b"plain text "
    cli("encode", "secret", "--out", "x", "--key", "key", *CODE)
    run = decode(cli, "--private-out", "q")
    assert run.status == 1 and "nothing arrived" in run.err and not list(Path().glob("*q*"))


def test_what_must_fail_is_refused_before_any_key_is_spent(code, cli):
    KeyFile.create("short", 20 * code.key_bits // 8 + 10)
    options = "encode", "secret", "--private", "private", "--out", "x"
    assert cli(*options, *CODE, "--key", "short").refused("has run out")
    assert cli(*options, "--code", "polar").refused("no private message")
    assert decode(cli, "--private-out", "secret.out").refused("its own name")
    assert cli("send", "secret", "--out", "y", "--private", "private", *CODE).refused("together")
    Path("private").write_bytes(bytes(room_in(20, code.private_bits) + 1))
    assert encode(cli).refused("carry at most")
    assert all(KeyFile(name).left == KeyFile(name).size for name in ("key", "short"))


def test_the_blocks_mask_too(rng):
    code, key, graph = small_broadcast(), ThrowawayKey(), gr.top_block()
    sent = [rng.integers(2, size=3 * code.secret_bits).tolist(), [1] * 3 * code.private_bits]
    encoder = wiretap.broadcast_encoder(code, key, private=True, masked=True)
    sinks = [blocks.vector_sink_b() for _ in range(4)]
    for port, bits in enumerate(sent):
        graph.connect(blocks.vector_source_b(bits), (encoder, port))
    for number, masked in ((1, True), (2, False)):
        receiver = wiretap.broadcast_receiver(code, key, number, private=True, masked=masked)
        graph.connect(encoder, receiver, sinks[2 * number - 2])
        graph.connect((encoder, number), (receiver, 1))
        graph.connect((receiver, 1), sinks[2 * number - 1])
    wiretap.run(graph)
    assert [sink.data() for sink in sinks[:3]] == [*sent, sent[0]]
    assert np.mean(sinks[3].data()) == pytest.approx(0.5, abs=0.1)


def test_an_audit_that_simulates_takes_none_of_the_file(code, cli):
    files = "--out", "secret.out", "--private", "private", "--private-out", "private.out"
    run = cli("send", "secret", *files, *CODE, "--eve", "awgn:snr=-20", "--eve", "awgn:snr=-21")
    assert run.status == 0 and arrived("secret", "private")
