"""Recording and replaying a radio's samples."""

import json
import os
import wave

import numpy as np
import pytest
import sigmf
from flow import source, until
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.blocks.sample_files import SampleRecorder, sample_source
from gnuradio.wiretap.core.errors import InputError

STORED = {
    "cf32": ("f4", [0.5, -1, 3, 0], [0.5 - 1j, 3]),
    "ci16": ("i2", [16384, -32768, 1, 0], [0.5 - 1j, 2**-15]),
    "ci8": ("i1", [64, -128, 1, 0], [0.5 - 1j, 2**-7]),
    "cu8": ("u1", [255, 0, 128, 127], [(1 - 1j) * 255 / 256, (1 - 1j) / 256]),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def replayed(block, piece=4096):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(block, sink)
    block.set_max_noutput_items(piece)
    wiretap.run(graph)
    return np.array(sink.data(), np.complex64)


def write_pair(folder, fields, data=bytes(16), captures=()):
    meta = {"global": {"core:datatype": "cf32_le", **fields}, "captures": list(captures)}
    (folder / "x.sigmf-meta").write_text(json.dumps(meta))
    (folder / "x.sigmf-data").write_bytes(data)


def record(samples, *settings):
    with SampleRecorder("x.sigmf-meta", *settings) as recorder:
        graph = gr.top_block()
        graph.connect(source(samples), recorder.block)
        wiretap.run(graph)
        assert not os.path.exists("x.sigmf-data")


@pytest.mark.parametrize("name", ["x", "x.sigmf-meta", "x.sigmf-data"])
def test_a_recording_is_valid_and_replays_exactly(rng, name):
    samples = rng.normal(size=20_002).astype(np.float32).view(np.complex64)
    record(samples, 2e6, 915e6, "abc")
    assert sorted(os.listdir()) == ["x.sigmf-data", "x.sigmf-meta"]
    theirs = sigmf.fromfile("x.sigmf-meta")
    theirs.validate()
    np.testing.assert_array_equal(theirs.read_samples(), samples)
    block = sample_source(name)
    assert (block.rate, block.frequency, block.fingerprint) == (2e6, 915e6, "abc")
    np.testing.assert_array_equal(replayed(block, piece=777), samples)


@pytest.mark.parametrize("order", ["_le", "_be"])
@pytest.mark.parametrize("datatype", STORED)
def test_each_type_is_scaled(folder, datatype, order):
    part, values, expected = STORED[datatype]
    data = np.array(values, {"_le": "<", "_be": ">"}[order] + part).tobytes()
    write_pair(folder, {"core:datatype": datatype + order}, data)
    (folder / "x.cfile").write_bytes(data)
    for block in (sample_source("x"), sample_source("x.cfile", datatype + order)):
        assert (block.rate, block.frequency, block.fingerprint) == (None, None, None)
        np.testing.assert_array_equal(replayed(block, piece=1), expected)


@pytest.mark.parametrize(
    ("suffix", "datatype"),
    [*((name, name) for name in STORED), ("cfile", "cf32"), ("CS16", "ci16"), ("cs8", "ci8")],
)
def test_a_raw_file_is_known_by_its_suffix(suffix, datatype):
    part, values, expected = STORED[datatype]
    np.array(values, "<" + part).tofile(f"x.{suffix}")
    np.testing.assert_array_equal(replayed(sample_source(f"x.{suffix}")), expected)


def test_a_dataset_of_another_name_with_a_footer(folder):
    tunings = [{"core:frequency": 1e9}, {"core:frequency": 2e9}]
    write_pair(folder, {"core:dataset": "y.bin", "core:trailing_bytes": 3}, captures=tunings)
    (folder / "y.bin").write_bytes(np.array([1j], "<c8").tobytes() + b"end")
    block = sample_source("x")
    assert block.frequency is None
    np.testing.assert_array_equal(replayed(block), [1j])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"core:datatype": "rf32_le"}, "the types are"),
        ({"core:num_channels": 2}, "more than one channel"),
        ({"core:sample_rate": "fast"}, "sample rate"),
        ({"core:sample_rate": float("nan")}, "sample rate"),
        ({"core:dataset": "../y"}, "beside it"),
        ({"core:dataset": "y"}, "cannot read"),
        ({"wiretap:samples": 3}, "has 2 of 3 samples"),
        ({"wiretap:samples": "3"}, "must be a count"),
        ({"wiretap:front_end": 2}, "newer gr-wiretap"),
        ({"wiretap:version": "1"}, "in quotes"),
        ({"wiretap:frames": 1}, "read it with decode"),
        ({"wiretap:fingerprint": 5}, "must be text"),
    ],
)
def test_bad_metadata_is_one_line(folder, fields, cause):
    write_pair(folder, fields)
    with pytest.raises(InputError, match=f"^.*{cause}.*$"):
        sample_source("x")


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("x.cfile", None, "no such file"),
        ("x.cfile", b"", "no samples"),
        ("x.cfile", bytes(7), "no samples.*--type"),
        ("x.cs16", b"RIFF1234WAVE", "WAV file"),
        ("x.txt", b"words...", "gives no sample type"),
        ("x.sigmf", bytes(512), "not a SigMF archive"),
        ("x.sigmf-data", bytes(8), "cannot read the recording x.sigmf-meta"),
        ("x.sigmf-meta", b'{"global": {', "cut short"),
        ("x.sigmf-meta", b'{"global": {}}', "no core:datatype"),
    ],
)
def test_a_bad_file_is_one_line(folder, name, data, cause):
    if data is not None:
        (folder / name).write_bytes(data)
    with pytest.raises(InputError, match=f"^.*{cause}.*$"):
        sample_source(name)


