"""The reader and writer of sample files, against sigmf, SciPy and files built byte by byte."""

import gzip
import hashlib
import io
import json
import os
import re
import struct
import tarfile
import wave
from pathlib import Path

import numpy as np
import pytest
import sigmf
from gnuradio.wiretap.core.errors import InputError
from gnuradio.wiretap.formats.samples import SampleWriter, open_samples, type_advice
from gnuradio.wiretap.formats.samples.sample_types import SampleType
from scipy.io import wavfile
from support import ROOT

VALUES = np.array([1, 2j, -3, 4 + 4j, 5], "<c8")
BYTES = VALUES.tobytes()
WIDE = [
    f"c{t}{order}" for t in ("f64", "f32", "i32", "i16", "u32", "u16") for order in ("_le", "_be")
]
ARCHIVES = [".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(path, datatype=None):
    with open_samples(path, datatype) as samples:
        pieces = [samples.read(3) for _ in range(samples.count // 3 + 2)]
        assert sum(map(len, pieces)) == samples.count and pieces[0].dtype == np.complex64
        return np.concatenate(pieces).squeeze()


def refused(path, cause):
    with pytest.raises(InputError, match=f"^.*{cause}.*$"):
        read(path)


def core(**fields):
    return {f"core:{name}": value for name, value in fields.items()}


def meta(captures=(), **fields):
    top = {"global": core(**{"datatype": "cf32_le", "version": "1.2.0", **fields})}
    return json.dumps(top | {"captures": captures, "annotations": []}).encode()


def pair(data=BYTES, captures=(), **fields):
    Path("x.sigmf-meta").write_bytes(meta(captures, **fields))
    Path(fields.get("dataset", "x.sigmf-data")).write_bytes(data)


def tar(members):
    with tarfile.open("x.sigmf", "w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))


def their_archive(suffix):
    pair()
    if suffix != ".sigmf" and not hasattr(sigmf.archive, "SIGMF_COMPRESSED_EXTS"):
        pytest.skip("this release of sigmf does not compress")
    sigmf.fromfile("x.sigmf-meta").archive(f"y{suffix}")
    return Path(f"y{suffix}")


@pytest.mark.parametrize("datatype", [*WIDE, "ci8", "cu8"])
def test_each_type_reads_as_its_name_says(datatype):
    kind, bits = datatype[1], int(re.search(r"\d+", datatype)[0])
    parts = np.array([-1, 0.5, 0, -0.25])
    stored = parts if kind == "f" else (parts + (kind == "u")) * 2 ** (bits - 1)
    pair(stored.astype(f"{'<>'['_be' in datatype]}{kind}{bits // 8}").tobytes(), datatype=datatype)
    expected = (parts + (datatype == "cu8") / 256).view(complex)
    np.testing.assert_array_equal(read("x"), expected)
    os.rename("x.sigmf-data", f"y.{datatype}")
    np.testing.assert_array_equal(read(f"y.{datatype}"), expected)


@pytest.mark.parametrize("suffix", ARCHIVES)
def test_the_sigmf_packages_archives_are_read(suffix):
    for name in (their_archive(suffix), "y"):
        np.testing.assert_array_equal(read(name), VALUES)


@pytest.mark.parametrize("suffix", ARCHIVES)
def test_a_damaged_archive_is_read_right_or_refused(suffix, rng):
    path, refusals = their_archive(suffix), 0
    whole = path.read_bytes()
    for place in rng.integers(len(whole.rstrip(b"\0")), size=60):
        for damaged in (whole[:place], whole[:place] + b"\xff" + whole[place + 1 :]):
            path.write_bytes(damaged)
            try:
                np.testing.assert_array_equal(read(path), VALUES)
            except InputError as error:
                refusals += 1
                assert "\n" not in str(error)
    assert refusals > 50


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("name", ["x.sigmf-meta", "x.sigmf", "é" * 60 + ".sigmf"])
def test_what_we_write_is_read_by_sigmf_and_by_us(name, channels, rng):
    samples = rng.normal(size=(70, 2 * channels)).astype(np.float32).view(np.complex64)
    with SampleWriter(name, core(sample_rate=8), core(frequency=9), channels) as writer:
        writer.write(samples[:7])
        writer.write(np.asfortranarray(samples[7:]))
        writer.publish()
    theirs = sigmf.fromfile(name)
    theirs.validate()
    np.testing.assert_array_equal(theirs.read_samples(), samples.squeeze())
    np.testing.assert_array_equal(read(name), samples.squeeze())
    with open_samples(name) as ours:
        assert (ours.rate, ours.frequency, ours.channels) == (8, 9, channels)


def test_the_writer_refuses_other_shapes_and_names_and_leaves_nothing():
    with (
        pytest.raises(InputError, match="shape"),
        SampleWriter("x.sigmf", {}, channels=2) as writer,
    ):
        writer.write(VALUES)
    with pytest.raises(InputError, match="plain archive"):
        SampleWriter("x.sigmf.gz", {})
    assert not os.listdir()


@pytest.mark.parametrize(("offset", "first"), [(0, 0), (100, 100), (100, 0)])
def test_headers_and_a_footer_are_skipped_and_a_stale_file_is_not_read(offset, first):
    Path("x.sigmf-data").write_bytes(bytes(40))
    data = b"RIFF" + BYTES[:16] + b"abc" + BYTES[16:] + b"z"
    captures = [core(sample_start=first + n, header_bytes=h) for n, h in [(0, 4), (2, 3), (9, 5)]]
    digest = hashlib.sha512(data).hexdigest().upper()
    fields = {"dataset": "x.cu8", "trailing_bytes": 1, "offset": offset, "sha512": digest}
    pair(data, captures, metadata_only=True, **fields)
    tar({"./a/._b.sigmf-meta": b"", "./a/b.sigmf-meta": meta(captures, **fields), "a/x.cu8": data})
    for name in ("x", "x.sigmf-data", "x.cu8", "x.sigmf"):
        np.testing.assert_array_equal(read(name), VALUES)


def test_lost_samples_are_put_back_in_every_channel():
    captures = [core(sample_start=0, global_index=50), core(sample_start=1, global_index=53)]
    pair(BYTES[:32], captures, num_channels=2)
    with open_samples("x") as samples:
        samples.fill_gaps(7)
        np.testing.assert_array_equal(samples.read(9), [[1, 2j], [7, 7], [7, 7], [-3, 4 + 4j]])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"datatype": "ri16_le"}, "ri16_le.*real"),
        ({"datatype": "cf16_le"}, "the types are"),
        ({"version": "2.0.0"}, "core:version"),
        ({"sha512": "0" * 128}, "does not match its core:sha512"),
        ({"sha512": "abc"}, "core:sha512"),
        ({"metadata_only": True}, "core:metadata_only"),
        ({"num_channels": 0}, "core:num_channels"),
        ({"num_channels": 10**12}, "core:num_channels"),
        ({"trailing_bytes": 41}, "core:trailing_bytes"),
        ({"offset": -1}, "core:offset"),
        ({"header_bytes": 8}, "belongs in a capture"),
        ({"Dataset": "y"}, "spelled core:dataset"),
        ({"extensions": [{"name": "packed", "version": "1.0.0", "optional": False}]}, "packed"),
        ({"extensions": [{"name": "wiretap", "version": "2.0.0", "optional": False}]}, "2.0.0"),
        ({"captures": [core(sample_start=0, header_bytes=41)]}, "core:header_bytes"),
        ({"captures": [core(sample_start=99, header_bytes=8)]}, "core:header_bytes"),
        ({"captures": [core(sample_start=2, header_bytes=8), core(sample_start=0)]}, "order"),
        ({"captures": [core(sample_start=0, trailing_bytes=8)]}, "belongs in the global"),
        ({"captures": [5]}, "list of objects"),
    ],
)
def test_a_field_that_cannot_be_honoured_is_named(fields, cause):
    pair(**fields)
    refused("x", cause)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("x.sigmf-meta", b'{"global": {"core:offset": 1, "core:offset": 2}}', "core:offset twice"),
        ("x.sigmf-meta", b"9" * 5000, "not SigMF"),
        ("x.sigmf-collection", b"{}", "collection"),
        ("x.wav", bytes(64), "not a WAV file"),
        ("x.cfile.gz", gzip.compress(bytes(range(256)) * 4, mtime=0), "damaged"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_other_files_are_refused(name, data, cause):
    Path(name).write_bytes(data)
    refused(name, cause)


def test_an_archive_must_hold_one_whole_recording():
    tar({"a.sigmf-meta": meta(), "b.sigmf-meta": meta()})
    refused("x.sigmf", "2 recordings")
    tar({"a.sigmf-meta": meta(), "b.sigmf-data": BYTES})
    refused("x.sigmf", "lacks.*a.sigmf-data")


@pytest.mark.parametrize(
    ("kind", "cause"), [(tarfile.REGTYPE, "claims"), (tarfile.XHDTYPE, "huge")]
)
def test_an_archive_that_claims_gigabytes_is_refused_unread(kind, cause):
    member = tarfile.TarInfo("a.sigmf-data")
    member.size, member.type = 4 << 30, kind
    Path("x.sigmf.gz").write_bytes(gzip.compress(member.tobuf() + bytes(1024)))
    refused("x.sigmf.gz", cause)


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_pcm_wav_files_of_the_standard_library(width):
    full = 2 ** (8 * width - 1)
    values = [-full, full // 2, 0, -1]
    with wave.open("x.wav", "wb") as file:
        file.setparams((2, width, 48_000, 0, "NONE", ""))
        for value in values:
            file.writeframes(((value + 128 * (width == 1)) % (2 * full)).to_bytes(width, "little"))
    np.testing.assert_array_equal(read("x.wav"), [-1 + 0.5j, -1j / full])


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_float_wav_files_of_scipy(dtype):
    wavfile.write("x.wav", 250_000, VALUES.view("<f4").reshape(-1, 2).astype(dtype))
    np.testing.assert_array_equal(read("x.wav"), VALUES)
    with open_samples("x.wav") as samples:
        assert samples.rate == 250_000


def chunk(kind, body, size=None):
    return (
        struct.pack("<4sI", kind, len(body) if size is None else size) + body + bytes(len(body) % 2)
    )


def wav(*chunks, mark=b"RIFF"):
    Path("x.wav").write_bytes(chunk(mark, b"WAVE" + b"".join(chunks)))


def fmt(tag=3, channels=2, extra=b""):
    return chunk(b"fmt ", struct.pack("<HHIIHH", tag, channels, 8, 64, 4 * channels, 32) + extra)


def test_wav_files_as_radio_programs_write_them():
    guid = bytes.fromhex("0300000000001000800000aa00389b71")
    extensible = fmt(0xFFFE, extra=struct.pack("<HHI", 22, 32, 3) + guid)
    wav(chunk(b"JUNK", b"odd"), extensible, chunk(b"data", BYTES), chunk(b"auxi", bytes(16)))
    np.testing.assert_array_equal(read("x.wav"), VALUES)
    sizes = chunk(b"ds64", struct.pack("<QQQI", 0, len(BYTES), 5, 0))
    wav(sizes, fmt(), chunk(b"data", BYTES, 2**32 - 1), chunk(b"LIST", bytes(8)), mark=b"RF64")
    np.testing.assert_array_equal(read("x.wav"), VALUES)
    wav(fmt(), chunk(b"data", BYTES + b"ab", 2**32 - 1))
    np.testing.assert_array_equal(read("x.wav"), VALUES)


@pytest.mark.parametrize(
    ("form", "data", "cause"),
    [(fmt(channels=1), BYTES, "mono"), (fmt(7), BYTES, "format 0x7"), (fmt(), b"", "no samples")],
    ids=["mono", "mu-law", "cut"],
)
def test_other_wav_files_are_refused(form, data, cause):
    wav(form, chunk(b"data", data, 40))
    refused("x.wav", cause)


@pytest.mark.parametrize("claimed", [0, 8, 19, 32, 48, 4000])
def test_a_killed_recorders_wav_file_is_read_to_its_end(claimed, caplog):
    wav(fmt(), chunk(b"data", BYTES + b"ab", claimed))
    np.testing.assert_array_equal(read("x.wav"), VALUES)
    with open_samples("x.wav") as samples:
        samples.warn_if_unfinished()
    assert f"42 bytes of samples, where its header says {claimed:,}" in caplog.text


@pytest.mark.parametrize("after", [b"", chunk(b"id3 ", bytes(9)), b"TAG" + bytes(125)], ids=len)
def test_what_follows_a_finished_wav_files_samples_is_no_fault(after):
    wav(fmt(), chunk(b"data", BYTES), after)
    with open_samples("x.wav") as samples:
        assert (samples.count, samples.fault) == (5, None)


@pytest.mark.parametrize(
    ("name", "datatype", "rate", "frequency"),
    [
        ("gqrx_20250101_120000_433920000_2400000_fc.raw", "cf32_le", 2.4e6, 433.92e6),
        ("g001_433.92M_2048k.cu8", "cu8", 2.048e6, 433.92e6),
        ("g_1_868M_250k.cu8", "cu8", 250e3, None),
        ("capture_2048k.cu8", "cu8", 2.048e6, None),
        ("RTL-SDR-20250101_120000-433_920MHz-2_048MSps-1MHz.complex16u", "cu8", 2.048e6, 433.92e6),
        ("HackRF-1GHz-500KSps.complex16s", "ci8", 5e5, 1e9),
        ("x.complex", "cf32_le", None, None),
        ("x.complex32s", "ci16_le", None, None),
        ("x.complex32u", "cu16_le", None, None),
        ("BBD_0001.C16", "ci16_le", None, None),
        ("BBD_0001.C8", "ci8", None, None),
        ("2025-01-01_08-02-00_6000000SPS_2274000000Hz.s16", "ci16_le", 6e6, 2.274e9),
        ("roof 915MHz 2.4Msps.cs8", "ci8", 2.4e6, 915e6),
        ("x_2_4Msps.cs8", "ci8", None, None),
        ("x_2,4Msps_0Hz.cs8", "ci8", None, None),
        ("1Msps_to_2Msps.cs8", "ci8", None, None),
        ("10k_frames_at_5m.cs8", "ci8", None, None),
    ],
)
def test_a_name_tells_what_it_says_clearly(name, datatype, rate, frequency):
    Path(name).write_bytes(BYTES)
    with open_samples(name) as samples:
        assert (str(samples.type), samples.rate, samples.frequency) == (datatype, rate, frequency)


@pytest.mark.parametrize(
    "name",
    ["SDRSharp_20250101_120000Z_7086kHz_IQ.wav", "baseband_7086000Hz_12-00-00_01-01-2025.wav"],
)
def test_a_wav_files_name_gives_its_frequency(name):
    wav(fmt(), chunk(b"data", BYTES))
    with open_samples(Path("x.wav").rename(name)) as samples:
        assert (samples.rate, samples.frequency) == (8, 7_086_000)


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        (b"sample_rate=500000\r\n", 5e5),
        ("Sample_Rate = 5e5\n".encode("utf-8-sig"), 5e5),
        (b"sample_rate=500,000\n", None),
        (b"sample_rate=500.000\n", None),
        (b"sample_rate=0\n", None),
        (b"sample_rate=500000\nsample_rate=250000\n", None),
    ],
)
def test_a_portapacks_side_file_tells_what_it_says_clearly(text, rate):
    Path("x.C16").write_bytes(BYTES)
    Path("x.TXT").write_bytes(text + b"center_frequency=433920000\r\nlatitude=1.5\r\n")
    with open_samples("x.C16") as samples:
        assert (samples.rate, samples.frequency) == (rate, 433.92e6)


