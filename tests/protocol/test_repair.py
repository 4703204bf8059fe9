"""Repair frames: the groups, the blocks and the commands."""

import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from flow import through
from gnuradio import wiretap
from gnuradio.wiretap.flowgraphs.sockets.processes import alice_over_zmq, bob_over_zmq, run_air
from gnuradio.wiretap.protocol.framer import Framer, frame_count, raw_payload
from gnuradio.wiretap.protocol.inbox import Inbox
from gnuradio.wiretap.protocol.layout import payload_bytes
from hypothesis import given, settings, strategies as st
from messages import receive, stream
from support import DATA, small_hashed
from uses import free_addresses

CODE = small_hashed()
PAYLOAD = payload_bytes(CODE.secret_bits)
LOST = [0, 249, *range(90, 102), *range(7, 240, 17)]


@settings(max_examples=150)
@given(
    st.integers(0, 1800),
    st.sampled_from([99, 196]),
    st.sampled_from([1, 25, 100, 400]),
    st.sampled_from([0.01, 0.15, 0.4, 0.8]),
    st.booleans(),
    st.integers(0, 99),
)
def test_a_group_comes_back_if_enough_of_it_arrives(size, bits, percent, loss, silent, seed):
    """Against a count of the survivors in each group. A radio loses frames in silence."""
    rng, payload = np.random.default_rng(seed), payload_bytes(bits)
    sent = Framer(bits, percent).push(message := rng.bytes(size + payload + 1), end=True)
    assert len(sent) == frame_count(len(message), bits, percent)
    kept, spare = rng.random(len(sent)) > loss, sent[:, 0] == 1
    kept[rng.choice(min(len(sent), 99), 2, replace=False)] = True
    group = np.cumsum(np.r_[False, spare[:-1] & ~spare[1:]])
    mended = np.bincount(group, kept) >= np.bincount(group, ~spare)
    due = np.flatnonzero((kept | mended[group])[~spare]) * payload
    heard = sent[kept] if silent else sent * kept[:, None].astype(np.uint8)
    for any_order in (True, False):
        got = receive(heard, any_order)
        assert got.pieces == {at: message[at : at + payload] for at in due if at <= len(message)}
        assert (got.message == message) == mended.all()


def test_any_one_copy_gives_a_message_of_one_frame():
    for place, frame in enumerate(Framer(99, 400).push(b"hi", end=True)):
        got = receive(frame[None])
        assert (got.message, got.inbox.message.repaired) == (b"hi", place > 0)


def test_repair_frames_after_a_dropout_of_8192_frames_restore_nothing(rng):
    frames = Framer(196, 25).push(message := rng.bytes(133_328), end=True)
    got = receive(frames := np.vstack([frames[:135], frames[-13:]]))
    assert got.message is None and got.is_part_of(message) and not stream(frames)[0]


