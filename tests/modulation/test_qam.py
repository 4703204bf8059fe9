"""QAM and many carriers: the kernel, the moments, and the bound against the truth."""

import numpy as np
import pytest
from gnuradio.wiretap import (
    Design,
    HashedCode,
    LdpcCode,
    Ofdm,
    ParityChecks,
    Qam,
    _kernels,
    parse_channel,
    parse_eves,
)
from gnuradio.wiretap.channels import Isi
from gnuradio.wiretap.modulation import constellation
from gnuradio.wiretap.modulation.ofdm_bound import _EDGE_SLOPES, _edge_moments
from gnuradio.wiretap.schemes.isi import paper
from gnuradio.wiretap.secrecy import hashing
from gnuradio.wiretap.secrecy.toeplitz import ToeplitzHash
from gnuradio.wiretap.secrecy.water_filling import secrecy_capacity
from members import random_member
from scipy import integrate, linalg, special, stats
from support import all_words
from twins import pam
from twins.secrecy import distance_of, true_densities

DEPTHS = constellation.DEPTHS


@pytest.mark.parametrize("depth", DEPTHS)
def test_the_demapper_equals_its_twin(depth, simd, rng):
    values = rng.normal(size=(1, 1003)).astype("f4") * 2**depth
    precision = (10 ** rng.uniform(-3, 3, values.shape)).astype("f4")
    wanted = pam.llrs(values[0].astype(float), precision[0].astype(float), depth)
    assert np.allclose(_kernels.pam_llrs(values, precision, depth)[0], wanted.ravel(), 2e-4, 2e-4)
    wild = np.float32([[np.nan, np.inf, -1e30, 1e7, 1, 1]]), np.float32([[1, 1, 1, 1, np.nan, 0]])
    assert not _kernels.pam_llrs(*wild, depth).any()


@pytest.mark.parametrize("depth", DEPTHS)
def test_points_are_gray_coded_with_unit_energy(depth):
    bits = all_words(2 * depth)
    points = Qam(4**depth, 1).modulate(bits)[:, 0]
    near = np.isclose(np.abs(points[:, None] - points), 2 * constellation.unit(depth), 1e-4)
    assert np.mean(np.abs(points) ** 2) == pytest.approx(1, 1e-5)
    assert ((bits[:, None] != bits).sum(axis=2)[near] == 1).all()
    llrs = Qam(4**depth, 1).detect(1j * points[:, None], Isi(60, (1j,))).llrs(np.arange(len(bits)))
    assert ((llrs > 0) == bits).all()


@pytest.mark.parametrize(("depth", "snr"), [(1, 0.1), (1, 16), (2, 80), (3, 10), (4, 2000)])
@pytest.mark.parametrize("slope", [0.01, 2.0])
def test_moments_lie_just_above_adaptive_quadrature(depth, snr, slope):
    levels = np.arange(1 - 2**depth, 2**depth, 2) * constellation.unit(depth) * np.sqrt(2 * snr)

    def integrand(z):
        chances = stats.norm.pdf(z - levels)
        return np.mean(chances * (chances / chances.mean()) ** slope)

    truth = integrate.quad(
        integrand, levels[0] - 12, levels[-1] + 12, points=levels, epsabs=1e-13, limit=400
    )
    ours = constellation.log_moments(depth, np.array([snr]), np.array([slope]))[0, 0]
    assert 0 < ours - 2 * np.log(truth[0]) < 3e-7 * slope


@pytest.mark.parametrize(
    ("points", "bob", "eve", "limit", "spent"),
    [(4, 4, -4, 1.589, 0.735), (16, 10, 0, 3.164, 1.299), (256, 20, 10, 6.257, 3.628)],
)
def test_recomputed_limits(points, bob, eve, limit, spent):
    qam, pair = Qam(points, 1024), [parse_channel(f"awgn:snr={snr}") for snr in (bob, eve)]
    assert qam.rates(*pair).bob.value == pytest.approx(limit, abs=1e-3)
    assert hashing.bits_for(qam.density(pair[1]), 1e-9) / 1024 == pytest.approx(spent, abs=2e-3)


def test_the_secrecy_capacity():
    assert secrecy_capacity(paper.BOB, paper.EVE) == pytest.approx(0.216, abs=1e-3)
    assert secrecy_capacity(Isi(10, (1,)), Isi(0, (1,))) == pytest.approx(np.log2(11 / 2))


