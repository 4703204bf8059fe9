from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from gnuradio.wiretap import (
    Design,
    Ensemble,
    InputError,
    ParityChecks,
    TwoEdgeCode,
    TwoEdgeEnsemble,
    design_two_edge,
    load_code,
    optimize_for_erasures,
    optimize_two_edge,
    simulate,
)
from gnuradio.wiretap.ldpc.erasures import fill_erasures
from hypothesis import given, strategies as st
from scipy import stats
from support import all_words
from twins.ldpc import rank

DESIGN = Design("bec:0.2", "bec:0.7")


def tiny(rng, length=10):
    """H1 and H2 with dependent rows of every kind, and the code made of them."""
    fine, secret = rng.integers(2, size=(4, length)), rng.integers(2, size=(6, length))
    fine[3], secret[1], secret[4] = fine[0] ^ fine[1], secret[0] ^ fine[2], secret[2] ^ secret[3]
    return fine, secret, TwoEdgeCode.of(ParityChecks.of(fine), ParityChecks.of(secret), DESIGN)


@pytest.mark.parametrize(("eve", "coarse_rate"), [(0.6, 0.398930), (0.75, 0.248705)])
def test_the_papers_tables(eve, coarse_rate):
    ensemble = TwoEdgeEnsemble.from_paper(eve)
    assert ensemble.fine_rate == pytest.approx(0.498836, abs=1e-5)
    assert ensemble.coarse_rate == pytest.approx(coarse_rate, abs=1e-5)


def test_the_second_table_has_the_fine_threshold_of_the_first():
    """test_reproduce.py checks the other thresholds, and the optimiser against both tables."""
    assert TwoEdgeEnsemble.from_paper(0.75).fine_threshold() == pytest.approx(0.5, abs=1e-3)


def test_the_split_keeps_the_threshold_and_warns_that_bob_has_none():
    with pytest.warns(UserWarning, match="threshold is zero"):
        ensemble = TwoEdgeEnsemble.split(Ensemble({3: 1}, {6: 1}))
    assert (ensemble.coarse_rate, ensemble.fine_rate) == pytest.approx((0.5, 0.75))
    assert ensemble.coarse_threshold() == pytest.approx(0.4294, abs=2e-4)
    assert ensemble.fine_threshold() == 0


def test_a_finite_code_has_the_ensembles_degrees(rng):
    ensemble = TwoEdgeEnsemble({(2, 0): 0.3, (3, 1): 0.5, (8, 2): 0.2}, {7: 1}, {4: 0.5, 5: 0.5})
    fine, secret = ensemble.sample(1000, rng)
    pairs = Counter(zip(fine.column_degrees, secret.column_degrees, strict=True))
    assert pairs == {(2, 0): 300, (3, 1): 500, (8, 2): 200} and secret.height == 200


@given(st.integers(0, 9999))
def test_rank_formula_equals_equivocation_by_enumeration(seed):
    rng = np.random.default_rng(seed)
    fine, secret, code = tiny(rng)
    assert code.secret_bits == rank(np.vstack([fine, secret])) - rank(fine)
    words = all_words(10)[~(all_words(10) @ fine.T % 2).any(axis=1)]
    erased = rng.random(10) < 0.6
    views = Counter(map(bytes, words[:, ~erased]))
    pairs = Counter(
        map(bytes, np.hstack([words[:, ~erased], words @ secret.T % 2]).astype(np.uint8))
    )
    doubt = stats.entropy(list(pairs.values()), base=2) - stats.entropy(
        list(views.values()), base=2
    )
    assert code.equivocation([erased])[0] == pytest.approx(doubt)


def test_the_encoder_is_uniform_over_its_coset(rng):
    fine, _, code = tiny(rng)
    message = rng.integers(2, size=code.secret_bits)
    words = all_words(10)
    fits = (words @ code.secret.to_sparse().T % 2 == message).all(axis=1)
    coset = words[fits & ~(words @ fine.T % 2).any(axis=1)]
    sent = Counter(
        map(bytes, (code.encode(np.tile(message, (8000, 1)), rng).real > 0).astype(np.uint8))
    )
    assert set(sent) == set(map(bytes, coset)) and len(coset) == 2**code.random_bits > 1
    assert stats.chisquare(list(sent.values())).pvalue > 1e-3


