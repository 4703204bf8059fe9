import binascii
import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import blocks, fec, gr
from gnuradio.wiretap import _kernels
from gnuradio.wiretap.core.arrays import random_bits
from gnuradio.wiretap.core.errors import InputError
from gnuradio.wiretap.core.linear import CERTAIN, FixedEvidence
from gnuradio.wiretap.polar.code import PolarCode
from gnuradio.wiretap.polar.decoder import PolarDecoder, polar_transform
from hypothesis import given, strategies as st
from twins import polar as twin


def noisy(words, sigma, rng):
    return (2.0 * words - 1 + sigma * rng.normal(size=words.shape)).astype(np.float32)


def erase(words, erased):
    return np.where(erased, 0, np.where(words, CERTAIN, -CERTAIN)).astype(np.float32)


def free_sets(length, rng):
    """Real designs, which are rich in special nodes, and a set with no structure."""
    yield rng.random(length) < 0.5
    for count in (0, 1, length // 2, length - 1, length):
        yield twin.best_positions(length, count, 0.4)


@pytest.mark.parametrize("length", [2, 4, 8, 16, 32, 64, 128, 1024])
def test_transform_matches_its_twin_and_undoes_itself(simd, rng, length):
    u = random_bits(3, length, rng)
    assert np.array_equal(polar_transform(u), twin.transform(u))
    assert np.array_equal(polar_transform(polar_transform(u)), u)


@pytest.fixture(scope="module")
def twin_cases():
    rng, cases = np.random.default_rng(1), []
    for length in (2, 4, 16, 64, 256):
        for free in free_sets(length, rng):
            u = random_bits(2, length, rng)
            llrs = noisy(twin.transform(u), 0.9, rng)
            llrs[1] = np.round(2 * llrs[1])  # Whole numbers tie often.
            single = [twin.cancel(row, free, values) for row, values in zip(llrs, u, strict=True)]
            size = int(rng.choice([2, 3, 8]))
            best = twin.list_decode(llrs[0], free, u[0], size)[0][1]
            cases.append((free, u, llrs, single, size, best))
    return cases


def test_decoders_match_their_twins(simd, twin_cases):
    for free, u, llrs, single, size, best in twin_cases:
        bits, ok = PolarDecoder(free).decode(llrs, u)
        assert list(zip(bits.tolist(), ok, strict=True)) == single
        assert PolarDecoder(free, size).decode(llrs, u).bits[0].tolist() == best


@given(st.integers(1, 5), st.floats(0, 1), st.integers(1, 6), st.integers(0, 2**32))
def test_any_frozen_set_and_values(levels, share, size, seed):
    rng = np.random.default_rng(seed)
    free, values = rng.random(2**levels) < share, random_bits(1, 2**levels, rng)[0]
    llrs = rng.normal(size=(1, 2**levels)).astype(np.float32)
    bits = PolarDecoder(free, size).decode(llrs, values).bits
    assert bits[0].tolist() == twin.list_decode(llrs[0], free, values, size)[0][1]


@pytest.mark.parametrize("length, count", [(4, 2), (8, 5), (16, 5), (32, 8)])
def test_a_full_list_is_maximum_likelihood(simd, rng, length, count):
    free = rng.permutation(length) < count
    candidates = np.repeat(random_bits(1, length, rng), 2**count, axis=0)
    candidates[:, free] = list(itertools.product((0, 1), repeat=count))
    llrs = rng.integers(-9, 10, size=(50, length))
    scores = llrs @ twin.transform(candidates).T
    bits, ok = PolarDecoder(free, 2**count).decode(llrs, candidates[0])
    assert np.array_equal((llrs * twin.transform(bits)).sum(axis=1), scores.max(axis=1))
    assert np.array_equal(ok, (scores == scores.max(axis=1, keepdims=True)).sum(axis=1) == 1)
    assert np.array_equal(bits[ok], candidates[scores.argmax(axis=1)][ok])


def race_gr_fec(rng, size):
    """LLRs, then u as sent, as we decode it, and as gr-fec does."""
    free = twin.best_positions(256, 128, 0.4)
    u = random_bits(60, 256, rng) * free
    llrs = noisy(polar_transform(u), 0.9, rng)
    code = (256, 128, np.flatnonzero(~free).tolist(), [0] * 128)
    peer = (
        fec.polar_decoder_sc_list.make(size, *code)
        if size > 1
        else fec.polar_decoder_sc.make(*code)
    )
    reversal = np.arange(256).reshape([2] * 8).T.ravel()
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_f(llrs[:, reversal].ravel()), fec.decoder(peer, 4, 1), sink)
    graph.run()
    theirs = np.zeros_like(u)
    theirs[:, free] = np.reshape(sink.data(), (60, 128))
    return llrs, u, PolarDecoder(free, size).decode(llrs).bits, theirs


