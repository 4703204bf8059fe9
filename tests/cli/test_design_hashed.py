import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio.wiretap import (
    Ensemble,
    LdpcCode,
    ParityChecks,
    design_hashed,
    fingerprint,
    load_code,
    simulate,
    write_alist,
)
from gnuradio.wiretap.core.linear import FixedEvidence
from gnuradio.wiretap.ldpc.spanning import SpanningCode


@pytest.fixture
def checks(rng):
    return Ensemble({3: 1}, {6: 1}).sample(400, 200, rng)


@pytest.fixture
def design(cli, checks):
    rows = checks.to_sparse().toarray()
    write_alist(ParityChecks.of(np.vstack([rows, rows[:20]])), "h.alist")

    def run(bob, eve, *more, out="c.wtc"):
        given = "--matrix", "h.alist", "--bob", bob, "--eve", eve, "--out", out, "--seed", 1
        return cli("design", "hashed", *given, "--json", *more)

    return run


def test_a_frame_spans_whole_codewords(design, checks):
    run = design("awgn:snr=3", "awgn:snr=-10", "--length", 4100)
    assert "10 codewords (4,000 symbols), rounded down from 4,100" in run.err
    assert "Bob lost 0 of 300" in run.err
    assert run.json["secret_bits"] + run.json["random_bits"] == 10 * (400 - checks.rank)
    assert run.json["distance"]["value"] <= 1e-9
    assert simulate(load_code("c.wtc"), frames=8, seed=1).bob.fer == 0
    first = Path("c.wtc").read_bytes()
    design("awgn:snr=3", "awgn:snr=-10", "--length", 4100)
    assert Path("c.wtc").read_bytes() == first


@pytest.mark.parametrize("eve", ["bec:0.6", "awgn:snr=-6", "isi:snr=-7:taps=0.8,0.6"])
def test_the_advised_length_does(design, eve):
    run = design("bec:0.1", eve)
    assert run.refused("no secret bit fits in 1 codeword")
    length = re.search(r"--length (\d+)", run.err)[1]
    assert design("bec:0.1", eve, "--length", length).json["secret_bits"] >= 256


def test_the_worst_of_several_eves_decides(design):
    alone = design("bec:0.1", "bec:0.7", "--length", 4000).json
    both = design("bec:0.1", "bec:0.7", "--eve", "bec:0.9", "--length", 4000).json
    assert both["secret_bits"] == alone["secret_bits"] > 0


def test_python_takes_a_file_a_matrix_or_a_code(checks, tmp_path):
    write_alist(checks, tmp_path / "h")
    forms = tmp_path / "h", str(tmp_path / "h"), checks, LdpcCode.of(checks)
    codes = [design_hashed("bec:0.1", "bec:0.9", 800, matrix=form, rng=1) for form in forms]
    assert len(set(map(fingerprint, codes))) == 1


def test_echoes(design):
    run = design("isi:snr=4:taps=0.8,0.6", "isi:snr=-12:taps=0.8,0.6", "--length", 2000)
    code = load_code("c.wtc")
    assert run.json["symbols"] == 2001 and code.linear.order is not None
    assert simulate(code, frames=8, seed=1).bob.fer == 0


def test_refusals_and_warnings(design):
    assert design("bec:0.1", "bec:0.3").refused("higher rate")
    assert design("bec:0.1", "bec:0.9", "--length", 399).refused("from 400")
    assert design("bec:0.1", "bec:0.9", "--length", 10**12).refused("from 400")
    assert design("bec:0.1", "bec:0.9", out="h.alist").refused("also the input")
    run = design("bsc:0.15", "bec:0.9")
    assert run.status == 2 and "Bob cannot decode" in run.err and not Path("c.wtc").exists()
    run = design("bsc:0.06", "bec:0.9")
    assert run.status == 0 and "warning: Bob lost" in run.err


def test_spanning_is_the_diagonal_code_and_fails_only_where_a_word_does(checks, rng):
    code = LdpcCode.of(checks)
    span = SpanningCode(code, 50, rng.permutation(50 * 400))
    message = rng.integers(2, size=(3, span.dimension))
    sent = span.encode(message)
    diagonal = ParityChecks.diagonal([checks] * 50).to_sparse()
    assert not (diagonal[:, span.order] @ sent.T % 2).any()
    llrs = (8 * sent.astype(np.float32) - 4 + rng.normal(0, 2.4, sent.shape)).astype(np.float32)
    llrs[1, span.order < 400] = rng.normal(size=400)
    bits, ok = span.decode(FixedEvidence(llrs))
    assert ok.tolist() == [True, False, True]
    assert (bits == message)[:, code.dimension :].all()
