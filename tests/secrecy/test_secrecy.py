import numpy as np
import pytest
from gnuradio.wiretap import (
    Design,
    Figure,
    HashedCode,
    InputError,
    Modulator,
    load_code,
    parse_channel,
)
from gnuradio.wiretap.channels import Isi
from gnuradio.wiretap.core.statistics import rate_upper_limit
from gnuradio.wiretap.schemes.isi import paper
from gnuradio.wiretap.secrecy import hashing
from gnuradio.wiretap.secrecy.fano import best_leakage_bound
from gnuradio.wiretap.secrecy.toeplitz import ToeplitzHash
from gnuradio.wiretap.trellis import Superchannel
from hypothesis import given, strategies as st
from scipy import linalg, stats
from support import regular_ldpc, small_hashed


@given(st.integers(0, 999), st.integers(1, 300), st.integers(1, 300))
def test_hash_equals_the_dense_toeplitz_product(seed, outputs, inputs):
    rng = np.random.default_rng(seed)
    hashed, bits = ToeplitzHash.draw(outputs, inputs, rng), rng.integers(2, size=(3, inputs))
    matrix = linalg.toeplitz(hashed.diagonals[inputs - 1 :], hashed.diagonals[inputs - 1 :: -1])
    assert (hashed(bits) == (bits @ matrix.T + hashed.pad) % 2).all()


def test_hash_is_exact_at_the_largest_sums():
    size = 2**20 + 1
    hashed = ToeplitzHash(np.ones(2 * size - 1, int), np.zeros(size, int))
    assert hashed(np.ones((1, size), np.uint8)).all()


def test_the_erasure_check_comes_out_exactly():
    density = Modulator.bpsk(16384).best_density(parse_channel("bec:0.6"))
    assert hashing.random_bits_needed(density, 1e-9) == 6996
    assert hashing.distance(density, 6996) <= 1e-9 < hashing.distance(density, 6995)


@pytest.mark.parametrize("text", ["bsc:0.2", "awgn:snr=-6", "dmc:zero=0.6,0.3,0.1:one=0.2,0.3,0.5"])
def test_proved_tails_hold_against_simulation(text, rng):
    channel, signs = parse_channel(text), rng.choice([-1, 1], (20_000, 100))
    llrs = channel.llrs(channel.transmit(signs, rng)).astype(float)
    sums = np.sort((1 - np.logaddexp(0, -signs * llrs) / np.log(2)).sum(axis=1))
    density = Modulator.bpsk(100).best_density(channel)
    exceeding = len(sums) - np.searchsorted(sums, density.thresholds + 1e-3)
    tails = np.exp(density.log_tails)
    assert (exceeding <= stats.binom.isf(1e-6, len(sums), tails)).all()
    assert exceeding[np.argmax(tails < 0.1)] > 0.005 * len(sums)


def test_the_estimate_on_one_tap_is_just_above_the_proved_awgn_figure():
    needed = [
        hashing.random_bits_needed(Modulator.bpsk(8000).best_density(channel, seed=1), 1e-9)
        for channel in (parse_channel("awgn:snr=-6"), Isi(-6, [1]))
    ]
    assert needed[0] <= needed[1] <= 1.02 * needed[0]


def test_sub_block_tails_hold_against_whole_frames(rng):
    modulator = Modulator(paper.trellis_code(), 1536)
    superchannel = Superchannel.of(modulator.code, paper.EVE)
    frames = superchannel.simulate(1500, 1536, rng)
    whole = np.sort(superchannel.information_density(*frames, known_start=True))
    density = modulator.best_density(paper.EVE, seed=1)
    exceeding = len(whole) - np.searchsorted(whole, density.thresholds)
    assert (exceeding <= stats.binom.isf(1e-6, len(whole), np.exp(density.log_tails))).all()


def test_the_reference_pair_needs_about_9200_random_bits():
    density = Modulator(paper.trellis_code(), 25000).best_density(paper.EVE, seed=3)
    assert 9150 < hashing.random_bits_needed(density, 1e-9) < 9350


def test_the_largest_secret_size_is_chosen(rng):
    design = Design("bec:0.3", "bec:0.8")
    code = HashedCode.around(regular_ldpc(2000, 1000, rng), design, target=1e-6)
    density = code.modulator.best_density(design.eve)
    assert code.report().distance.value <= 1e-6 < hashing.distance(density, code.random_bits - 1)
    assert code.report().distance.kind == code.report().leakage_bits.kind == "bound"


@pytest.mark.parametrize(("eve", "cure"), [("bec:0.55", "longer frame"), ("bec:0.4", "worse one")])
def test_when_nothing_fits_it_says_what_would_help(eve, cure, rng):
    with pytest.raises(InputError, match=f"no secret bit fits.*{cure}"):
        HashedCode.around(regular_ldpc(400, 200, rng), Design("bec:0.1", eve))


def test_a_stronger_eve_loses_secrecy():
    report = load_code().report(Isi(-3.01, paper.EVE.taps))
    assert "Secrecy is lost" in report.verdict and report.meets_target is False
    assert report.distance.value == 1 and report.leakage_bits.value == report.secret_bits


def test_a_new_seed_changes_the_code_but_not_its_report(rng):
    old = small_hashed()
    new, secret = old.reseeded(), rng.integers(2, size=(1, old.secret_bits))
    for before, after in ((old.coset, new.coset), (old.hash.diagonals, new.hash.diagonals)):
        assert 0.4 < (before != after).mean() < 0.6
    samples = new.design.bob.transmit(new.encode(secret), rng)
    assert (new.decode(samples).bits == secret).all() and not old.decode(samples).ok.any()
    assert new.audit() == old.audit()


def test_totals_grow_with_the_frames_and_are_capped():
    report = small_hashed().report()
    assert report.over(1000)[1].value == pytest.approx(1000 * report.distance.value)
    leakage, distance = report.over(10**30)
    assert distance.value == 1 and leakage.value <= 10**30 * report.secret_bits


def test_the_confidence_limit_is_clopper_pearson():
    assert rate_upper_limit(0, 300, 0.05) == pytest.approx(1 - 0.05 ** (1 / 300))
    assert stats.binom.cdf(7, 50, rate_upper_limit(7, 50, 0.01)) == pytest.approx(0.01)


def test_the_search_reveals_just_enough_to_frank():
    def frank(revealed, frames):
        return frames if revealed < 1200 else 0

    bound = best_leakage_bound(8000, 4000, 8000, frank, frames=400, risk=1e-3)
    assert 1200 <= bound.revealed <= 1280
    hidden = (8000 - bound.revealed) * 1e-3 ** (1 / 400)
    assert bound.bits == pytest.approx(8000 - hidden + 1)
    assert best_leakage_bound(8000, 1000, 8000, frank, frames=400, risk=1e-3) is None


def test_limits_are_rounded_up_and_a_lax_target_is_not_called_strong(rng):
    assert str(Figure(1.2349e-9, "bound")) == "at most 1.24e-09 (proved bound)"
    assert str(Figure(4010.2, "bound")) == "at most 4,011 (proved bound)"
    lax = HashedCode.around(regular_ldpc(400, 200, rng), Design("bec:0.1", "bec:0.8"), target=0.1)
    assert "lax" in lax.report().verdict and "Strongly" not in lax.report().verdict