def test_sc_decides_as_gr_fec_does(rng):
    _, sent, ours, theirs = race_gr_fec(rng, 1)
    assert np.array_equal(ours, theirs) and (ours != sent).any()


def test_a_list_finds_words_as_likely_as_gr_fec_does(rng):
    # The words differ at times, as gr-fec's is not always the best path of the list.
    llrs, sent, *decoded = race_gr_fec(rng, 8)
    ours, theirs = ((llrs * polar_transform(u)).sum(axis=1) for u in decoded)
    assert (ours >= theirs).all()
    ours, theirs = ((u != sent).any(axis=1).sum() for u in decoded)
    assert 0 < ours <= theirs


def test_erasures_are_decoded_exactly_and_ok_means_right(simd, rng):
    free = twin.best_positions(1024, 540, 0.4)
    u, erased = random_bits(200, 1024, rng), rng.random((200, 1024)) < 0.4
    llrs = erase(polar_transform(u), erased)
    solvable = ~(twin.erased_bits(erased) & free).any(axis=1)
    single, listed = (PolarDecoder(free, size).decode(llrs, u) for size in (1, 4))
    assert np.array_equal(single.ok, solvable)
    assert listed.ok[solvable].all() and 0 < solvable.sum() < listed.ok.sum() < 200
    for bits, ok in (single, listed):
        assert np.array_equal(bits[ok], u[ok])


@pytest.mark.parametrize("size", [1, 2])
def test_the_longest_code_loses_nothing(rng, size):
    u, erased = random_bits(1, 2**20, rng), rng.random((1, 2**20)) < 0.3
    free = ~twin.erased_bits(erased)[0]
    llrs = erase(polar_transform(u), erased)
    bits, ok = PolarDecoder(free, size).decode(llrs, u * ~free)
    assert ok.all() and np.array_equal(bits, u)
    free[np.flatnonzero(~free)[-1]] = True
    assert not PolarDecoder(free, size).decode(llrs, u).ok.any()


@pytest.mark.parametrize("size", [1, 8])
def test_scale_and_extreme_values(simd, rng, size):
    decoder = PolarDecoder(twin.best_positions(512, 256, 0.4), size)
    u = random_bits(8, 512, rng)
    words = polar_transform(u)
    llrs = noisy(words, 0.9, rng)
    for scale in (2.0**-90, 2.0**90):
        assert np.array_equal(decoder.decode(llrs * scale, u).bits, decoder.decode(llrs, u).bits)
    sizes = rng.choice([np.nan, np.inf, 1e300, 1e30, 1, 1e-20], size=u.shape)
    bits, ok = decoder.decode((2.0 * words - 1) * sizes, u)
    assert ok.all() and np.array_equal(bits, u)
    assert not decoder.decode([[0] * 512, [np.nan] * 512]).ok.any()
    contradictions = decoder.decode(np.where(random_bits(8, 512, rng), np.inf, -np.inf), u)
    assert np.array_equal(contradictions.bits[:, ~decoder.free], u[:, ~decoder.free])


@pytest.mark.parametrize("size", [1, 4])
def test_frames_and_threads_are_independent(rng, size):
    decoder = PolarDecoder(twin.best_positions(512, 256, 0.4), size)
    u = random_bits(32, 512, rng)
    llrs = noisy(polar_transform(u), 0.9, rng)
    llrs[::5] = np.nan
    with ThreadPoolExecutor(4) as pool:
        alone = list(pool.map(decoder.decode, llrs[:, None], u))
    for together, parts in zip(decoder.decode(llrs, u), zip(*alone, strict=True), strict=True):
        assert np.array_equal(together, np.concatenate(parts))
    assert decoder.decode(llrs[:0], u[:0]).bits.shape == (0, 512)


