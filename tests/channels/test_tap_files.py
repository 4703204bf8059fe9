"""Taps as other programs save and print them."""

import numpy as np
import pytest
from gnuradio.wiretap import InputError, parse_channel
from matlab_files import MATLAB_VERSIONS, save_matlab
from scipy import sparse

REAL, COMPLEX = (0.8, -0.4, 0.1), (0.8 + 0.1j, -0.4 + 0.25j)
DESIGN = "restype,fir\r\nfs,48000.0\r\natten,40.0\r\nntaps,{}\r\ntaps,{}\r\n"
ARRAY = "array([ 0.8+0.1j , -0.4+0.25j], dtype=complex64)"


def octave(name, kind, body):
    return f"# name: {name}\n# type: {kind}\n{body}\n\n\n"


ROW = "# rows: 1\n# columns: 3\n 0.8 -0.4 0.1"
PAIRS = "# rows: 2\n# columns: 1\n (0.8,0.1)\n (-0.4,0.25)"
SNR = octave("snr_db", "scalar", "10")


@pytest.fixture
def read(tmp_path):
    def read(text=None, version="7", **variables):
        with (tmp_path / "h").open("w+b") as file:
            file.write(text.encode()) if text else save_matlab(file, version, **variables)
        return parse_channel(f"isi:snr=3:file={tmp_path / 'h'}").taps

    return read


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("# Created by Octave 7.3.0 <me@power>\n" + octave("room", "matrix", ROW) + SNR, REAL),
        (octave("h", "float complex matrix", PAIRS) + octave("x", "matrix", ROW), COMPLEX),
        (octave("h", "complex scalar", "(0.8,0.1)"), COMPLEX[:1]),
        (octave("h", "int16 matrix", "# ndims: 2\n 1 2\n 3\n -1"), (3, -1)),
        (DESIGN.format(3, "0.8,-0.4,0.1"), REAL),
        (DESIGN.format(2, "0.8,-0.4,0.1"), REAL),
        (DESIGN.format(2, "(0.8+0.1j),(-0.4+0.25j)"), COMPLEX),
        ("restype;fir;;\nntaps;3;;\ntaps;0,8;-0,4;0,1\n", REAL),
        ("tf.Tensor([ 0.8+0.1j  -0.4+0.25j], shape=(2,), dtype=complex64)", COMPLEX),
        ("tf.Tensor(\n[[ 0.8]\n [-0.4]\n [ 0.1]], shape=(3, 1), dtype=float32)", REAL),
        (f"<tf.Tensor: shape=(2,), dtype=complex64, numpy=\n{ARRAY}>", COMPLEX),
        (f"<tf.Variable 'h:0' shape=(2,) dtype=complex64, numpy={ARRAY}>", COMPLEX),
        ("tensor([ 0.8000+0.1000j, -0.4000+0.2500j], device='cuda:0')", COMPLEX),
        ("Parameter containing:\ntensor([ 0.8, -0.4,  0.1], requires_grad=True)", REAL),
        (ARRAY.capitalize(), COMPLEX),
        ("real,imag,remark\n0.8,0.1,direct\n-0.4,0.25,wall, 3 m away\n", COMPLEX),
        ("Room 4\ntap;Notes\n0,8;1\n-0,4;\n0,1;the 2nd echo\n", REAL),
        ("re im comment\n0.8 0.1 line of sight\n-0.4 0.25\n", COMPLEX),
        ("re,im,note,comment\n0.8,0.1,*strong*,\n-0.4,0.25,wall,*weak*\n", COMPLEX),
        ("n,h,note\n0,0.8,direct\n1,-0.4,\n2,0.1,-\n", REAL),
        ("0.8,direct path\n-0.4,\n0.1,wall\n", REAL),
        ("re\tim\t\n0.8\t0.1\t\n-0.4\t0.25\tcheck this\n", COMPLEX),
    ],
)
def test_text(text, right, read):
    assert read(text) == right


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (octave("bob", "matrix", ROW) + octave("eve", "complex matrix", PAIRS), "'bob', 'eve'"),
        (octave("h", "matrix", ROW) + octave("tau", "matrix", ROW), "'h', 'tau'"),
        (octave("h", "matrix", ROW) * 2, "repeats a name"),
        (octave("h", "matrix", ROW[:-4]), "should have 3 taps, but has 2"),
        (octave("h", "complex matrix", PAIRS[:-2]), "a tap must be a number"),
        (octave("h", "matrix", "# rows: 2\n# columns: 2\n 1 2\n 3 4"), r"shape \[2, 2\]"),
        (octave("h", "double_range", "# base, limit, increment\n1 4 1"), "not a full array"),
        (octave("h", "sparse matrix", "# nnz: 1\n# rows: 1\n# columns: 3\n1 2 5"), "not a full"),
        (octave("pdp_db", "matrix", ROW), "amplitudes"),
        ("Octave-1-L\0", "-v7"),
        (DESIGN.format(3, "0.8,-0.4"), "line 5: ntaps is 3"),
        (DESIGN.format(3, "0.8,,0.1"), "line 5, column 3: a tap is missing"),
        (DESIGN.format(3, "0.8,(0.4),0.1"), "line 5: .*negative"),
        ("restype,iir\nb,1,0.5\na,1,-0.2\n", "IIR"),
        ("restype,fir\nfs,1\n", "one row of taps"),
        ("tensor([0.8, ..., 0.1])", "leaves entries out"),
        ("tensor([[0.8, 0.6]])", "one number or two"),
        ("tensor([[1., 2.],\n        [3., 4.]])", "rows and columns"),
        ("tap,note\n0.8,direct\n,lost\n0.1,wall\n", "line 3, column 1: a tap is missing"),
        ("tap,note\n0,8,direct\n", "line 2, column 2: .*remark or a number"),
        ("tap note\n0.8 - 0.1i direct\n", "remark or a number"),
        ("1,0,direct\n0.5,-0.2,wall\n", "ambiguous"),
        ("tap,note\n0,in dB\n-3,\n", "amplitudes"),
        ("30,deg\n60,deg\n", "line 1"),
        ("0.8,n/a\n0.5,\n", "line 1"),
        ("re,im,delay\n1,0,short\n0.5,0,long\n", "must count the taps"),
    ],
)
def test_unclear_text_is_refused(text, cause, read):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("version", MATLAB_VERSIONS)
def test_matlab_files(version, read):
    assert read(version=version, room=np.array(COMPLEX), snr=10) == COMPLEX


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"gains": REAL, "delays": (0, 2, 5)}, "'gains', 'delays'"),
        ({"power": REAL}, "amplitudes"),
        ({"version": "7.3", "h": sparse.csc_matrix([REAL])}, "sparse"),
    ],
)
def test_unclear_matlab_files_are_refused(variables, cause, read):
    with pytest.raises(InputError, match=cause):
        read(**variables)
