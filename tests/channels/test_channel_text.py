"""Numbers and lists in a channel's text, and the files that it names."""

import numpy as np
import pytest
from gnuradio.wiretap import InputError, parse_channel
from gnuradio.wiretap.channels import Dmc
from gnuradio.wiretap.channels.ranges import Range, split_ranges
from gnuradio.wiretap.core.numbers import whole_number
from gnuradio.wiretap.formats.source_file import read_source
from hypothesis import given, strategies as st

REAL, COMPLEX = (1, -0.5, 0.25), (1, 0.5 - 0.2j)
WIDE = "\n  Columns 1 through 2\n\n    1.0000   -0.5000\n\n  Column 3\n\n    0.2500\n"
PRINTED = {
    REAL: [
        "1 -0.5 0.25",
        "1,-0.5, 0.25",
        "1, - 0.5,\n0.25",
        "[1; -0.5; 0.25];",
        "1\n-0.5\n0.25",
        "(1, -.5, 25e-2,)",
        "1\N{NO-BREAK SPACE}\N{MINUS SIGN}0.5\t0.25",
        "[np.float64(1.0), np.float64(-0.5), np.float64(0.25)]",
        "array([ 1.  , -0.5 ,  0.25], dtype=float32)",
        "tensor([ 1.0000, -0.5000,  0.2500], dtype=torch.float64, grad_fn=<MulBackward0>)",
        "Array([ 1.  , -0.5 ,  0.25], dtype=float32, weak_type=True)",
        "tf.Tensor([ 1.   -0.5   0.25], shape=(3,), dtype=float32)",
        "[[ 1.  ]\n [-0.5 ]\n [ 0.25]]",
        "h =\n" + WIDE,
        " Columns 1 and 2:\n\n 1 -0.5\n\n Column 3:\n\n 0.25",
        "   1.0e-03 *\n\n  1000 -500 250",
        "1.0e+02 * 0.0100 -0.0050 0.0025",
    ],
    COMPLEX: [
        "[1. +0.j  0.5-0.2j]",
        "1.0000 + 0.0000i   0.5000 - 0.2000i",
        "1, 0.5 -0.2j",
        "1 0.5 - 0.2 i",
        "((1+0j), (0.5-0.2j))",
        "(1+0j),(0.5-0.2J)",
        "(1+0j) (0.5+-0.2j)",
        "(np.complex128(1+0j), np.complex128(0.5-0.2j))",
    ],
    (1, 0.5j): ["1 0.5j", "1,0.5 j"],
    (0, 5): ["0,5", "[0, 5]", "[[0], [5]]", "[[0 5]]", "[[0j, 5+0j]]"],
    (1 - 0.5j,): ["1 - 0.5j", "(1-0.5j)"],
    (1j, -1j): ["j,-i"],
}


def taps(text):
    return parse_channel(f"isi:snr=3:taps={text}").taps


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "a..b:c.csv").write_text(text)
        return tmp_path / "a..b:c.csv"

    return saved


@pytest.mark.parametrize(("text", "right"), [(t, v) for v, texts in PRINTED.items() for t in texts])
def test_lists_as_they_are_printed(text, right):
    assert taps(text) == pytest.approx(right, rel=1e-15)


PARTS = st.integers(-9999, 9999).filter(bool).map(lambda n: n / 1000)


@given(
    st.lists(PARTS, min_size=1, max_size=32)
    | st.lists(st.builds(complex, PARTS, PARTS), min_size=1, max_size=32),
    st.sampled_from([1, 1e-6]),
)
def test_whatever_numpy_prints_reads_back(values, scale):
    array = np.array(values) * scale
    for form in (str(array), repr(array), list(array), tuple(array.tolist()), array[:, None]):
        assert taps(form) == pytest.approx(array, rel=1e-7)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,0, 0,5", "decimal commas"),
        ("1,0;0,5", "decimal commas"),
        ("1,0 0,5", "not a number"),
        ("1,05", "decimal points"),
        ("1 -0.5j", "write 1-0.5j or 1,-0.5j"),
        ("[1.0 -0.5j 0.3+0.2j]", "one number or two"),
        ("1, 0.5 0.25", "not a number"),
        ("1 - 0.5", "not a number"),
        ("[1. 2. ... 8. 9.]", "leaves entries out"),
        ("[[1 2]\n [3 4]]", "rows and columns"),
        ("[1 2; 3 4]", "rows and columns"),
        ("[1 2\n3 4]", "rows and columns"),
        ("1 2\n3 4", "rows and columns"),
        ("[[0.8, 0.6]]", r"write 0.8\+0.6j or 0.8,0.6"),
        ("array([[0.8, -0.6]])", "one number or two"),
        ("[(1,0),(2,3)]", "not a number"),
        ("1_0", "not a number"),
        ("[1 2", "not a number"),
        ("[1 2j]'", "not a number"),
        ("1,,2", "missing"),
        ("1;;2", "missing"),
        ("1,", "missing"),
        ("[]", "missing"),
        ("Columns 3 through 4\n1 2", "heading"),
        ("Columns 1 through 4\n1 2 3", "heading"),
    ],
)
def test_an_ambiguous_list_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        taps(text)


