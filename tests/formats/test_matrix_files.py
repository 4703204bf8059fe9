import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio.wiretap import (
    InputError,
    LdpcCode,
    ParityChecks,
    read_ldpc_code,
    read_matrix,
    write_alist,
)
from gnuradio.wiretap.core.linear import FixedEvidence
from scipy import io, sparse
from support import ROOT
from twins.ldpc import rank

PUBLIC = {
    "CCSDS_64_128": (128, 64),
    "DEBUG_6_3": (6, 3),
    "WIMAX_288_576": (576, 288),
    "MACKAY_504_1008": (1008, 504),
    "10GBPS-ETHERNET_1723_2048": (2048, 325),
}
HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
ALIST = "7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n1 2\n1 3\n2 3\n1 2 3\n1\n2\n3\n1 2 4 5\n1 3 4 6\n2 3 4 7\n"
BASE = "0 -1 1 2\n2 1 -1 0\n"
QC = "4 2 3\n\n" + BASE
MARKET = "%%MatrixMarket matrix coordinate integer general\n%\n2 3 3\n1 1 1\n2 2 1\n1 3 1\n"


def shipped():
    if not shutil.which("gnuradio-config-info"):
        return []
    prefix = subprocess.check_output(["gnuradio-config-info", "--prefix"], text=True).strip()
    paths = sorted(Path(prefix, "share/gnuradio/fec/ldpc").glob("*"))
    return [path for path in paths if not path.stem.endswith(("gen_matrix", "g_matrix"))]


def dense(checks):
    return checks.to_sparse().toarray()


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "h").write_bytes(text.encode(encoding))
        return dense(read_matrix(tmp_path / "h", **options))

    return read


def check_rank_and_decoding(checks, rng):
    assert checks.rank == rank(dense(checks))
    code = LdpcCode.of(checks)
    message = rng.integers(2, size=(16, checks.width - checks.rank))
    words = code.encode(message)
    assert not (checks.to_sparse() @ words.T % 2).any()
    llrs = 8 * words.astype(np.float32) - 4
    llrs[np.arange(16), rng.choice(code.message, 16)] *= -0.25
    bits, ok = code.decode(FixedEvidence(llrs))
    assert ok.all() and (bits == message).all()


@pytest.mark.parametrize("name", PUBLIC)
def test_public_matrices(name, rng, tmp_path):
    path = ROOT.parent / "shared" / "alist" / f"{name}.alist"
    if not path.exists():
        pytest.skip("the public matrices are absent")
    checks = read_matrix(path)
    assert (checks.width, checks.rank) == PUBLIC[name]
    check_rank_and_decoding(checks, rng)
    write_alist(checks, tmp_path / "h", first="rows")
    assert np.array_equal(dense(read_matrix(tmp_path / "h")), dense(checks))


@pytest.mark.parametrize("path", shipped(), ids=lambda path: path.name)
def test_matrices_of_gnu_radio(path, rng):
    checks = read_matrix(path)
    assert [checks.width, checks.height] == list(map(int, path.read_text().split()[:2]))
    check_rank_and_decoding(checks, rng)