@pytest.mark.parametrize("crc_bits", [0, 8, 16, 24, 32])
def test_a_code_is_linear_and_decodes(rng, crc_bits):
    code = PolarCode(256, np.flatnonzero(twin.best_positions(256, 128, 0.4)), crc_bits, 4)
    a, b = random_bits(5, 128 - crc_bits, rng), random_bits(5, 128 - crc_bits, rng)
    assert np.array_equal(code.encode(a ^ b), code.encode(a) ^ code.encode(b))
    bits, ok = code.decode(FixedEvidence(noisy(code.encode(a), 0.5, rng)))
    assert ok.all() and np.array_equal(bits, a)
    assert not pickle.loads(pickle.dumps(code)).decode(FixedEvidence(np.zeros((1, 256)))).ok.any()


def test_the_16_bit_crc_is_the_standard_one():
    message = np.unpackbits(np.frombuffer(b"wiretap polar!", np.uint8))[None]
    u = polar_transform(PolarCode(128, np.arange(128), 16).encode(message))
    assert np.packbits(u[0, -16:]).tobytes() == binascii.crc_hqx(b"wiretap polar!", 0).to_bytes(2)


def test_a_crc_picks_from_the_list_and_flags_failures(simd, rng):
    information = np.flatnonzero(twin.best_positions(256, 144, 0.4))
    code = PolarCode(256, information, 16, 8)
    message = random_bits(300, 128, rng)
    evidence = FixedEvidence(noisy(code.encode(message), 0.85, rng))
    bits, ok = code.decode(evidence)
    assert np.array_equal(ok, (bits == message).all(axis=1)) and not ok.all()
    unaided = PolarCode(256, information, 0, 8).decode(evidence).bits[:, :128]
    assert ok.sum() > (unaided == message).all(axis=1).sum()


@pytest.mark.parametrize(
    "call",
    [
        lambda: polar_transform([0, 1]),
        lambda: polar_transform([[0, 1, 1]]),
        lambda: polar_transform([[0, 2]]),
        lambda: PolarDecoder([True]),
        lambda: PolarDecoder([0, 3]),
        lambda: PolarDecoder([0, 1], 0),
        lambda: PolarDecoder([0, 1], 2, [1, -1]),
        lambda: PolarDecoder(np.ones(2**20, bool), 64),
        lambda: PolarDecoder([0, 1]).decode([[1, 2, 3]]),
        lambda: PolarDecoder([0, 1]).decode([[1j, 2]]),
        lambda: PolarDecoder([0, 1]).decode([[1, 2]], [0, 2]),
        lambda: PolarDecoder([0, 1]).decode([[1, 2]], [[0, 1], [0, 1]]),
        lambda: PolarCode(12, [1]),
        lambda: PolarCode(2**40, [1]),
        lambda: PolarCode(8.0, [1]),
        lambda: PolarCode(8, []),
        lambda: PolarCode(8, [8]),
        lambda: PolarCode(8, [3, 2]),
        lambda: PolarCode(8, [3, 3]),
        lambda: PolarCode(8, range(8), 3),
        lambda: PolarCode(8, range(8), 8),
        lambda: PolarCode(8, [7], 0, 1000),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: _kernels.polar_transform(np.zeros((1, 0))),
        lambda: _kernels.polar_transform(np.zeros((1, 12))),
        lambda: _kernels.PolarDecoder([1] * 3, 1, []),
        lambda: _kernels.PolarDecoder([1] * 4, 257, []),
        lambda: _kernels.PolarDecoder([1] * 4, 1, [1]),
        lambda: _kernels.PolarDecoder([1] * 4, 1, []).decode(np.zeros((1, 2)), None),
        lambda: _kernels.PolarDecoder([1] * 4, 1, []).decode(np.zeros((2, 4)), np.zeros((1, 4))),
    ],
)
def test_the_bindings_check_shapes_themselves(call):
    with pytest.raises(ValueError):
        call()
