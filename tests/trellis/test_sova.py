import numpy as np
import pytest
from gnuradio import blocks, digital, gr, trellis
from gnuradio.wiretap import _kernels
from gnuradio.wiretap.core.errors import InputError
from gnuradio.wiretap.schemes.tcsm.signal_set import TcsmTrellis
from gnuradio.wiretap.trellis.sova import Sova, sova_frames
from twins.sova import max_log_bcjr, viterbi

CODE = TcsmTrellis.paper(4)
TABLES = {
    "four states": CODE.next_state,
    "parallel branches": TcsmTrellis.paper(8).next_state,
    "sixteen states": TcsmTrellis([[5, 2, 0, 1], [0, 7, 4, 3]], CODE.base_points).next_state,
    "one state": np.zeros((1, 4), int),
    "one input bit": np.array([[0, 2], [0, 2], [1, 3], [1, 3]]),
    "irregular, with an unreachable state": np.array([[0, 1], [2, 0], [0, 0], [1, 2]]),
}


def random_metrics(next_state, sections, rng):
    """A trellis with one label a branch, and a log-likelihood for each."""
    label = np.arange(next_state.size).reshape(next_state.shape)
    kernel = _kernels.Trellis(next_state, label, np.eye(label.size))
    return kernel, rng.normal(size=(sections, *label.shape))


def received(sections, variance, rng):
    bits = rng.integers(2, size=(1, 2 * sections))
    noise = rng.normal(scale=np.sqrt(variance / 2), size=(sections, 2)) @ [1, 1j]
    return bits[0], CODE.points[CODE.labels(bits)[0]] + noise


@pytest.mark.parametrize("terminated", [False, True])
@pytest.mark.parametrize("name", TABLES)
def test_signs_are_viterbis_and_sizes_are_max_log_bcjrs(simd, rng, name, terminated):
    kernel, metrics = random_metrics(TABLES[name], 40, rng)
    llrs = sova_frames(kernel, metrics.reshape(1, 40, -1), 45, terminated).reshape(40, -1)
    assert np.array_equal(llrs > 0, viterbi(TABLES[name], metrics, terminated))
    expected = max_log_bcjr(TABLES[name], metrics, terminated).clip(-1e6, 1e6)
    np.testing.assert_allclose(llrs, expected, atol=1e-4)


@pytest.mark.parametrize("delay", [1, 5, 16, 19])
@pytest.mark.parametrize("name", TABLES)
def test_each_llr_uses_exactly_its_delay(simd, rng, name, delay):
    kernel, metrics = random_metrics(TABLES[name], 42, rng)
    llrs = sova_frames(kernel, metrics.reshape(1, 42, -1), delay, False).reshape(42, -1)
    for t in (0, 1, 16, 22, 40, 41):
        expected = max_log_bcjr(TABLES[name], metrics[: t + delay + 1], False)[t]
        np.testing.assert_allclose(llrs[t], expected, atol=1e-4)


@pytest.mark.parametrize("delay", [1, 6, 16])
def test_the_fast_path_of_the_papers_codes(simd, rng, delay):
    samples = received(40, 0.3, rng)[1]
    metrics = -(np.abs(samples[:, None, None] - CODE.points[CODE.label]) ** 2) / 0.3
    llrs = sova_frames(CODE.kernel(), CODE.features(samples[None], 0.3), delay, False)
    expected = [
        max_log_bcjr(CODE.next_state, metrics[: t + delay + 1], False)[t] for t in range(40)
    ]
    np.testing.assert_allclose(llrs.reshape(40, 2), expected, atol=1e-4)


def test_signs_are_those_of_gr_trellis(rng):
    bits, samples = received(4000, 0.25, rng)
    machine = trellis.fsm(4, 4, 16, CODE.next_state.ravel().tolist(), CODE.label.ravel().tolist())
    decoder = trellis.viterbi_combined_cb(
        machine, 4000, 0, -1, 1, CODE.points.tolist(), digital.TRELLIS_EUCLIDEAN
    )
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_c(samples), decoder, sink)
    graph.run()
    theirs = (np.array(sink.data())[:, None] >> np.arange(2) & 1).ravel()
    assert (theirs != bits).sum() > 100
    llrs = sova_frames(CODE.kernel(), CODE.features(samples[None], 0.25), 32, False)
    assert np.array_equal(llrs[0] > 0, theirs)


def test_output_is_independent_of_the_cuts_and_of_earlier_streams(simd, rng):
    features = CODE.features(received(300, 0.3, rng)[1], 0.3)
    whole = sova_frames(CODE.kernel(), [features[::-1], features], 11, True)[1]
    sova = Sova(CODE.kernel(), 11)
    for _ in range(3):
        cuts = np.sort([0, 3, 3, *rng.integers(300, size=30)])
        pieces = [sova.push(piece) for piece in np.split(features, cuts)]
        assert np.array_equal(np.cumsum([*map(len, pieces)])[:-1], 2 * (cuts - 11).clip(0))
        assert np.array_equal(np.concatenate([*pieces, sova.finish(True)]), whole)
    assert whole.dtype == np.float32 and sova.finish(False).size == 0


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e300, 3e38, -1e11])
def test_wild_samples_do_only_local_harm(simd, rng, bad):
    features = CODE.features(received(200, 0.05, rng)[1][None], 0.05).astype(float)
    clean = sova_frames(CODE.kernel(), features, 16, False)[0]
    features[0, 100:103, :2] = bad
    llrs = sova_frames(CODE.kernel(), features, 16, False)[0]
    assert np.isfinite(llrs).all()
    far = np.r_[:160, 250:400]
    np.testing.assert_allclose(llrs[far], clean[far], atol=1e-2)


@pytest.mark.parametrize("value", [0, np.nan])
def test_erasures_say_nothing(simd, value):
    assert not sova_frames(CODE.kernel(), np.full((2, 30, 3), value), 8, False).any()


def test_bad_input():
    kernel = CODE.kernel()
    broken = _kernels.Trellis(CODE.next_state, CODE.label, np.full((16, 1), np.nan))
    for call, cause in [
        (lambda: Sova(kernel, 0), "delay"),
        (lambda: Sova(broken, 4), "weight"),
        (lambda: Sova(kernel, 4).push(np.zeros((5, 2))), r"\[5, 2\]"),
        (lambda: Sova(kernel, 4).push(np.zeros((5, 3), complex)), "real"),
        (lambda: sova_frames(kernel, np.zeros((5, 3)), 4, True), "frames"),
    ]:
        with pytest.raises(InputError, match=cause):
            call()
