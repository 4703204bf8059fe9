import numpy as np
import pytest
from gnuradio.wiretap import InputError, parse_channel
from gnuradio.wiretap.channels import ChannelStream, Dmc, Isi
from hypothesis import given, strategies as st

MEMORYLESS = ["bec:0.3", "bsc:0.1", "awgn:snr=-2", "dmc:zero=0.7,0.2,0.1:one=0,0.5,0.5"]
ALL = [*MEMORYLESS, "isi:snr=3:taps=0.5-0.25j,0,1e-05j,-1"]


@pytest.mark.parametrize("text", ALL)
def test_text_reads_back(text):
    assert parse_channel(str(parse_channel(text))) == parse_channel(text)


@given(st.lists(st.complex_numbers(min_magnitude=1e-9, max_magnitude=1e5), min_size=1, max_size=8))
def test_any_taps_read_back_exactly(taps):
    assert parse_channel(str(Isi(1.5, taps))).taps == tuple(taps)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "model must be"),
        ("wifi:3", "model must be"),
        ("bec", "erasure is missing"),
        ("bec:1.5", "not 1.5"),
        ("bsc:nan", "not nan"),
        ("awgn:snr=loud", "'loud'"),
        ("awgn:snr=inf", "not inf"),
        ("awgn:snr=1:snr=2", "twice"),
        ("awgn:noise=1", "'noise' is not a parameter"),
        ("isi:snr=1", "taps is missing"),
        ("isi:snr=1:taps=1,nan", "finite"),
        ("isi:snr=1:taps=0,0", "all zero"),
        ("isi:snr=1:taps=" + "1," * 300 + "1", "not 301"),
        ("dmc:zero=0.5,0.4:one=0.5,0.5", "sums to 0.9"),
        ("dmc:file=/no/such.csv", "No such file"),
    ],
)
def test_bad_text_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_channel(text)


def test_isi_is_a_convolution_plus_noise_of_variance_n0(rng):
    taps, symbols = [0.5, 1j, -0.25], rng.choice([-1.0, 1.0], 200_000)
    noise = Isi(6, taps).transmit(symbols, rng) - np.convolve(symbols, taps)[: len(symbols)]
    assert np.var(noise) == pytest.approx(10**-0.6, rel=0.01)
    assert np.var(noise.real) == pytest.approx(10**-0.6 / 2, rel=0.015)


@pytest.mark.parametrize("text", ALL)
def test_samples_do_not_depend_on_how_the_stream_is_cut(text, rng):
    symbols = rng.choice([-1, 1], 3000).astype(np.complex64)
    whole, cut = (ChannelStream(parse_channel(text), 4) for _ in range(2))
    pieces = [cut.push(piece) for piece in np.split(symbols, [1, 1, 3, 260, 2000])]
    np.testing.assert_allclose(np.concatenate(pieces), whole.push(symbols), atol=1e-6)


@pytest.mark.parametrize("text", MEMORYLESS)
def test_llrs_carry_exactly_the_information_rate(text, rng):
    channel, signs = parse_channel(text), rng.choice([-1, 1], 400_000)
    llrs = channel.llrs(channel.transmit(signs, rng))
    measured = 1 - np.logaddexp(0, -signs * llrs).mean() / np.log(2)
    assert measured == pytest.approx(channel.information_rate(), abs=0.005)


def test_an_erased_sample_keeps_no_trace_of_its_bit():
    assert parse_channel("bec:1").transmit([-1, 1]).tobytes() == bytes(16)


@pytest.mark.parametrize("text", ALL)
def test_samples_that_are_no_numbers_say_nothing(text):
    samples = np.array([np.nan, np.inf, -np.inf], np.complex64)
    assert not parse_channel(text).features(samples).any()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("0.9,0.1\n0.25,0.75\n", "utf-8"),
        ("0.9,0.1\r\n\r\n0.25,0.75", "utf-8-sig"),
        ("0.9\t0.1\r\n0.25\t0.75\r\n", "utf-16"),
        ("# café\n0,9;0,1;\n0,25;0,75;\n", "cp1252"),
        ('input,low,high\nzero,"0.9",0.1\none, 0.25, 0.75\n', "utf-8"),
        ("Measured; twice\n0,0.9,0.1\n1,0.25,0.75\n", "utf-8"),
        ("  0.9   0.1\n  0.25  0.75\n", "utf-16-be"),
    ],
)
def test_a_transition_matrix_reads_however_it_was_saved(text, encoding, tmp_path):
    path = tmp_path / "a:b.csv"
    path.write_bytes(text.encode(encoding))
    assert parse_channel(f"dmc:file={path}") == Dmc((0.9, 0.1), (0.25, 0.75))


def test_a_bad_cell_is_named_with_its_line(tmp_path):
    (tmp_path / "w.csv").write_text("0.9,0.1\n\n0.2,O.8\n")
    with pytest.raises(InputError, match="line 3, column 2: 'O.8'"):
        Dmc.from_file(tmp_path / "w.csv")
