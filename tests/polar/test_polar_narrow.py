"""The 8-bit decoder, and the small kernels around the decoders."""

import numpy as np
import pytest
from gnuradio.wiretap import InputError, InputLaw, _kernels, parse_channel
from gnuradio.wiretap.channels.noise import Noise
from gnuradio.wiretap.channels.reception import Reception
from gnuradio.wiretap.core.arrays import random_bits
from gnuradio.wiretap.polar.decoder import PolarDecoder, polar_transform
from gnuradio.wiretap.polar.narrow import NarrowDecoder
from gnuradio.wiretap.polar.places import Move, Places
from gnuradio.wiretap.polar.reception import BlockReceiver
from hypothesis import given, strategies as st
from twins import polar as twin


@pytest.fixture(scope="module")
def twin_cases():
    """70 frames fill more than the widest vector. The sizes run from many ties to saturation."""
    rng, cases = np.random.default_rng(1), []
    for length in (2, 16, 512, 1024):
        sets = [
            twin.best_positions(length, n, 0.4) for n in (0, 1, length // 2, length - 1, length)
        ]
        for free in (*sets, rng.random(length) < 0.5):
            u = random_bits(70, length, rng)
            samples = 2.0 * twin.transform(u) - 1 + rng.normal(size=u.shape) * rng.random((70, 1))
            llrs = np.clip(samples * np.geomspace(2, 200, 70)[:, None], -128, 127).astype(np.int8)
            cases.append((free, u, llrs, *twin.cancel_narrow(llrs, free, u)))
    return cases


def test_the_decoder_matches_its_twin(simd, twin_cases):
    tied = wrong = 0
    for free, u, llrs, expected, sure in twin_cases:
        bits, ok = NarrowDecoder(free).decode(llrs, u)
        # A guess may go either way, but never against a frozen value.
        assert np.array_equal(ok, sure) and np.array_equal(bits[ok], expected[ok])
        assert np.array_equal(bits[:, ~free], u[:, ~free])
        tied, wrong = tied + (~ok).sum(), wrong + (bits != u).any(axis=1)[ok].sum()
    assert tied > 50 and wrong > 50


def test_floats_are_rounded_and_a_frame_ignores_its_neighbours(simd, rng):
    decoder = NarrowDecoder(twin.best_positions(512, 256, 0.4))
    llrs = rng.normal(0, 12, size=(67, 512)).astype(np.float32)
    llrs[:, ::7] = rng.choice([np.nan, np.inf, -np.inf, 3e38, 0.25, -0.75], size=(67, 74))
    for values in (None, random_bits(1, 512, rng)[0]):
        bits, ok = decoder.decode(llrs, values)
        np.testing.assert_equal(decoder.decode(twin.quantise(llrs), values), (bits, ok))
        np.testing.assert_equal(decoder.decode(llrs[65:], values), (bits[65:], ok[65:]))
    assert decoder.decode(llrs[:0]).bits.shape == (0, 512)


def test_erasures_are_decoded_exactly(simd, rng):
    free = twin.best_positions(1024, 520, 0.4)
    u, erased = random_bits(200, 1024, rng), rng.random((200, 1024)) < 0.4
    solvable = ~(twin.erased_bits(erased) & free).any(axis=1)
    llrs = np.where(erased, 0, 100.0 * polar_transform(u) - 50)
    for bits, ok in (NarrowDecoder(free).decode(llrs, u), NarrowDecoder(free).fill_in(llrs, u)):
        assert np.array_equal(ok, solvable) and 0 < ok.sum() < 200
        assert np.array_equal(bits[ok], u[ok])


def test_a_receiver_of_erasures_gives_what_floats_give_even_when_it_fails(simd, rng):
    free, channel = twin.best_positions(1024, 480, 0.4), parse_channel("bec:0.42")
    u = random_bits(100, 1024, rng)
    samples = channel.transmit(2.0 * polar_transform(u) - 1, rng)
    samples[::2, ::40] *= -1
    floats = PolarDecoder(free).decode(channel.llrs(samples), u)
    narrow = NarrowDecoder(free).decode(channel.llrs(samples), u)
    assert (narrow.bits != floats.bits).any() and floats.ok.any()
    heard = Reception(samples, (channel,))
    np.testing.assert_equal(BlockReceiver(free, InputLaw()).decode(heard, u), floats)


def test_eight_bits_lose_under_a_twentieth_of_a_decibel(rng):
    free, u = twin.best_positions(4096, 2048, 0.45), random_bits(1, 4096, rng)
    symbols = np.tile(2 * polar_transform(u).astype(np.float32) - 1, (1500, 1))

    def lost(decoder, snr):
        channel = parse_channel(f"awgn:snr={snr}")
        bits, ok = decoder.decode(channel.llrs(channel.transmit(symbols, 1)), u[0])
        return ((bits != u).any(axis=1) | ~ok).sum()

    assert 100 < lost(NarrowDecoder(free), -1.25) < lost(PolarDecoder(free), -1.3)


@pytest.mark.parametrize(
    "arguments", [([[1, 2, 3]],), ([[1j, 2]],), (np.int8([1, 2]),), ([[1, 2]], [0, 2])]
)
def test_bad_input_is_refused(arguments):
    with pytest.raises(InputError):
        NarrowDecoder([0, 1]).decode(*arguments)


@given(st.integers(1, 300), st.integers(1, 60), st.integers(0, 999))
def test_bits_move_as_numpy_moves_them(width, run, seed):
    rng = np.random.default_rng(seed)
    mask, words = np.repeat(rng.random(width) < 0.5, run)[:width], random_bits(3, width, rng)
    assert np.array_equal(Places(mask).take(words), words[:, mask])
    assert np.array_equal(Places(mask).spread(words[:, mask]), words * mask)
    sources, moved = np.flatnonzero(mask), np.zeros_like(words)
    targets = (sources + seed) % width
    moved[:, targets] = words[:, sources]
    assert np.array_equal(Move(sources, targets, width)(words), moved)


def test_symbols_and_llrs_match_their_plain_forms(rng):
    odd = np.float32([np.nan, np.inf, -np.inf, 0, -0.0, 0.5, -0.5, 0.49, 1, -1, 9, -9, 8.9, 3e38])
    samples = rng.choice(odd, size=2002).view(np.complex64)
    real, bits = samples.real, random_bits(1, 1001, rng)[0]
    assert np.array_equal(_kernels.antipodal_symbols(bits), 2.0 * bits - 1)
    erased = np.where(bits, 0, np.where(real > 0, 1, -1)).astype(np.complex64)
    # As bytes: the sign of a zero would give an erased bit away.
    assert _kernels.erase_symbols(samples, bits).tobytes() == erased.tobytes()
    known = np.isfinite(real) & (abs(real) >= 0.5)
    assert np.array_equal(_kernels.sign_llrs(samples, -3), np.where(known, -3 * np.sign(real), 0))
    usable = (abs(real) < 9) & (abs(samples.imag) < 9)
    assert np.array_equal(_kernels.linear_llrs(samples, 2, 9), 2 * np.where(usable, real, 0))


def test_chances_are_those_of_numpys_generator():
    ours, plain = Noise(5), Noise(5)
    for count, chance in ((0, 0.5), (1, 0.5), (1001, 0.3), (64, 0), (64, 1), (5000, 0.999)):
        assert np.array_equal(ours.chances(count, chance), plain.uniform(count) < chance)
    assert ours.uniform(1) == plain.uniform(1)
    edge = Noise(6).uniform(1)[0]
    assert [Noise(6).chances(1, p)[0] for p in (edge, np.nextafter(edge, 1))] == [0, 1]


def test_quantising_rounds_saturates_and_erases():
    assert twin.quantise([-0.3, 1.0, 50.0, np.nan]).tolist() == [-2, 6, 127, 0]
