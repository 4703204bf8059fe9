"""Parity-check matrices as dense text, NumPy arrays and MATLAB files."""

import json
import re
import subprocess
import sys
import zlib

import h5py
import numpy as np
import pytest
from gnuradio.wiretap import InputError, read_matrix
from matlab_files import MATLAB_VERSIONS, matlab_hdf5, save_matlab
from scipy import sparse

H = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
CSV = "1,1,0,1,1,0,0\n1,0,1,1,0,1,0\n0,1,1,1,0,0,1\n"
INDEXED = "".join(f"{n},{line}\n" for n, line in enumerate(CSV.split()))
TEXTS = [
    CSV,
    CSV.replace(",", ""),
    CSV.replace("0", ""),
    CSV.replace("0", "").replace(",", "\t"),
    CSV.replace("\n", ",\n"),
    CSV.replace("0", "FALSE").replace("1", "TRUE"),
    re.sub(r"\d", r"\g<0>,0", CSV.replace(",", ";")),
    re.sub(r"\d", r'"\g<0>,0"', CSV),
    re.sub(r"\d", r"\g<0>.000000000000000000e+00", CSV.replace(",", " ")),
    "sep=,\nTable 1\n,,,,,,\n" + CSV,
    "0,1,2,3,4,5,6\n" + CSV,
    "The checks of a code of the kind that Hamming found\n" + CSV.replace(",", " "),
    ",0,1,2,3,4,5,6\n" + INDEXED,
    "check,a,b,c,d,e,f,g\n" + re.sub("(?m)^(?=.)", "c", INDEXED),
    "a,b,c,d,e,f,g,Remarks\n" + CSV.replace("\n", ",checked, twice\n", 2),
    "H =\n\n" + CSV.replace(",", "     "),
    "H = [" + CSV.strip().replace(",", " ").replace("\n", "; ") + "];",
    json.dumps(H.tolist()),
    repr(H.astype(np.uint8)),
    np.array2string(H.astype(float), max_line_width=16),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "h"


def read(path, **options):
    return read_matrix(path, **options).to_sparse().toarray()


def save(path, form, **variables):
    with path.open("w+b") as file:
        np.savez_compressed(file, **variables) if form == "npz" else save_matlab(
            file, form, **variables
        )


@pytest.mark.parametrize("text", TEXTS)
def test_dense_text(text, path):
    path.write_text(text)
    assert np.array_equal(read(path), H)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (INDEXED, "line 3, column 1: '2' .*index"),
        (CSV[:-3], "line 3: expected 7 cells"),
        ("O" + CSV[1:], "line 1, column 1: 'O'"),
        ("11O1\n0110\n1001\n", "line 1, column 3"),
        ("1 1 0 1\n0,1,1,0\n1,0,0,1\n", "line 1"),
        ("1,,0,1\n0,1,1,0\n", "line 1, column 2: .*blank"),
        ("a,b,c,d\n1,0,1,\n0,1,1,\n", "line 2, column 4: .*blank"),
        ("a,b,c,d\n1,0,1\n0,1,1\n", "line 1: this names more columns than the 3"),
        ("x1,x2,x3,x4\n1,,1\n,1,1\n", "line 1: this names more columns"),
        ("0 1 2 3\n1 0 1\n0 1 1\n", "line 1: this names more columns"),
        ("a,b,c,note\n1,0,1,first\n0,1,1,1,second\n", "line 3: expected 3 cells"),
        ("#REF!,0,1,1\n0,1,1,0\n", "line 1, column 1: a spreadsheet"),
        (",1,,1\n,,1,1\n", "column 1: .*margin"),
        ("1 1   1 1\n  1 1 1 1\n", "only ones"),
        ("[[1 0 1 1]\n [0 1 1 0]\n", "line 2"),
        (str(np.eye(50, dtype=int)), "line"),
        ("# Octave\n# name: A\n1 0 1 1\n# name: B\n0 1 1 0\n", "several variables"),
    ],
)
def test_unclear_dense_text_is_refused(text, cause, path):
    path.write_text(text)
    with pytest.raises(InputError, match=cause):
        read(path)


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(("form", "columns"), [("{},", [8]), (",{}", [1]), ("{}", [])])
def test_a_blank_outer_column_is_not_dropped_in_silence(form, columns, delimiter, path, caplog):
    path.write_text("\n".join(map(form.format, CSV.split())).replace(",", delimiter))
    assert np.array_equal(read(path), H)
    assert list(map(int, re.findall(r"column (\d+) is blank", caplog.text))) == columns