FORMS = {
    "plain": lambda text: text,
    "comments": lambda text: "# título\n" + text.replace("\n", " # 1 2\n% 3\n"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "blank lines": lambda text: text.replace("\n", "\n \n"),
    "no final newline": str.rstrip,
    "floats": lambda text: re.sub(r"\d+", lambda found: f"{int(found[0]):e}", text),
    "unsorted": lambda text: "\n".join(
        line if at < 4 else " ".join(line.split()[::-1]) for at, line in enumerate(text.split("\n"))
    ),
    "first lists only": lambda text: "\n".join(text.split("\n")[: 4 + int(text.split()[0])]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("first", ["columns", "rows"])
@pytest.mark.parametrize("padded", [True, False])
def test_alist_round_trips(form, first, padded, read, rng, tmp_path):
    matrix = rng.random((12, 25)) < 0.25
    matrix[3] = matrix[:, 0] = matrix[:, -1] = False
    write_alist(ParityChecks.of(matrix), tmp_path / "out", first=first, padded=padded)
    text = FORMS[form]((tmp_path / "out").read_text())
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
        assert np.array_equal(read(text, encoding), matrix)


def test_alist_as_written(tmp_path):
    write_alist(ParityChecks.of(HAMMING), tmp_path / "h", padded=False)
    assert (tmp_path / "h").read_text() == ALIST
    write_alist(ParityChecks.of(HAMMING), tmp_path / "h")
    assert "\n1 2 3\n1 0 0\n" in (tmp_path / "h").read_text()


@pytest.mark.parametrize("copies", [7, 9])
@pytest.mark.parametrize("first", ["columns", "rows"])
def test_redundant_checks_are_not_transposed_silently(copies, first, tmp_path):
    matrix, path = np.resize(HAMMING, (copies, 7)), tmp_path / "h"
    write_alist(ParityChecks.of(matrix), path, first=first)
    assert np.array_equal(dense(read_matrix(path, first=first)), matrix)
    if first == "columns":
        with pytest.raises(InputError, match=r"line 1: .*--first"):
            read_matrix(path)


@pytest.mark.parametrize("text", [ALIST, QC, MARKET])
def test_every_cut_names_its_line(text, read):
    whole, complete = read(text), [text.rstrip(), ALIST[: ALIST.index("\n1 2 4 5")]]
    for size in range(len(text)):
        cut = text[:size]
        if cut.rstrip() in complete:
            assert np.array_equal(read(cut), whole)
            continue
        # A file that holds only comments is faulted at its first line.
        line = cut.rstrip("%\n ").count("\n") + 1
        with pytest.raises(InputError, match=f", line {line}: "):
            read(cut)


@pytest.mark.parametrize(
    ("text", "line", "new", "cause"),
    [
        (ALIST, 1, "7 0", "rows and columns"),
        (ALIST, 1, "99999999999 3", "rows and columns"),
        (ALIST, 3, "2 2 2 4 1 1 1", "degree of 4"),
        (ALIST, 3, "2 2 2 3 1 1 1 1", "expected 7 column degrees"),
        (ALIST, 4, "4 4 3", "sum to 11"),
        (ALIST, 5, "1", "lists 1 rows"),
        (ALIST, 5, "0 1", "counted from 1"),
        (ALIST, 5, "1 4", "outside 1 to 3"),
        (ALIST, 5, "1 -2", "outside 1 to 3"),
        (ALIST, 5, "1 1", "twice"),
        (ALIST, 6, "1 x", "'x' is not a whole number"),
        (ALIST, 6, "1 2.5", "not a whole number"),
        (ALIST, 13, "1 3 4 7", "column 7 does not list row 2"),
        (ALIST, 15, "1", "goes on"),
        (QC, 1, "4 2 0", "positive"),
        (QC, 1, "4 2 9999999", "rows and columns"),
        (QC, 3, "0 -2 1 2", "shift of -2"),
        (QC, 4, "2 1 -1", "expected 4 numbers"),
        (QC, 5, "2 1 -1 0", "puncturing pattern"),
        (MARKET, 1, "%%MatrixMarket matrix coordinate complex general", "banner"),
        (MARKET, 3, "2 3 99999999999", "ones"),
        (MARKET, 5, "3 2 1", "outside"),
        (MARKET, 5, "2 2 2", "only 0 and 1"),
        (MARKET, 6, "1 1 1", "given before"),
    ],
)
def test_contradictions_name_their_line(text, line, new, cause, read):
    lines = text.split("\n")
    lines[line - 1] = new
    with pytest.raises(InputError, match=f", line {line}: .*{cause}"):
        read("\n".join(lines))


def test_column_lists_alone_are_held_to_the_row_degrees(read):
    with pytest.raises(InputError, match="line 4: row 1 has degree 4, but 5"):
        read(ALIST[: ALIST.index("3\n1 2 4 5")] + "1\n")


def test_base_matrices(read, tmp_path):
    eye = np.eye(3, dtype=int)
    rows = [map(int, line.split()) for line in BASE.splitlines()]
    lifted = np.block([[np.roll(eye, s, axis=1) * (s >= 0) for s in row] for row in rows])
    assert np.array_equal(read(QC), lifted)
    assert np.array_equal(read(BASE, lifting=3), lifted)
    assert np.array_equal(read(BASE.replace("2", "5").replace(" ", ","), lifting=3), lifted)
    assert np.array_equal(read("0 -1 1\n2 1 -1", lifting=3), lifted[:, :9])
    assert np.array_equal(read(QC + "\n1 0 1 1\n"), lifted)
    assert read_ldpc_code(tmp_path / "h").sent.tolist() == [0, 1, 2, *range(6, 12)]
    for text, options, cause in [
        (BASE, {}, "--lifting"),
        (BASE + "#REF! 1 1 0", {"lifting": 3}, "line 3: '#REF!'"),
        ("sep=;\nTable\n" + BASE, {"lifting": 3}, "line 2: 'Table'"),
        (QC, {"lifting": 4}, "3, not 4"),
        (ALIST, {"lifting": 4}, "for base matrices"),
        (QC, {"first": "rows"}, "for alist files"),
        ("1 0 1 1\n0 1 1 1\n", {"lifting": 8}, "not shifts"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(text, **options)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
@pytest.mark.parametrize("dtype", [bool, np.uint8, float])
def test_scipy_files(layout, dtype, tmp_path):
    sparse.save_npz(tmp_path / "h.npz", sparse.coo_matrix(HAMMING.astype(dtype)).asformat(layout))
    assert np.array_equal(dense(read_matrix(tmp_path / "h.npz")), HAMMING)


def test_matrix_market_files(tmp_path):
    square = HAMMING.T @ HAMMING % 2
    for matrix, field in [(HAMMING, "real"), (HAMMING, "pattern"), (square, "integer")]:
        io.mmwrite(tmp_path / "h.mtx", sparse.coo_matrix(matrix), field=field)
        assert np.array_equal(dense(read_matrix(tmp_path / "h.mtx")), matrix)
    io.mmwrite(tmp_path / "h.mtx", HAMMING)
    assert np.array_equal(dense(read_matrix(tmp_path / "h.mtx")), HAMMING)


def test_bad_scipy_files(tmp_path):
    path = tmp_path / "h.npz"
    good = {"format": "csr", "shape": [1, 2], "data": [1], "indices": [0], "indptr": [0, 1]}
    for change, cause in [
        ({"shape": [1 << 40, 2]}, "rows and columns"),
        ({"data": [2]}, "only 0 and 1"),
        ({"indices": [7]}, "not a sound"),
        ({"data": np.array([1], object)}, "allow_pickle"),
    ]:
        np.savez(path, **good | change)
        with pytest.raises(InputError, match=cause):
            read_matrix(path)
    np.savez(path, **good)
    whole = path.read_bytes()
    for size in range(0, len(whole), 37):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError):
            read_matrix(path)