def test_units_counts_and_rows():
    assert parse_channel("awgn:snr=-3dB").snr == parse_channel("awgn:-3 dB").snr == -3
    assert parse_channel("rayleigh:snr=1:coherence=1e2").coherence == 100
    assert parse_channel("dmc:zero=[0.9 0.1]:one=0.2;0.8") == Dmc((0.9, 0.1), (0.2, 0.8))
    assert parse_channel("dmc:zero=[[0.9, 0.1]]:one=0.2,0.8").zero == (0.9, 0.1)
    for text in ["bec:0.1dB", "awgn:snr=1_0", "awgn:snr=3dBm", "awgn:1 0", "dmc:zero=1+j:one=1"]:
        with pytest.raises(InputError):
            parse_channel(text)


def test_whole_numbers_are_exact():
    texts = ["1e5", " 2.50E+3", "100_000", "1e23", "-4", "0"]
    assert list(map(whole_number, texts)) == [100_000, 2500, 100_000, 10**23, -4, 0]
    for text in [
        "1.5",
        "1e-1",
        "1,000",
        "5.000",
        "1_0",
        "inf",
        "nan",
        "",
        "1e" + "9" * 30,
        "1e999",
    ]:
        with pytest.raises(InputError, match="frames must be a whole number"):
            whole_number(text, "frames")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("awgn:snr=0..4/2dB", "snr"),
        ("awgn:0 dB..4 dB/2 dB", "snr"),
        ("isi:file=../a:1..2/3:snr=0..4/2", "snr"),
        ("isi:snr=0..4/2:taps=[1. 0.5]", "snr"),
        ("isi:snr=1:taps=[1, 0..4/2]", "taps2"),
    ],
)
def test_ranges_beside_units_lists_and_paths(text, name):
    found = [piece for piece in split_ranges(text) if isinstance(piece, Range)]
    assert found == [Range(name, ("0", "2", "4"))]


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("1\n-0.5\n0.25\n", REAL),
        ("Measured taps\n1,-0.5,0.25\n", REAL),
        ("1;-0,5;0,25;\n", REAL),
        (",0\n0,1.0\n1,-0.5\n2,0.25\n", REAL),
        ("% from MATLAB\nh =\n" + WIDE, REAL),
        ("1.0000 + 0.0000i\n0.5000 - 0.2000i\n", COMPLEX),
        ("1+0i,0.5-0.2i\n", COMPLEX),
        ("[1. +0.j  0.5-0.2j]\n", COMPLEX),
        ("Imag;Real\n0;1\n-0,2;0,5\n", COMPLEX),
        ("# real imag\n1 0\n0.5 -0.2\n", COMPLEX),
        ("tap,I,Q\n0,1,0\n1,0.5,-0.2\n", COMPLEX),
        ("re,im\n1,2\n", (1 + 2j,)),
        ("# measured at 20 dB, tx power 0 dBm\n1\n-0.5\n0.25\n", REAL),
        ("# minimum phase, unit energy\n# snr_db = 10, delay: 3 ns\n1\n-0.5\n0.25\n", REAL),
        ("# the power amplifier was warm\n1\n0.5-0.2j\n", COMPLEX),
        ("# full power\ndelay,re,im\n0,1,0\n1,-0.5,0\n2,0.25,0\n", REAL),
    ],
)
def test_taps_in_a_text_file(text, right, saved):
    assert parse_channel(f"isi:snr=3:file={saved(text)}").taps == right


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,0\n0.5,-0.2\n", "line 1: .*real,imag"),
        ("1\n0,5\n", "line 2: .*decimal points"),
        ("tap\n0,5\n", "line 2"),
        ("1,0, 0,5\n", "decimal commas"),
        ("1,,0.5\n", "line 1, column 2: a tap is missing"),
        (",1,0.5\n", "line 1, column 1"),
        ("1\n\n0.5\n0.2\n", "line 2, column 1"),
        ("1\n(0.5)\n", "line 2: .*negative"),
        ("tap\nn/a\n0.5\n", "line 2"),
        ('tap\n""\n0.5\n', "line 2: a tap is missing"),
        ("O.5\n1\n", "line 1"),
        ("delay,re,im\n0,1,0\n3,0.5,0\n", "must count the taps"),
        ("gain (dB)\n0\n-3\n", "amplitudes"),
        ("magnitude,phase\n1,30\n", "amplitudes"),
        ("# power\n2.5e-01\n4.0e-02\n", "line 1: taps are amplitudes"),
        ("# room 4\n# gain_dBm\n# second try\n\n0\n-3\n", "line 2: taps are amplitudes"),
        ("% PathGainsdB\n0 -3\n", "amplitudes"),
        ("# power of I/Q samples at 2.4 GHz\n1\n0.5\n", "amplitudes"),
        ("# |h|^2\n[1, 0.5]\n", "amplitudes"),
        ("# magnitude phase\n1 30\n", "amplitudes"),
        ("Power delay profile\nvalue\n1\n0.5\n", "amplitudes"),
        ("index,power\n0,1\n1,0.5\n", "amplitudes"),
        ("pdp_db = [0 -3]\n", "amplitudes"),
        ("0 # dB\n-3\n", "amplitudes"),
        ("[[0.8, 0.6]]\n", "one number or two"),
        ("[\n [\n  0.8,\n  0.6\n ]\n]\n", "one number or two"),
    ],
)
def test_an_ambiguous_file_of_taps_is_refused(text, cause, saved):
    with pytest.raises(InputError, match=cause):
        parse_channel(f"isi:snr=3:file={saved(text)}")