@pytest.mark.parametrize(
    ("name", "data", "datatype"),
    [
        ("x.raw", BYTES, None),
        ("x.s16", BYTES, None),
        ("x.iq", BYTES, "int16"),
        ("x.cf32", b"", None),
        ("x.cf32", b"\x93NUMPY" + BYTES, None),
        ("x.wav", BYTES, None),
        ("x.sigmf-data", BYTES, None),
        ("x.cu8.gz", gzip.compress(BYTES, mtime=0), None),
    ],
    ids=lambda value: str(value)[:12],
)
def test_every_refusal_of_a_raw_file_names_the_option(name, data, datatype):
    Path(name).write_bytes(data)
    with pytest.raises(InputError, match="--type"):
        read(name, datatype)


@pytest.mark.parametrize("level", [0.02, 0.2, 0.45, 3])
def test_bytes_look_like_their_own_type_and_clipped_ones_like_no_other(level, rng):
    types = [
        SampleType.named(n, "") for n in ("cf32", "cf64", "ci16", "ci16_be", "cu16", "ci8", "cu8")
    ]
    values = np.clip(rng.normal(0, level, 8192), -1, 1)
    for true in types:
        half = 2 ** (8 * true.width - 1)
        steps = np.clip(np.round(values * half), -half, half - 1) + half * (true.kind == "u")
        data = (steps if true.is_integer else values).astype(true.dtype).tobytes()
        assert type_advice(data, true) is None
        for other in set(types) - {true} if level < 0.3 else ():
            assert type_advice(data, other).endswith(f"give --type {true}"), other


def test_the_extension_document_defines_every_key_that_the_package_uses():
    document = (ROOT / "docs" / "wiretap.sigmf-ext.md").read_text()
    source = "".join(path.read_text() for path in (ROOT / "python").rglob("*.py"))
    assert set(re.findall(r'"wiretap:(\w+)"', source)) == set(re.findall(r"\n\|`(\w+)`", document))
