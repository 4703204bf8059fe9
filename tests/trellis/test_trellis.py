import numpy as np
import pytest
from gnuradio import blocks, gr, trellis
from gnuradio.wiretap import InputError, Modulator, TrellisCode, _kernels, information_rate
from gnuradio.wiretap.channels import Awgn, Isi
from gnuradio.wiretap.formats.source_file import paper_source, read_source
from gnuradio.wiretap.schemes.isi import paper
from gnuradio.wiretap.trellis import Superchannel, uncoded
from hypothesis import given, strategies as st
from scipy.special import logsumexp
from support import all_words, random_trellis
from twins import trellis as twin

CHANNEL = Isi(1, (0.7 + 0.1j, -0.5j, 0.3, 0.2))


def clean_output(code, channel, bits):
    """After a run of -1 symbols."""
    symbols = np.concatenate([-np.ones(channel.memory), twin.encode(code, bits)])
    return np.convolve(symbols, channel.taps, "valid")


def metrics_of(superchannel, samples):
    features = superchannel.features(samples).astype(float)
    features.reshape(len(samples), -1)[: superchannel.channel.memory] = 0
    return features @ superchannel.weights.T


@given(st.integers(0, 999), st.integers(1, 9), st.integers(1, 3), st.integers(0, 2))
def test_encoder_equals_twin(seed, states, m, extra):
    rng = np.random.default_rng(seed)
    code, bits = random_trellis(rng, states, m, m + extra), rng.integers(2, size=(2, 17 * m))
    assert code.encode(bits).tolist() == [twin.encode(code, row).tolist() for row in bits]


@pytest.mark.parametrize(("states", "m", "n"), [(1, 1, 1), (5, 1, 2), (3, 2, 3), (2, 3, 3)])
def test_detector_equals_enumeration(states, m, n, simd, rng):
    code, sections = random_trellis(rng, states, m, n), 9 // m
    words, priors = all_words(sections * m), rng.normal(size=sections * m)
    outputs = np.array([clean_output(code, CHANNEL, word) for word in words])
    samples = CHANNEL.transmit(code.encode(words[77:78]), rng)
    misfit = np.abs(samples - outputs)[:, CHANNEL.memory :] ** 2
    weights = words @ priors - misfit.sum(axis=1) * 10 ** (CHANNEL.snr / 10)
    exact = [
        logsumexp(weights[bit == 1]) - logsumexp(weights[bit == 0]) for bit in words.T
    ] - priors
    llrs = Modulator(code, sections).detect(samples, CHANNEL).llrs([0], priors[None])[0]
    np.testing.assert_allclose(np.clip(llrs, -14, 14), np.clip(exact, -14, 14), atol=0.01)


@pytest.mark.parametrize("sections", [130, 2501])
def test_windows_equal_one_long_recursion(sections, simd, rng):
    superchannel = Superchannel.of(paper.trellis_code(), paper.BOB)
    samples, priors = superchannel.simulate(1, sections, rng)[1], rng.normal(size=(1, sections))
    metrics = metrics_of(superchannel, samples[0])[:, superchannel.label]
    exact = twin.bcjr(superchannel.next_state, metrics, priors.T)
    llrs = Modulator(superchannel.code, sections).detect(samples, paper.BOB).llrs([0], priors)
    np.testing.assert_allclose(llrs.T, exact, atol=0.05)


