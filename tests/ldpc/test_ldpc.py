from dataclasses import replace

import numpy as np
import pytest
from gnuradio.wiretap import Ensemble, InputError, LdpcCode, ParityChecks, _kernels
from gnuradio.wiretap.core.linear import Evidence, FixedEvidence, ShiftedEvidence
from gnuradio.wiretap.ldpc.decoder import turbo_decode
from gnuradio.wiretap.schemes.isi import paper
from hypothesis import given, strategies as st
from scipy import sparse
from support import regular_ldpc
from twins import ldpc as twin

RULES = _kernels.CheckRule


def awgn_llrs(words, snr, noise):
    mean = 4 * 10 ** (snr / 10)
    return ((2.0 * words - 1) * mean + np.sqrt(2 * mean) * noise).astype(np.float32)


@given(st.integers(0, 9999), st.integers(1, 90), st.integers(1, 90), st.floats(0.02, 0.6))
def test_solver_equals_gaussian_elimination(seed, height, width, density):
    rng = np.random.default_rng(seed)
    dense = (rng.random((height, width)) < density).astype(int)
    dense[-1] = dense[0] ^ dense[height // 2]
    unknown = rng.random(width) < rng.choice([0.3, 0.7, 1.1])
    solver = ParityChecks.of(dense).solver(unknown)
    assert solver.rank == twin.rank(dense[:, unknown]) == unknown.sum() - len(solver.free_columns)

    truth = rng.integers(2, size=(70, width))
    syndromes = truth @ dense.T % 2
    syndromes[69] = rng.integers(2, size=height)
    given_words = np.where(unknown, rng.integers(2, size=truth.shape), truth)
    words, consistent = solver.solve(given_words, syndromes)
    assert consistent[:69].all()
    assert (consistent == (words @ dense.T % 2 == syndromes).all(axis=1)).all()
    kept = np.union1d(np.flatnonzero(~unknown), solver.free_columns).astype(int)
    assert (words[:, kept] == given_words[:, kept]).all()


@given(st.integers(0, 9999), st.integers(1, 40), st.integers(1, 60), st.floats(0.02, 0.3))
def test_a_reserve_column_is_free_unless_it_adds_rank(seed, height, width, density):
    rng = np.random.default_rng(seed)
    dense = (rng.random((height, width)) < density).astype(int)
    unknown = rng.random(width) < 0.3
    reserve = rng.permutation(np.flatnonzero(~unknown))[: width // 2]
    free = ParityChecks.of(dense).solver(unknown, reserve).free_columns
    for column in reserve:
        before, unknown[column] = twin.rank(dense[:, unknown]), True
        assert (column in free) == (twin.rank(dense[:, unknown]) == before)


def test_graph_has_its_degrees_and_no_four_cycles(rng):
    ensemble = Ensemble({2: 0.3, 3: 0.4, 8: 0.3}, {3: 0.3, 9: 0.7})
    checks = ensemble.sample(6000, round(6000 * (1 - ensemble.rate)), rng)
    matrix, edges = checks.to_sparse(), len(checks.columns)
    for degrees, wanted in (
        (checks.column_degrees, ensemble.variables),
        (np.diff(checks.starts), ensemble.checks),
    ):
        for degree, share in wanted.items():
            assert degree * (degrees == degree).sum() / edges == pytest.approx(share, abs=0.01)
    shared = (matrix @ matrix.T).tocoo()
    assert shared.data[shared.row != shared.col].max() == 1


def test_large_variables_meet_small_checks_as_often_as_in_the_ensemble(rng):
    checks = paper.ensemble(short=True).sample(1726, 1043, rng)
    rows, columns = checks.to_sparse().nonzero()
    small, large = np.diff(checks.starts)[rows] <= 3, checks.column_degrees[columns] > 20
    assert small[large].mean() == pytest.approx(small.mean(), abs=0.04)


def test_the_encoder_keeps_no_dense_matrix_of_any_size(rng):
    code = regular_ldpc(12000, 6000, rng)
    assert code._encoder.gap < 0.04 * code.length


def test_punctured_bits_are_not_sent_but_are_decoded(rng):
    code = regular_ldpc(1100, 550, rng, punctured=100)
    message = rng.integers(2, size=(3, code.dimension))
    assert code.length == 1000 and not np.isin(code.message[:100], code.sent).any()
    llrs = awgn_llrs(code.encode(message), 2, rng.normal(size=(3, 1000)))
    bits, ok = code.decode(FixedEvidence(llrs))
    assert ok.all() and (bits == message).all()


def test_subcodes_take_turns_in_each_section(rng):
    first, second = regular_ldpc(66, 30, rng, 6), regular_ldpc(64, 32, rng, 4)
    both = LdpcCode.interleaved([first, second])
    a, b = (rng.integers(2, size=(2, code.dimension)) for code in (first, second))
    words = both.encode(np.hstack([a[:, :6], b[:, :4], a[:, 6:], b[:, 4:]]))
    assert (words[:, 0::2] == first.encode(a)).all() and (words[:, 1::2] == second.encode(b)).all()


@pytest.mark.parametrize("message", [[0], [0, 1], [0, 1, 3]])
def test_message_columns_must_be_an_information_set(message):
    with pytest.raises(InputError, match="information set"):
        LdpcCode(ParityChecks.of([[1, 1, 0, 0], [0, 0, 1, 1]]), message, range(4))


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5, 6, 7, 20])
@pytest.mark.parametrize("frames", [1, 13, 41])
def test_one_check_equals_the_exact_rule(degree, frames, simd, rng):
    checks = ParityChecks.of(np.ones((1, degree)))
    llrs = rng.normal(0, 4, size=(frames, degree)).astype(np.float32)
    extrinsic, bits, _ = _kernels.propagate(checks.kernel, llrs, 1, RULES.sum_product)
    exact = np.array([twin.sum_product(checks.to_sparse(), row, 1) for row in llrs]) - llrs
    # The cubic is at most 0.045 off in each of the degree - 2 steps; rounding adds 0.02.
    limit = 0.02 + 0.045 * min(max(degree - 2, 0), 4)
    np.testing.assert_allclose(extrinsic, np.maximum(exact, -30), atol=limit)
    clear = np.abs(exact + llrs) > limit
    assert (bits == (exact + llrs > 0))[clear].all()


