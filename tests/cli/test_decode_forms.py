"""decode, on recordings that other tools have converted, packed or described."""

import json
import os
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest
from gnuradio.wiretap import load_code, parse_channel
from gnuradio.wiretap.protocol.framer import Framer
from gnuradio.wiretap.protocol.layout import payload_bytes
from scipy.io import wavfile
from support import BOB, DATA, small_hashed

SYMBOLS, PAYLOAD = small_hashed().symbols, payload_bytes(small_hashed().secret_bits)
MESSAGE = np.random.default_rng(1).bytes(5 * PAYLOAD - 9)


@pytest.fixture
def symbols(cli, code_file):
    Path("in").write_bytes(MESSAGE)
    assert cli("encode", "in", "--out", "x", "--code", code_file).status == 0
    return np.fromfile("x.sigmf-data", "<c8")


@pytest.fixture
def decode(cli, code_file):
    return lambda *arguments: cli("decode", *arguments, "--out", "out", "--code", code_file)


def delivered(run):
    return run.status == 0 and Path("out").read_bytes() == MESSAGE


def describe(captures=({"sample_start": 0},), **fields):
    meta = json.loads(Path("x.sigmf-meta").read_text())
    meta["global"] |= {f"core:{name}": value for name, value in fields.items()}
    meta["captures"] = [{f"core:{key}": value for key, value in c.items()} for c in captures]
    Path("x.sigmf-meta").write_text(json.dumps(meta))


def test_the_named_dataset_is_decoded_and_spared_not_a_stale_file(symbols, decode, cli, code_file):
    Path("other").write_text("stale")
    assert cli("encode", "other", "--out", "y", "--code", code_file).status == 0
    os.replace("x.sigmf-data", "fresh.bin")
    os.replace("y.sigmf-data", "x.sigmf-data")
    describe(dataset="fresh.bin")
    assert delivered(decode("x.sigmf-meta"))
    assert cli("decode", "x", "--out", "fresh.bin", "--code", code_file).refused("input")


def test_an_archive_reads_back_under_its_name(symbols, decode, cli, code_file):
    assert cli("encode", "in", "--out", "y.sigmf", "--code", code_file).status == 0
    assert tarfile.is_tarfile("y.sigmf") and delivered(decode("y.sigmf"))


def test_a_pair_whose_stem_is_an_archives_or_a_files_name(symbols, decode):
    for stem in ("y.sigmf", "in"):
        for end in ("meta", "data"):
            shutil.copy(f"x.sigmf-{end}", f"{stem}.sigmf-{end}")
        assert delivered(decode(stem))


def test_side_messages_are_found_after_the_pair_is_packed(cli):
    for path in (DATA / "v1").glob("broadcast.*"):
        shutil.copy(path, path.name)
    options = "--code", "broadcast.wtc", "--key", "broadcast.key"
    assert cli("decode", "broadcast", "--out", "a", *options).status == 0
    with tarfile.open("broadcast.sigmf.gz", "w:gz") as archive:
        archive.add("broadcast.sigmf-meta")
        archive.add("broadcast.sigmf-data")
    assert cli("decode", "broadcast.sigmf.gz", "--out", "b", *options).status == 0
    assert Path("a").read_bytes() == Path("b").read_bytes()


@pytest.mark.parametrize(
    "channel", [None, BOB, "awgn:snr=3", "bec:0.2", "dmc:zero=.8,.2,0:one=0,.2,.8"]
)
@pytest.mark.parametrize(
    ("datatype", "dtype", "peak"),
    [
        ("ci16_be", ">i2", 32767),
        ("ci16_le", "<i2", 60),
        ("ci8", "i1", 100),
        ("cf64_le", "<f8", 1e7),
    ],
)
def test_symbols_decode_at_any_scale(symbols, decode, channel, datatype, dtype, peak):
    parts = (parse_channel(channel).transmit(symbols, 1) if channel else symbols).view("f4")
    np.round(parts * (peak / np.abs(parts).max())).astype(dtype).tofile("x.sigmf-data")
    describe(datatype=datatype)
    assert delivered(decode("x", *(() if channel in (None, BOB) else ("--channel", channel))))


def test_symbols_that_wrapped_round_are_refused_with_the_cause(symbols, decode):
    (symbols.view("f4") * 32768).astype("i4").astype("<i2").tofile("x.sigmf-data")
    describe(datatype="ci16_le")
    assert decode("x").refused("wrapped") and not list(Path().glob("*out*"))


def test_wav_and_raw_files_need_the_code(symbols, decode, cli):
    parts = np.append(symbols, np.zeros(200, "<c8")).view("f4").reshape(-1, 2)
    wavfile.write("y.wav", 8000, (parts * 9000).astype("i2"))
    np.round(parts * 100 + 127.5).astype("u1").tofile("y.bin")
    assert delivered(decode("y.wav")) and delivered(decode("y.bin", "--type", "cu8"))
    assert cli("decode", "y.wav", "--out", "out").refused("--code")


def test_lost_samples_cost_only_their_frames(symbols, decode):
    start, end = SYMBOLS + 5, 3 * SYMBOLS - 7
    np.delete(symbols, slice(start, end)).tofile("x.sigmf-data")
    describe([{"sample_start": 0}, {"sample_start": start, "global_index": end}])
    assert decode("x", "--json").json["lost_bytes"] == [[PAYLOAD, 3 * PAYLOAD]]
    describe([{"sample_start": 0}, {"sample_start": start, "global_index": 2**60}])
    assert decode("x").refused("core:global_index")


def test_a_late_start_and_a_pause_between_frames_cost_nothing(symbols, decode):
    np.append(np.ones(77, "<c8"), symbols).tofile("x.sigmf-data")
    describe(
        [{"sample_start": 87}, {"sample_start": 87 + SYMBOLS, "global_index": 9999}], offset=10
    )
    assert delivered(decode("x"))


def test_a_later_part_and_several_channels_are_refused_by_name(symbols, decode):
    symbols[SYMBOLS:].tofile("x.sigmf-data")
    describe([{"sample_start": SYMBOLS}], offset=SYMBOLS)
    assert decode("x").refused("core:offset")
    describe(num_channels=2)
    assert decode("x").refused("core:num_channels")


def test_bobs_samples_of_a_code_for_several_antennas_are_rescaled(cli):
    code = load_code("tcsm-2")
    symbols = code.encode(Framer(code.secret_bits).push(MESSAGE, end=True))
    (symbols.astype("<c8").view("f4") * 3000).astype("<i2").tofile("x.ci16")
    assert delivered(cli("decode", "x.ci16", "--code", "tcsm-2", "--out", "out"))
    symbols[1] = np.nan
    symbols.astype("<c8").tofile("x.cf32")
    assert cli("decode", "x.cf32", "--code", "tcsm-2", "--out", "out").status == 1