@pytest.mark.parametrize("states", [1, 6, 23])
def test_any_trellis_with_two_branches_into_each_state_equals_twin(states, simd, rng):
    next_state = (rng.permutation(2 * states) // 2).reshape(states, 2)
    label, features = rng.integers(5, size=(states, 2)), rng.normal(size=(40, 5))
    priors = rng.normal(size=40)
    detector = _kernels.Bcjr(_kernels.Trellis(next_state, label, np.eye(5)), features, 40)
    exact = twin.bcjr(next_state, features[:, label], priors[:, None])
    np.testing.assert_allclose(detector.extrinsic(priors), exact[:, 0], atol=0.01)


def test_detector_equals_gr_trellis(rng):
    superchannel, sections = Superchannel.of(paper.trellis_code(), paper.BOB), 400
    samples = superchannel.simulate(1, sections, rng)[1]
    tables = (table.ravel().tolist() for table in (superchannel.next_state, superchannel.label))
    machine = trellis.fsm(2, superchannel.states, superchannel.labels, *tables)
    siso = trellis.siso_f(machine, sections, 0, -1, True, False, trellis.TRELLIS_SUM_PRODUCT)
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(blocks.vector_source_f([0] * 2 * sections), siso, sink)
    graph.connect(blocks.vector_source_f(-metrics_of(superchannel, samples[0]).ravel()), (siso, 1))
    graph.run()
    costs = np.reshape(sink.data(), (-1, 2))
    llrs = Modulator(superchannel.code, sections).detect(samples, paper.BOB).llrs([0])[0]
    np.testing.assert_allclose(llrs, costs[:, 0] - costs[:, 1], atol=0.05)


def test_information_density_equals_enumeration(simd, rng):
    code = random_trellis(rng, 4, 2, 3)
    superchannel = Superchannel(code, CHANNEL)
    branches, samples = superchannel.simulate(19, 4, rng)
    words = all_words(8)
    outputs = np.array([clean_output(code, CHANNEL, word) for word in words])
    sent = (branches[..., None] >> np.arange(2) & 1).reshape(19, 8) @ (1 << np.arange(8))[::-1]
    weights = -(np.abs(samples[:, None] - outputs) ** 2).sum(axis=2) * 10 ** (CHANNEL.snr / 10)
    exact = (weights[np.arange(19), sent] - logsumexp(weights, axis=1)) / np.log(2) + 8
    density = superchannel.information_density(branches, samples, known_start=True)
    np.testing.assert_allclose(density, exact, atol=1e-3)


def test_only_reachable_states_are_kept():
    code = paper.trellis_code()
    assert Superchannel(code, paper.BOB).states == Superchannel(code, paper.EVE).states == 200
    assert 200 < Superchannel(code, Isi(0, [1] * 7)).states < 200 * 2**6 // 8
    assert Superchannel(uncoded(), CHANNEL).states == 8


def test_too_many_states_are_refused():
    with pytest.raises(InputError, match="more than 16,384 states"):
        Superchannel(uncoded(), Isi(0, [1] * 32))


@pytest.mark.parametrize(
    ("source", "bob", "eve"),
    [
        (uncoded, 0.240, 0.227),
        (paper_source, 0.1984, 0.0835),
        (paper.trellis_code, 0.1914, 0.0818),
    ],
)
def test_rates_on_the_reference_pair(source, bob, eve):
    assert information_rate(paper.BOB, source(), seed=1).value == pytest.approx(bob, abs=0.001)
    assert information_rate(paper.EVE, source(), seed=2).value == pytest.approx(eve, abs=0.001)


def test_one_tap_gives_the_awgn_rate_within_its_stated_error():
    rate = information_rate(Isi(-2.82, [1j]), symbols=2**20, seed=1)
    assert Awgn(-2.82).information_rate() == pytest.approx(0.5, abs=1e-3)
    assert abs(rate.value - Awgn(-2.82).information_rate()) < 4 * rate.error < 0.005


def test_detector_recovers_from_wild_samples_and_priors(simd, rng):
    modulator, channel = Modulator(paper.trellis_code(), 3000), Isi(40, paper.BOB.taps)
    bits = rng.integers(2, size=(1, 3000))
    samples = channel.transmit(modulator.modulate(bits), rng)
    samples[0, 400:408] = [np.nan, np.inf, 3e38, -3e38j, 900, -900, 0, 50j]
    priors = np.zeros((1, 3000))
    priors[0, 200:204] = [np.nan, np.inf, -np.inf, 1e30]
    llrs = modulator.detect(samples, channel).llrs([0], priors)
    assert np.isfinite(llrs).all()
    assert ((llrs > 0) == bits)[0, 300:].all()


@pytest.mark.parametrize(
    ("next_state", "symbols", "cause"),
    [
        ([[0, 1]], [[[1], [-1]]], "states from 0 to 0"),
        ([[0, 0, 0]], [[[1], [-1], [1]]], "not 3"),
        ([[0, 0]], [[[1], [0]]], "must be \\+1 or -1"),
    ],
)
def test_bad_tables_are_refused(next_state, symbols, cause):
    with pytest.raises(InputError, match=cause):
        TrellisCode(next_state, symbols)


def test_a_source_file_reads_in_time_order_and_names_bad_lines(tmp_path):
    path = tmp_path / "source.csv"
    rows = "previous_symbols;symbols;probability\r\n-;-+;0,3\r\n-;--;0,1\r\n+;+-;0,6\r\n"
    path.write_bytes(rows.encode("utf-16"))
    source = read_source(path)
    np.testing.assert_allclose(source.probabilities, [[0.25, 0.75, 0, 0], [0, 0, 1, 0]])
    assert source.symbols[0, 1].tolist() == [-1, 1] and source.next_state[0, 1] == 1
    for extra, cause in [
        ("+;+x;0", "line 5"),
        ("+;++;0;4", "line 5: there are more cells"),
        ("#NAME?;++;0", "line 5, column 1: a spreadsheet"),
        ("+;++;0,2", "sum to 1"),
    ]:
        path.write_text(rows + extra)
        with pytest.raises(InputError, match=cause):
            read_source(path)
