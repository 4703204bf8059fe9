"""Each target makes one input from a random generator, parses it, and uses what it gets."""

import json
import zipfile
from functools import cache
from io import BytesIO
from unittest import mock

import numpy as np
from gnuradio.wiretap import load_code, parse_channel, read_matrix, save_code
from gnuradio.wiretap.formats import codefile
from gnuradio.wiretap.formats.index_sets import read_index_sets
from matlab_files import MATLAB_VERSIONS, save_matlab
from scipy import sparse
from support import DATA

from .mutations import mutate_bytes, mutate_record, mutate_text

CHANNELS = [
    "bec:0.25",
    "bsc:crossover=0.02",
    "awgn:snr=2",
    "isi:snr=-7:taps=0.5-0.4j,-0.5+0.4i,0.1",
    "rayleigh:snr=20:coherence=50:correlation=0.5:pilots=4",
    "array:snr=2:angle=45:elements=16:spacing=5e-3:carrier=28e9:baud=10e9",
    "dmc:zero=0.9,0.1,0:one=0,0.2,0.8",
    "isi:snr=3 dB:taps=array([1. +0.j , 0.5-0.2j], dtype=complex64)",
    "isi:snr=3:taps=1.0e-03 *\n Columns 1 through 2\n 0.5 - 0.2i 1.0 + 0.0i\n Column 3\n 0.25",
    "dmc:zero=[[0.9 0.1]]:one=(np.float64(0.2), 0.8)",
]
MATRICES = [
    "6 3\n2 3\n2 2 2 1 1 1\n3 3 3\n1 2\n2 3\n1 3\n1 0\n2 0\n3 0\n1 3 4\n1 2 5\n2 3 6\n",
    "2 4\n3 2\n3 2\n1 2 1 1\n1 2 3\n2 4\n1\n1 2\n1\n2\n",
    "%%MatrixMarket matrix coordinate integer general\n2 4 4\n1 1 1\n1 2 1\n2 3 1\n2 4 1\n",
    "4 2 5\n0 1 -1 3\n2 -1 4 0\n",
    ",0,1,2,3\n0,1,1,0,1\n1,0,1,1,0\n2,1,0,0,1\n",
    "1;;1;\n;1;1;1\n",
    "H = [[1 0 1 1]\n [0 1 1 0]]\n",
    "1101\n0110\n",
]
TABLES = [
    ("dmc:", "input,y0,y1,y2\nbit 1,,0.2,0.8\nbit 0,0.9,0.1,\n"),
    ("dmc:", "0 0,9 0,1\n1 0,2 0,8\n"),
    ("isi:snr=3:", "n;real;imag\n0;1;0\n1;0,5;-0,25\n"),
    ("isi:snr=3:", "# taps\n(1+0j)\n(0.5-0.25j)\n0.1\n"),
]
CODES = sorted([*DATA.glob("v*/*.wtc"), *DATA.glob("v*/*.code")])
LONGEST_USED = 1 << 16


def repeatedly(mutate, value, random):
    for _ in range(random.choice([1, 1, 2, 3])):
        value = mutate(value, random)
    return value


def channel_text(random, path):
    text = repeatedly(mutate_text, random.choice(CHANNELS), random)
    path.write_text(text)
    channel = parse_channel(text, allow_files=False)
    assert parse_channel(str(channel)) == channel
    channel.transmit(np.ones((1, 8)), 1)


def matrix_file(random, path):
    data = repeatedly(mutate_text, random.choice(MATRICES), random).encode()
    path.write_bytes(mutate_bytes(data, random) if random.random() < 0.2 else data)
    checks = read_matrix(path, first=random.choice([None, None, None, "rows", "columns"]))
    assert checks.width > LONGEST_USED or checks.rank <= checks.height


def index_sets(random, path):
    text = "index,hidden,receiver1,receiver2\n0,1,0,0\n1,1,0,1\n2,1,1,1\n3,0,1,1\n"
    path.write_text(repeatedly(mutate_text, text, random))
    assert len(read_index_sets(path)) == 3


def table_file(random, path):
    channel, text = random.choice(TABLES)
    path.write_text(repeatedly(mutate_text, text, random))
    parse_channel(f"{channel}file={path}").transmit(np.ones((1, 8)), 1)


def _read_saved(save, random, path):
    matrix, file = np.eye(4, 9, dtype=random.choice([bool, float])), BytesIO()
    save(file, matrix)
    path.write_bytes(repeatedly(mutate_bytes, file.getvalue(), random))
    read_matrix(path)


def numpy_file(random, path):
    savers = [
        np.save,
        np.savez,
        np.savez_compressed,
        lambda file, matrix: sparse.save_npz(file, sparse.csr_matrix(matrix)),
    ]
    _read_saved(random.choice(savers), random, path)


def matlab_file(random, path):
    version, form = random.choice(MATLAB_VERSIONS), random.choice([np.asarray, sparse.csc_matrix])
    _read_saved(lambda file, matrix: save_matlab(file, version, H=form(matrix)), random, path)


def code_bytes(random, path):
    path.write_bytes(repeatedly(mutate_bytes, random.choice(CODES).read_bytes(), random))
    load_code(path)


@cache
def _members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def read_header(path):
    """A code file's header, with each array in the place of its entry."""
    members = _members(path)

    def inline(entry):
        if "array" not in entry:
            return entry
        return np.frombuffer(members[entry["array"]], entry["dtype"]).reshape(entry["shape"])

    return json.loads(members["code.json"], object_hook=inline)


def load_forged(header, path):
    """Writes and loads a code file as if its fingerprint matched: anyone can compute one."""
    with zipfile.ZipFile(path, "w") as archive:

        def store(array):
            name = f"arrays/{len(archive.namelist())}"
            archive.writestr(name, array.tobytes())
            return {"array": name, "dtype": array.dtype.name, "shape": array.shape}

        archive.writestr("code.json", json.dumps(header, default=store))
    with mock.patch.object(codefile, "fingerprint", return_value=header["fingerprint"]):
        return load_code(path)


def code_record(random, path):
    header = read_header(random.choice(CODES))
    for _ in range(random.choice([1, 1, 1, 2])):
        mutate_record(header["code"], random)
    code = load_forged(header, path)
    save_code(code, path.with_suffix(".copy"))
    if code.design.report is not None:
        json.dumps([str(code.design.report), code.design.report.to_json()], allow_nan=False)
    if code.symbols <= LONGEST_USED:
        rng = np.random.default_rng(1)
        secret = rng.integers(2, size=(1, code.secret_bits), dtype=np.uint8)
        code.trial(secret, code.bob_channels(), code.eve_channel(), rng)


TARGETS = {
    each.__name__: each
    for each in (
        channel_text,
        table_file,
        index_sets,
        matrix_file,
        numpy_file,
        matlab_file,
        code_bytes,
        code_record,
    )
}