TINY = {
    "qam": Qam(16, 3),
    "prefix": Ofdm([1, 0, 2], [1.2, 0, 1.8], 2, 2),
    "short prefix": Ofdm([1, 1, 0, 1], [1, 2, 0, 1], 1, 2),
}


@pytest.mark.parametrize("name", TINY)
@pytest.mark.parametrize(
    "text", ["isi:snr=-14:taps=0.7,-0.7", "isi:snr=-16:taps=0.8,0.3j,0,-0.3:tolerance=0.03"]
)
def test_the_true_distance_is_within_the_bound_and_needs_the_random_bits(name, text, rng):
    """The linear code is all 12-bit words, and 2 bits are secret. Eve gets every sample."""
    modulator, member = TINY[name], random_member(text, rng)
    linear = LdpcCode(ParityChecks.of([[0] * 12 + [1]]), np.arange(12), np.arange(12))
    convolution = linalg.convolution_matrix(np.array(member.taps), modulator.symbols)
    heard = modulator.modulate(all_words(12)) @ convolution.T * 10 ** (member.snr / 20)
    code = HashedCode(
        linear,
        np.zeros(12),
        modulator,
        ToeplitzHash.draw(2, 10, rng),
        0.1,
        design=Design(text, text),
    )
    bound = code.audit(margin=False).distance
    truths = []
    for _ in range(3):
        code = code.reseeded(rng)
        words = (
            code.codewords(np.zeros((1024, 2), np.uint8), all_words(10)) @ 2 ** np.arange(12)[::-1]
        )
        truths.append(
            (distance_of(heard, words, 200, rng), distance_of(heard, words[:1], 200, rng))
        )
    protected, bare = np.mean(truths, axis=0)
    assert bound.kind == "bound" and protected < bound.value < bare
    density = modulator.density(parse_eves(text).covers[0])
    assert true_densities(heard, 500, rng).mean() < density.mean.value


def test_an_eve_who_is_deaf_on_every_used_carrier_still_hears_the_edges(rng):
    modulator, eve = Ofdm([1, 0], [2, 0], 1, 5), Isi(10, (0.7, -0.7))
    heard = modulator.modulate(all_words(10)) @ linalg.convolution_matrix(np.array(eve.taps), 15).T
    truth = true_densities(heard * 10**0.5, 300, rng).mean()
    assert modulator.snrs(eve).max() < 1e-20 and 5 < truth < modulator.density(eve).mean.value


def test_the_edges_moment_lies_above_simulation(rng):
    modulator, gain = Ofdm([1] * 6 + [0] * 2, [4 / 3] * 6 + [0] * 2, 2), 0.5
    edge = np.sqrt(gain) * modulator.modulate(all_words(12))[:, [0, 1, 8, 9]]
    samples = true_densities(edge, 1500, rng) * np.log(2)
    for slope, bound in zip(
        _EDGE_SLOPES[:35], _edge_moments(4, gain, modulator.powers), strict=False
    ):
        assert special.logsumexp(slope * samples, b=1 / len(samples)) < bound


def test_carriers_undo_a_plain_convolution_of_many_taps(rng):
    depths = rng.integers(5, size=1000)
    modulator = Ofdm(depths, 1.0 * (depths > 0), 255, 2)
    taps = np.append(1, rng.normal(size=255) / 80)
    bits = rng.integers(2, size=(3, modulator.bits))
    symbols = modulator.modulate(bits)
    samples = np.convolve(symbols.ravel(), taps)[: symbols.size].reshape(3, -1)
    assert np.allclose(Isi(100, tuple(taps)).transmit(symbols), samples, atol=1e-3)
    assert ((modulator.detect(samples, Isi(60, tuple(taps))).llrs(np.arange(3)) > 0) == bits).all()
    assert np.mean(np.abs(symbols) ** 2) == pytest.approx(modulator.powers.mean(), rel=0.05)


def test_an_eve_who_could_hear_the_rounding_is_given_every_bit():
    modulator = Ofdm([1] * 8 + [0] * 56, [8] * 8 + [0] * 56, 1)
    assert modulator.density(Isi(90, (1e5, -1e5))).mean.value == modulator.bits