@pytest.mark.parametrize("degree", [2, 3, 4, 5, 6, 7, 20])
def test_min_sum_sends_the_weakest_other_bit_less_an_offset(degree, simd, rng):
    checks = ParityChecks.of(np.ones((1, degree)))
    llrs = rng.normal(0, 4, size=(41, degree)).astype(np.float32)
    extrinsic = _kernels.propagate(checks.kernel, llrs, 1, RULES.min_sum)[0]
    for edge in range(degree):
        others = np.delete(llrs, edge, axis=1)
        size = np.maximum(np.abs(others).min(axis=1) - 0.4 * (degree > 2), 0)
        odd = (others > 0).sum(axis=1) % 2
        np.testing.assert_allclose(extrinsic[:, edge], np.where(odd, size, -size), atol=0.02)


@pytest.mark.parametrize("degree", [4, 5, 6, 7, 20])
def test_min_star_is_exact_for_the_weakest_bit_and_sends_the_others_the_whole(degree, simd, rng):
    checks = ParityChecks.of(np.ones((1, degree)))
    sizes = [rng.permutation(80)[:degree] / 10 + 0.05 for _ in range(41)]
    llrs = (sizes * rng.choice([-1, 1], (41, degree))).astype(np.float32)
    extrinsic = _kernels.propagate(checks.kernel, llrs, 1, RULES.min_star)[0]
    exact = np.array([twin.sum_product(checks.to_sparse(), row, 1) for row in llrs]) - llrs
    whole = 2 * np.arctanh(np.tanh(np.abs(llrs) / 2).prod(axis=1, keepdims=True))
    weakest = np.abs(llrs) == np.abs(llrs).min(axis=1, keepdims=True)
    expected = np.where(weakest, exact, np.sign(exact) * whole)
    np.testing.assert_allclose(extrinsic, expected, atol=0.02 + 0.045 * min(degree - 1, 4))


@pytest.mark.parametrize("quick", [False, True])
def test_decoder_is_within_a_twentieth_of_a_db_of_exact_sum_product(quick, rng):
    code, snr = replace(regular_ldpc(2000, 1000, rng), quick=quick), -1.7
    message = rng.integers(2, size=(96, code.dimension))
    words, noise = code.encode(message), rng.normal(size=(96, 2000))
    matrix = code.checks.to_sparse()[:, code.sent]
    decided = [twin.sum_product(matrix, row, 100) > 0 for row in awgn_llrs(words, snr, noise)]
    exact = (decided != words).any(axis=1).sum()
    bits, ok = code.decode(FixedEvidence(awgn_llrs(words, snr + 0.05, noise)))
    assert 0 < (~ok).sum() <= exact < 80
    assert (bits == message)[ok].all()