def test_memory_is_bounded_when_nothing_can_be_mended():
    framer, inbox = Framer(8000, 1), Inbox(8000, any_order=False)
    tracemalloc.start()
    for count in range(3000):
        frames = framer.push(bytes(framer.payload))
        list(inbox.push(frames if count % 50 else frames[:0]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1_000_000 and inbox.message.lost > 50


def test_eve_is_shown_the_data_frames_alone(rng):
    data = rng.bytes(2000)
    assert raw_payload(Framer(99, 25).push(data, end=True), 25)[:2000] == data


@pytest.mark.parametrize("lost", [LOST, [199, *LOST]], ids=["sent", "data"])
def test_a_recording_survives_a_run_scattered_losses_and_both_ends(cli, code_file, rng, lost):
    Path("in").write_bytes(data := rng.bytes(200 * PAYLOAD - 9))
    run = cli("encode", "in", "--code", code_file, "--repair", 25, "--out", "x", "--json")
    assert run.json["frames"] == 250 and "uniform" not in run.err
    symbols = np.fromfile("x.sigmf-data", np.complex64).reshape(250, -1)
    symbols[lost] = 0
    symbols.tofile("x.cf32")
    run = cli("decode", "x.cf32", "--code", code_file, "--out", "out", "--json")
    assert run.json["repaired_frames"] == len({n for n in lost if n < 200})
    assert Path("out").read_bytes() == data


def test_the_blocks_mend_and_keep_tags_in_place(rng):
    data = rng.integers(256, size=500 * PAYLOAD, dtype=np.uint8)
    tags = [(frame * PAYLOAD, f"t{frame}") for frame in (5, 203, 499)]
    bits, placed = through(data, wiretap.framer(CODE, repair=25), tags=tags)
    frames = bits.reshape(-1, CODE.secret_bits)
    assert [at // CODE.secret_bits for at, _ in placed] == [5, 254, 601]
    frames[[*LOST, 300]] = 0
    deframer = wiretap.deframer(CODE)
    got, kept = through(frames, deframer, tags=placed)
    assert (got == data).all() and kept == tags
    assert (deframer.lost_frames, deframer.repaired_frames, deframer.messages) == (0, 25, 1)


def test_what_cannot_be_mended_is_named_and_the_rest_kept(cli, rng):
    """Bob's own process, on a recording that lacks a frame and is cut before the repair frames."""
    data = rng.bytes(6 * PAYLOAD - 9)
    wiretap.save_code(CODE, "c.wtc")
    frames = Framer(CODE.secret_bits, 50).push(data, end=True)[[0, 1, 3, 4, 5]]
    wiretap.to_waveform(CODE, CODE.encode(frames)).tofile("x.cf32")
    run = cli("bob", "--replay", "x.cf32", "--code", "c.wtc", "--out", "out", "--figures", "off")
    assert run.status == 1 and f"lost bytes {2 * PAYLOAD}-{3 * PAYLOAD - 1};" in run.err
    assert Path("out.partial").read_bytes()[3 * PAYLOAD :] == data[3 * PAYLOAD :]


def test_send_counts_repair_frames_in_its_totals(cli, rng):
    code = wiretap.load_code(DATA / "v1" / "hashed-polar.wtc")
    wiretap.save_code(code, "c.wtc")
    Path("in").write_bytes(data := rng.bytes(100 * payload_bytes(code.secret_bits) - 9))
    options = "--code", "c.wtc", "--out", "out", "--bob", "bec:0.095", "--json"
    assert cli("send", "in", *options).status == 1
    result = cli("send", "in", "--repair", 150, *options).json
    assert Path("out").read_bytes() == data and result["repaired_frames"] > 0
    assert result["frames"] == 250 and result["lost_frames"] == 0
    each = result["secrecy"]["leakage_bits"]["value"]
    assert result["total_leakage_bits"]["value"] == pytest.approx(result["frames"] * each)


def test_over_sockets_bob_takes_the_last_repair_frames_too(cli, rng):
    Path("in").write_bytes(data := rng.bytes(40 * PAYLOAD))
    alice, bob, eve = free_addresses(3)
    with open("in", "rb") as file, ThreadPoolExecutor(3) as pool:
        parties = [
            pool.submit(alice_over_zmq, file, alice, CODE, idle=60, repair=400),
            pool.submit(run_air, alice, bob, eve, CODE, idle=60),
            pool.submit(bob_over_zmq, bob, "out", CODE, idle=60),
        ]
    assert [party.result().problem for party in parties] == [None] * 3
    assert Path("out").read_bytes() == data


def test_a_bound_for_uniform_messages_draws_a_warning(cli):
    Path("in").write_bytes(b"x")
    options = "in", "--code", "isi-punctured-short", "--out", "x"
    assert "assumes uniform" in cli("encode", *options, "--repair", 10).err
    assert "assumes uniform" not in cli("encode", *options).err


@pytest.mark.parametrize("percent", ["-1", "401", "nan"])
def test_a_bad_share_is_refused(cli, percent):
    Path("in").write_bytes(b"x")
    assert cli("encode", "in", "--out", "x", "--repair", percent).refused("from 0 to 400 per cent")


def test_only_repair_needs_zfec(monkeypatch):
    monkeypatch.setitem(sys.modules, "zfec", None)
    assert len(Framer(99).push(b"x", end=True)) == 1
    with pytest.raises(wiretap.InputError, match="python3-zfec"):
        Framer(99, 10)