def test_taps_as_numpy_saves_them(tmp_path):
    path = tmp_path / "h.npy"
    for save in (np.save, np.savetxt, lambda path, row: np.savetxt(path, [row], delimiter=",")):
        save(path, np.array(COMPLEX))
        for text in (f"isi:file={path}:snr=3", f"isi:snr=3:taps=file={path}"):
            assert parse_channel(text).taps == COMPLEX
            with pytest.raises(InputError, match="may not name a file"):
                parse_channel(text, allow_files=False)
    for array, cause in [(np.ones((3, 2)), "shape"), (np.array([1], object), "unpickled")]:
        np.save(path, array)
        with pytest.raises(InputError, match=cause):
            parse_channel(f"isi:snr=3:file={path}")


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    "text",
    ["0.6,0.4,\n,0.4,0.6\n", ",,,\n,0.6,0.4,\n,,0.4,0.6\n", ",a,e,b\n1,,40%,60%\n0,.6,.4,\n"],
)
def test_a_blank_cell_is_zero(text, delimiter, saved):
    assert Dmc.from_file(saved(text.replace(",", delimiter))) == Dmc((0.6, 0.4, 0), (0, 0.4, 0.6))


@pytest.mark.parametrize("heading", ["", "input,y0,y1\n", ",0,1\n", "x,0,1\n"])
@pytest.mark.parametrize(
    "labels",
    ["bit 0/bit 1", "x=0/x=1", "Zero/One", "-1/+1", "0/1", "P(y|0)/P(y|1)", "-/+", "x=-1/x=1"],
)
def test_labels_decide_which_row_is_which(labels, heading, saved):
    zero, one = labels.split("/")
    rows = [f"{zero},0.9,0.1\n", f"{one},0.2,0.8\n"]
    for text in ("".join(rows), "".join(rows[::-1])):
        for delimiter in ", ":
            path = saved((heading + text).replace(",", delimiter))
            assert Dmc.from_file(path) == Dmc((0.9, 0.1), (0.2, 0.8))


def test_a_label_outranks_an_index(saved):
    path = saved(",input,y0,y1\n0,1,0.2,0.8\n1,0,0.9,0.1\n")
    assert Dmc.from_file(path) == Dmc((0.9, 0.1), (0.2, 0.8))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("b,0.2,0.8\na,0.9,0.1\n", "which row is bit 0"),
        ("bit 1,0.2,0.8\nbit 1,0.9,0.1\n", "which row is bit 0"),
        ("2,0.2,0.8\n1,0.9,0.1\n", "which row is bit 0"),
        ("0.2,0.8 # bit 1\n0.9,0.1 # bit 0\n", "bit 1 first"),
        ("0.6 0.4\n    0.4 0.6\n", "line 2: .*blank"),
        ("0.6\t0.4\n\t0.4\t0.6\n", "line 1, column 3"),
        (",O.9,0.1\n,0.2,0.8\n", "line 1, column 2: 'O.9'"),
        ("0.9,0.1\n0.2,#REF!\n", "line 2, column 2"),
        ("0.9,0.1\n0.2,0_8\n", "line 2, column 2"),
        ("1,0\n0.9,0.1\n0.2,0.8\n", "not 3"),
    ],
)
def test_an_unclear_transition_matrix_is_refused(text, cause, saved):
    with pytest.raises(InputError, match=cause):
        Dmc.from_file(saved(text))


def test_a_source_keeps_its_blank_first_column(saved):
    text = "previous_symbols\tsymbols\tprobability\n\t-\t0.25\n\t+\t0.75\n"
    assert read_source(saved(text)).probabilities.tolist() == [[0.25, 0.75]]
    with pytest.raises(InputError, match="line 3, column 3: 'x'"):
        read_source(saved(text.replace("0.75", "x")))


@pytest.mark.parametrize("first", ["about 0.8", "h0 = 1", "h0=1", "tap: -.5"])
def test_a_first_tap_among_words_is_not_dropped_as_a_heading(first, tmp_path):
    (tmp_path / "h").write_text(f"{first}\n-0.5\n0.25\n")
    with pytest.raises(InputError, match="line 1"):
        parse_channel(f"isi:snr=3:file={tmp_path / 'h'}")


@pytest.mark.parametrize("model", ["dmc", "isi:snr=3"])
def test_a_long_table_is_refused_before_its_cells_are_read(model, tmp_path):
    (tmp_path / "t").write_text("0.5\n" * 250_000)
    with pytest.raises(InputError, match="more than 10,000 rows"):
        parse_channel(f"{model}:file={tmp_path / 't'}")