@pytest.mark.parametrize("delimiter", ",;\t ")
def test_blank_cells_do_not_shift_a_base_matrix(delimiter, path):
    path.write_text("0, ,1,2,2\n2,1, ,0,1\n".replace(",", delimiter))
    with pytest.raises(InputError, match="line 2: .*blank.*write -1"):
        read(path, lifting=3)


def test_small_headers_are_not_taken_for_rows(path):
    for text, right in [
        ("1 1 1\n0\n", [[1]]),
        ("1 1 1\n0 1 1\n", [[1, 1, 1], [0, 1, 1]]),
        ("3 1 1\n0\t-1\t0\n", [[1, 0, 1]]),
    ]:
        path.write_text(text)
        assert read(path).tolist() == right


@pytest.mark.parametrize(("dtype", "order"), [(bool, "C"), (">i2", "F"), ("u1", "F"), ("f4", "C")])
def test_npy_of_several_pieces(dtype, order, rng, tmp_path):
    matrix = rng.integers(200, size=(1100, 2100), dtype=np.uint8) == 0
    np.save(tmp_path / "h.npy", matrix.astype(dtype, order=order))
    assert np.array_equal(read(tmp_path / "h.npy"), matrix)


def test_bad_npy(tmp_path):
    path = tmp_path / "h.npy"
    for array, cause in [
        (H * 2, "row 1, column 1 holds 2"),
        (np.where(H, 1, np.nan), "row 1, column 3 holds nan"),
        (H[0], "two dimensions"),
        (H.astype(object), "never unpickled"),
    ]:
        np.save(path, array)
        with pytest.raises(InputError, match=cause):
            read(path)
    for shape, cause in [((1 << 20, 1 << 20), "over 4 GB"), ((100, 100), "cut short")]:
        with path.open("wb") as file:
            header = {"descr": "|u1", "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(file, header)
        with pytest.raises(InputError, match=cause):
            read(path)


@pytest.mark.parametrize("version", MATLAB_VERSIONS)
@pytest.mark.parametrize("matrix", [H > 0, sparse.csc_matrix(H * 1.0)], ids=["logical", "sparse"])
def test_matlab_files(version, matrix, path):
    save(path, version, checks=matrix, n=7, degrees=np.ones(7))
    assert np.array_equal(read(path), H)


@pytest.mark.parametrize("form", ["npz", "7"])
def test_the_choice_of_a_variable(form, path):
    save(path, form, G=1 - H, H=H)
    assert np.array_equal(read(path), H)
    assert np.array_equal(read(path, variable="G"), 1 - H)
    save(path, form, A=H, B=H)
    with pytest.raises(InputError, match="'A', 'B'; choose one with --variable"):
        read(path)


def test_the_command_takes_a_variable(cli, path):
    save(path, "npz", A=H, B=H)
    arguments = ("design", "hashed", "--matrix", path, "--bob", "bec:0", "--eve", "bec:0.99")
    assert cli(*arguments, "--variable", "C", "--out", "c.wtc").refused("no variable 'C'")


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_hdf5_never_reads_another_file(way, path, tmp_path):
    other, raw = str(tmp_path / "other.h5"), tmp_path / "raw"
    raw.write_bytes(H.astype("u1").tobytes())
    with h5py.File(other, "w") as root:
        root["H"] = H
    with path.open("w+b") as file, matlab_hdf5(file) as root:
        if way == "link":
            root["H"] = h5py.ExternalLink(other, "H")
        elif way == "storage":
            root.create_dataset("H", H.shape, "u1", external=[(str(raw), 0, H.size)])
        else:
            layout = h5py.VirtualLayout(H.shape, H.dtype)
            layout[:] = h5py.VirtualSource(other, "H", H.shape)
            root.create_virtual_dataset("H", layout)
    with pytest.raises(InputError, match="another file"):
        read(path)


@pytest.mark.parametrize(
    ("side", "options", "cause"),
    [
        (1 << 20, {"chunks": True}, "over 4 GB"),
        (1 << 14, {"chunks": (1, 1)}, "chunks"),
    ],
)
def test_hdf5_that_claims_a_huge_matrix(side, options, cause, path):
    with path.open("w+b") as file, matlab_hdf5(file) as root:
        root.create_dataset("H", (side, side), "u1", **options)
    with pytest.raises(InputError, match=cause):
        read(path)


def test_matlab_files_where_memory_cannot_be_limited(path, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import pathlib, resource\n"
        "def as_on_macos(kind, limits, real=resource.setrlimit):\n"
        "    if kind == resource.RLIMIT_DATA:\n"
        "        pathlib.Path(__file__).with_name('refused').touch()\n"
        "        raise ValueError('current limit exceeds maximum limit')\n"
        "    real(kind, limits)\n"
        "resource.setrlimit = as_on_macos\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    save(path, "7", H=H)
    assert np.array_equal(read(path), H) and (tmp_path / "refused").exists()


def test_damaged_matlab_files(path):
    save(path, "6", H=H * 1.0)
    # The type of the numbers, with which SciPy indexes a table unchecked.
    wrong_type = path.read_bytes()[:176] + b"\xff\x7f" + path.read_bytes()[178:]
    save(path, "7.3", H=H)
    for data in (wrong_type, path.read_bytes()[:-50]):
        path.write_bytes(data)
        with pytest.raises(InputError, match="not a sound MATLAB file"):
            read(path)


def test_a_large_dense_matrix_is_never_held_whole(path):
    """The shape and chunks of the ISI paper's matrix, which is 485 MB unpacked."""
    chunk = np.zeros((3, 16_730), np.uint8)
    chunk[1, 5] = 1
    packed = zlib.compress(chunk.tobytes())
    with path.open("w+b") as file, matlab_hdf5(file) as root:
        data = root.create_dataset("H", (29_000, 16_730), "u1", chunks=chunk.shape, compression=1)
        for column in range(0, 29_000, 30):
            data.id.write_direct_chunk((column, 0), packed)
    program = (
        "import sys; from resource import *; from gnuradio.wiretap import read_matrix;"
        "h = read_matrix(sys.argv[1]);"
        "assert h.to_sparse()[5].indices.tolist() == list(range(1, 29_000, 30));"
        "print(h.height, getrusage(RUSAGE_CHILDREN).ru_maxrss)"
    )
    height, kilobytes = map(
        int, subprocess.check_output([sys.executable, "-c", program, path]).split()
    )
    assert height == 16_730 and kilobytes < 350_000


def test_a_named_row_with_a_spreadsheet_error_is_not_dropped_as_a_heading(path):
    path.write_text("check,a,b,c\nc1,#DIV/0!,1,0\nc2,1,0,1\nc3,0,1,1\n")
    with pytest.raises(InputError, match="line 2, column 2: a spreadsheet has left #DIV/0!"):
        read(path)


@pytest.mark.parametrize("text", ["c1,1,x,x\nc2,0,1,1\nc3,1,1,0\n", "x,x,1,0\n1,0,1,1\n0,1,1,0\n"])
def test_a_first_row_of_words_and_bits_is_not_dropped_as_a_heading(text, path):
    path.write_text(text)
    with pytest.raises(InputError, match="line 1: this may be a heading or a row"):
        read(path)