class Echo(Evidence):
    """A detector that adds a little of each prior to the next bit, and notes whom it is asked."""

    iterative = True

    def __init__(self, llrs):
        self.seen, self.frames, self.asked = llrs, len(llrs), []

    def llrs(self, frames, priors=None):
        self.asked.extend(frames)
        return self.seen[frames] + (0 if priors is None else np.roll(priors, 1, axis=1) / 100)


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize("kind", [FixedEvidence, Echo])
def test_a_frame_decodes_the_same_alone_and_in_company(kind, quick, simd, rng):
    code = regular_ldpc(300, 150, rng, punctured=10)
    words = code.encode(rng.integers(2, size=(70, code.dimension)))
    llrs = awgn_llrs(words, rng.uniform(-2, 1, (70, 1)), rng.normal(size=words.shape))
    together = turbo_decode(code.checks, code.sent, kind(llrs), quick=quick)
    assert 0 < together.solved.sum() < 70 and len(set(together.rounds)) > 4
    for frame, row in enumerate(llrs):
        alone = turbo_decode(code.checks, code.sent, kind(row[None]), quick=quick)
        np.testing.assert_equal([part[frame] for part in together], [part[0] for part in alone])


def test_the_detector_is_asked_about_no_finished_frame(rng):
    code = regular_ldpc(300, 150, rng)
    evidence = Echo(awgn_llrs(np.zeros((40, 300)), -1.5, rng.normal(size=(40, 300))))
    rounds = turbo_decode(code.checks, code.sent, evidence).rounds
    assert (np.bincount(evidence.asked) == rounds).all()


@pytest.mark.parametrize("kind", [FixedEvidence, Echo])
def test_a_coset_in_the_kernel_equals_flipped_evidence(kind, simd, rng):
    code = regular_ldpc(300, 150, rng, punctured=10)
    coset = rng.integers(2, size=290, dtype=np.uint8)
    message = rng.integers(2, size=(20, code.dimension))
    words = code.encode(message) ^ coset
    llrs = awgn_llrs(words, -1.2, rng.normal(size=words.shape))
    llrs[3] = np.where(rng.random(290) < 0.2, 0, 100.0 * words[3] - 50)
    inside = code.decode(ShiftedEvidence(kind(llrs), coset))
    outside = code.decode(ShiftedEvidence(kind(llrs), np.tile(coset, (20, 1))))
    np.testing.assert_equal(inside, outside)
    assert inside.ok[3] and not inside.ok.all() and (inside.bits == message)[inside.ok].all()


@pytest.mark.parametrize("frames", [1, 9, 70])
def test_the_encoder_gives_systematic_codewords(frames, rng):
    code = regular_ldpc(1100, 550, rng)
    message = rng.integers(2, size=(frames, code.dimension))
    words = code.encode(message)[:, np.argsort(code.sent)]
    assert (words[:, code.message] == message).all()
    assert not (code.checks.to_sparse() @ words.T % 2).any()


def test_useless_llrs_give_a_flagged_frame_and_spoil_no_other(simd, rng):
    code = regular_ldpc(300, 150, rng)
    message = rng.integers(2, size=(4, code.dimension))
    llrs = np.where(code.encode(message), np.inf, -1e30).astype(np.float32)
    llrs[0], llrs[1], llrs[2, :40] = 0, np.nan, np.nan
    bits, ok = code.decode(FixedEvidence(llrs))
    assert ok.tolist() == [False, False, True, True] and (bits[2:] == message[2:]).all()


def test_a_large_graph_has_no_four_cycle_and_no_short_cycle_of_degree_two(rng):
    checks = Ensemble({2: 0.6, 3: 0.4}, {4: 1}).sample(58_000, 33_500, rng)
    matrix = checks.to_sparse()
    shared = (matrix @ matrix.T).tocoo()
    assert shared.data[shared.row != shared.col].max() == 1
    # Walks that never turn back, on the graph whose edges are the variables of degree 2.
    twos = matrix[:, checks.column_degrees == 2]
    degrees = sparse.diags(np.asarray(twos.sum(axis=1), float).ravel())
    one, step = sparse.identity(checks.height), twos @ twos.T - degrees
    walks = [one, step, step @ step - degrees]
    for _ in range(2):
        walks.append(step @ walks[-1] - (degrees - one) @ walks[-2])
    assert sum(walks).max() == 1