def test_a_given_type_may_replace_lost_metadata_but_not_contradict_it(folder):
    write_pair(folder, {})
    with pytest.raises(InputError, match="not cu8"):
        sample_source("x.sigmf-data", "cu8")
    os.remove("x.sigmf-meta")
    assert sample_source("x.sigmf-data", "cu8").samples == 8


def test_a_file_that_shrinks_stops_the_run(folder):
    (folder / "x.cu8").write_bytes(bytes(100_000))
    block = sample_source("x.cu8")
    os.truncate("x.cu8", 50)
    with pytest.raises(InputError, match="shrunk"):
        replayed(block)


def test_ctrl_c_keeps_what_was_recorded_even_while_samples_flow():
    graph = gr.top_block()
    with pytest.raises(KeyboardInterrupt), SampleRecorder("x", 1e6) as recorder:
        graph.connect(blocks.vector_source_c([1j, 2], True), recorder.block)
        graph.start()
        until(lambda: recorder.block.samples)
        raise KeyboardInterrupt
    graph.wait()
    kept = np.fromfile("x.sigmf-data", "<c8")
    assert len(kept) == sample_source("x").samples == recorder.block.samples
    assert (kept[::2] == 1j).all() and (kept[1::2] == 2).all()


@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_a_failed_or_unstarted_run_spares_the_older_recording(folder, error):
    record(np.ones(5, np.complex64), 1e6)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(error), SampleRecorder("x", 2e6):
        raise error
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("arguments", [("x", 0), ("x", 1e6, np.inf), ("no/x", 1e6), ("", 1e6)])
def test_a_bad_recorder_is_refused_before_the_run(arguments):
    with pytest.raises(InputError):
        SampleRecorder(*arguments)
    assert not os.listdir()


@pytest.mark.parametrize(("index", "silence"), [(4, 3), (2**60, 0), (0, 0)])
def test_a_short_gap_is_replayed_as_silence(folder, index, silence):
    captures = [{"core:sample_start": 0}, {"core:sample_start": 1, "core:global_index": index}]
    write_pair(folder, {}, np.array([1, 2j], "<c8").tobytes(), captures)
    np.testing.assert_array_equal(replayed(sample_source("x"), 2), [1, *[0] * silence, 2j])


def test_a_wrong_checksum_is_refused_before_the_run(folder):
    write_pair(folder, {"core:sha512": "0" * 128})
    with pytest.raises(InputError, match="core:sha512"):
        sample_source("x")


def test_bob_replays_alices_archive_and_a_wav_file_made_from_it(cli, folder, code_file):
    (folder / "message").write_text("hello")
    assert cli("alice", "message", "--record", "x.sigmf", "--code", code_file).status == 0
    with wave.open("x.wav", "wb") as file:
        file.setparams((2, 2, 48_000, 0, "NONE", ""))
        parts = sigmf.fromfile("x.sigmf").read_samples().view(np.float32)
        file.writeframes((parts * 32767).astype("<i2").tobytes())
    for name in ("x.sigmf", "x.wav"):
        assert cli("bob", "--replay", name, "--out", f"{name}.txt", "--code", code_file).status == 0
        assert (folder / f"{name}.txt").read_text() == "hello"


def test_decode_points_to_replay(cli):
    record(np.ones(5, np.complex64), 1e6)
    assert cli("decode", "x.sigmf-meta", "--out", "y").refused("bob --replay")