@given(st.integers(0, 9999))
def test_erasure_decoding_is_maximum_likelihood(seed):
    rng = np.random.default_rng(seed)
    dense = rng.integers(2, size=(7, 11))
    words = all_words(11)[~(all_words(11) @ dense.T % 2).any(axis=1)]
    sent, erased = words[rng.integers(len(words), size=20)], rng.random((20, 11)) < 0.45
    decoded, possible = fill_erasures(
        ParityChecks.of(dense), np.where(erased, 0, 100.0 * sent - 50)
    )
    fitting = ((words[:, None] == sent) | erased).all(axis=2).sum(axis=0)
    assert possible.all() and (decoded.ok == (fitting == 1)).all()
    assert (decoded.bits == sent)[decoded.ok].all()


def test_the_bundled_code_meets_its_claims():
    code = load_code("two-edge")
    leakage = code.mean_leakage(0.75, 256, seed=5)
    assert code.symbols == 20000 and code.secret_rate >= 0.22
    assert leakage.interval[0] <= code.report().leakage_bits.value <= leakage.interval[1]
    assert code.report().leakage_bits.interval[1] <= 0.01 * code.secret_bits
    assert simulate(code, frames=500, seed=1).bob.fer == 0


def test_elimination_finishes_beyond_the_peeling_threshold_and_bp_serves_awgn():
    assert simulate("two-edge", "bec:0.468", frames=16, seed=1).bob.fer < 0.1
    assert simulate("two-edge", "awgn:snr=-1", frames=8, seed=1).bob.fer == 0


def test_a_sampled_interval_holds_the_exact_mean(rng):
    code, patterns = tiny(rng)[2], all_words(10)
    exact = code.equivocation(patterns) @ np.where(patterns, 0.7, 0.3).prod(axis=1)
    low, high = code.mean_leakage(0.7, 512, seed=0).interval
    assert low < code.secret_bits - exact < high < low + 0.6
    substitute = code.audit("bsc:0.35", margin=False).leakage_bits
    assert substitute.interval is None and substitute.value < high
    assert code.audit("bec:0", margin=False).meets_target is False


@pytest.mark.parametrize("erasure", [0, 0.3, 0.7, 1])
def test_a_short_codes_leakage_is_that_of_every_pattern(erasure, rng):
    code, patterns = tiny(rng)[2], all_words(10)
    exact = code.equivocation(patterns) @ np.where(patterns, erasure, 1 - erasure).prod(axis=1)
    leakage = code.audit(f"bec:{erasure}", margin=False).leakage_bits
    assert leakage.kind == "exact" and leakage.value == pytest.approx(code.secret_bits - exact)
    assert code.audit("bsc:0.35", margin=False).leakage_bits.kind == "bound"


def test_a_short_code_does_not_miss_its_target_for_being_sampled():
    """The secret is the parity of 16 symbols, which Eve learns only if she misses none."""
    fine, secret = (ParityChecks.of(np.array([row])) for row in ([1, 1] + [0] * 14, [1] * 16))
    code = TwoEdgeCode(fine, secret, design=Design("bec:0", "bec:0.3"))
    report = code.audit()
    assert report.leakage_bits.value == pytest.approx(0.7**14) and report.grade == "strong"
    assert 0 < report.margin.value < 0.03
    sampled = replace(report, leakage_bits=code.mean_leakage(0.3, 64, seed=0))
    assert replace(code, design=replace(code.design, report=sampled)).report() == report


def test_a_design_meets_its_equivocation_and_a_hopeless_one_is_refused(rng):
    code = design_two_edge("bec:0.2", "bec:0.6", 2000, errors=0.01, equivocation=0.98, rng=rng)
    assert code.secret_rate > 0.25 and code.report().leakage_bits.value < 0.02 * code.secret_bits
    with pytest.raises(InputError, match="must exceed"):
        design_two_edge("bec:0.5", "bec:0.5", 2000)
    with pytest.raises(InputError, match="too few"):
        design_two_edge("bec:0.5", "bec:0.55", 500)


def test_the_search_over_check_degrees_beats_a_poor_choice():
    fine = optimize_for_erasures(0.3, largest_degree=8)
    searched, fixed = (optimize_two_edge(fine, 0.55, degree).secret_rate for degree in (None, 3))
    assert 0.55 - (1 - fine.rate) < searched < fixed
