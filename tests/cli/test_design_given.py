"""Designs from a user's own index sets, matrices and degrees."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio.wiretap import (
    InputError,
    TwoEdgeEnsemble,
    fingerprint,
    load_code,
    write_alist,
)
from gnuradio.wiretap.formats.index_sets import read_index_sets
from scipy import io
from support import small_broadcast
from twins.ldpc import rank

BROADCAST = "design", "broadcast", "--bob", "bec:0.02", "--bob", "bec:0.1", "--eve", "bec:0.8"
TWO_EDGE = "design", "two-edge", "--eve", "bec:0.75", "--errors", 0.05, "--seed", 1, "--out", "c"


def write_sets(flags):
    np.savetxt(
        "sets.csv", np.transpose(flags), "%d", ",", header="hidden,receiver1,receiver2", comments=""
    )


def test_a_designs_own_sets_give_the_same_code_and_bad_ones_are_judged(cli):
    code, options = small_broadcast(), ("--sets", "sets.csv", "--blocks", 4, "--out", "c", "--json")
    write_sets([code.source.hidden, *code.reliable])
    run = cli(*BROADCAST, *options, "--seed", 9)
    assert "warning" not in run.err and fingerprint(load_code("c")) == fingerprint(code)
    assert cli(*BROADCAST, *options, "--length", 512).refused("block of 512")
    write_sets([np.arange(256) < 200, *np.ones((2, 256))])
    run = cli(*BROADCAST, *options)
    assert not run.json["meets_target"] and "do not prove a frame error rate" in run.err
    assert cli(*BROADCAST, "--out", "c").refused("give --length")


@pytest.mark.parametrize(
    "text",
    [
        "hidden receiver1 receiver2 note\n1 0 1 x\n0 1 1 0.5",
        "\ufeffReceiver 2;Index;Hidden;Receiver_1\r\n\r\n1;2;0;1\r\n1;1;1;0\r\n",
        ",hidden,receiver1,receiver2\n0,True,False,True\n1,False,True,True\n",
    ],
)
def test_sets_are_read_as_people_save_them(text, tmp_path):
    (tmp_path / "s").write_text(text)
    assert read_index_sets(tmp_path / "s").tolist() == [[1, 0], [0, 1], [1, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no index sets"),
        ("1,0,1\n0,1,1", "line 1: the header"),
        ("H\n1,0,1", "power of two"),
        ("H\n1,0,1\n1,2,1", "line 3, column 2: expected 0 or 1"),
        ("H\n1,0,1\n1,,1", "line 3, column 2"),
        ("H\n1,0\n1,0,1", "line 2: expected 3 cells"),
        ("index,H\n1,1,0,1\n1,1,0,1", "each once"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(text, cause, tmp_path):
    (tmp_path / "s").write_text(text.replace("H", "hidden,receiver1,receiver2"))
    with pytest.raises(InputError, match=cause):
        read_index_sets(tmp_path / "s")


def test_h1_and_h2_are_used_as_given(cli, rng):
    fine, secret = TwoEdgeEnsemble({(3, 1): 1}, {6: 1}, {8: 1}).sample(256, rng)
    h1, h2 = (each.to_sparse().toarray().astype(int) for each in (fine, secret))
    write_alist(fine, "h1.alist")
    np.savetxt("h2.txt", np.vstack([h2, h1[0] ^ h2[0]]), "%d")
    files = "--bob", "bec:0.2", "--h1", "h1.alist", "--h2", "h2.txt", "--equivocation", 0.5
    run = cli(*TWO_EDGE, *files, "--json")
    assert run.json["secret_bits"] == rank(np.vstack([h1, h2])) - rank(h1) and "dropped" in run.err
    io.savemat("both.mat", {"A": h1, "B": h2[1:]})
    named = "--h1", "both.mat", "--h2", "both.mat", "--variable", "A", "--variable", "B"
    run = cli(*TWO_EDGE, "--bob", "bec:0.6", *named, "--equivocation", 0.5)
    assert run.status == 0 and "warning: Bob lost" in run.err
    message = rng.integers(2, size=(4, len(h2) - 1))
    words = (load_code("c").encode(message).real > 0).astype(int)
    assert not (words @ h1.T % 2).any() and np.array_equal(words @ h2[1:].T % 2, message)
    assert cli(*TWO_EDGE, *files, "--length", 300).refused("256 columns")


@pytest.mark.parametrize(
    ("source", "rate", "thresholds"),
    [
        (("--table", "iii"), 0.250131, ("0.500", "0.750")),
        # The (3,6) ensemble, whose threshold is 0.4294.
        (("--split", "3/6"), 0.25, ("0.000", "0.429")),
    ],
)
def test_the_papers_ensembles(source, rate, thresholds, cli):
    options = "--bob", "bec:0.1", "--length", 2000, "--equivocation", 0.5, "--json"
    run = cli(*TWO_EDGE, *source, *options)
    assert run.json["secret_rate"] == pytest.approx(rate, abs=0.003)
    assert f"threshold {thresholds[0]};" in run.err and f"and {thresholds[1]}\n" in run.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "give --length"),
        (("--h1", "x"), "together"),
        (("--table", "II", "--split", "4/8"), "choose one"),
        (("--length", 999, "--split", "4"), "VARIABLES/CHECKS"),
        (("--length", 999, "--split", "4:x/8"), "DEGREE:FRACTION"),
        (("--length", 999, "--split", "4:0.5/8"), "sum to 0.5"),
        (("--length", 999, "--split", "4:0.5,4:0.5/8"), "twice"),
        (("--length", 999, "--split", "8/4"), "rate of -1"),
    ],
)
def test_a_muddled_two_edge_command_is_refused(options, cause, cli):
    assert cli(*TWO_EDGE, "--bob", "bec:0.1", *options).refused(cause) and not Path("c").exists()
