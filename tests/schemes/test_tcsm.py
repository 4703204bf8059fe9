from dataclasses import replace

import numpy as np
import pytest
from gnuradio.wiretap import (
    InputError,
    Mapper,
    TcsmCode,
    TcsmTrellis,
    _kernels,
    load_code,
    simulate,
    sm_tc_error_rate,
)
from gnuradio.wiretap.channels.fading import Fading, Rayleigh
from gnuradio.wiretap.channels.noise import Noise
from scipy.special import logsumexp
from support import all_words

CODE = load_code("tcsm-4")
NAIVE = CODE.attacked_by("naive")


def limited(limit, silence=False):
    return replace(NAIVE, mapper=Mapper(CODE.mapper.trellis, limit, silence))


def gains(slots, antennas=4, seed=1):
    return Noise(seed).gaussian(slots * antennas).reshape(slots, antennas)


def test_fading_holds_for_a_block_is_correlated_and_ignores_cuts():
    models = Rayleigh(0, 7), Rayleigh(0, 7, correlation=0.9)
    bob, eve = Fading(2, *models, seed=1).take(70_000)
    assert (bob[0] == bob[6]).all() and (bob[6] != bob[7]).all()
    assert np.mean(bob * eve.conj()) == pytest.approx(0.9, abs=0.02)
    assert np.var(eve) == pytest.approx(1, abs=0.02)
    cut = Fading(2, *models, seed=1)
    assert (np.vstack([cut.take(n)[1] for n in (3, 0, 4, 1, 92)]) == eve[:100]).all()


def test_the_estimate_has_the_minimum_mean_square_error():
    channel, truth = Rayleigh(-3, pilots=5), gains(50_000)
    error = np.var(channel.estimate(channel.sound(truth, Noise(2))) - truth)
    assert error == pytest.approx(1 / (1 + 5 / channel.noise_variance), rel=0.02)


@pytest.mark.parametrize(("antennas", "psk"), [(2, 4), (4, 4), (8, 4), (4, 8), (16, 2)])
def test_one_antenna_at_a_time_puts_the_target_point_at_bob(antennas, psk, rng):
    mapper, state = Mapper(TcsmTrellis.general(antennas, psk)), gains(500, antennas)
    labels = rng.integers(antennas * psk, size=500)
    sent = mapper.map(labels, state)
    assert ((sent != 0).sum(axis=1) == 1).all()
    np.testing.assert_allclose((sent * state).sum(axis=1), mapper.trellis.points[labels], atol=1e-5)
    assert np.abs(np.angle(mapper.pattern(state).compensation)).max() <= np.pi / psk + 1e-5


def test_antennas_are_ordered_as_in_the_paper():
    assert CODE.mapper.pattern(np.array([[4, 1, 3, 2]], "c8")).antenna.tolist() == [[1, 3, 0, 2]]


@pytest.mark.parametrize(
    ("antennas", "over_5", "clipped"), [(2, 0.115, 2.22), (4, 0.083, 1.98), (8, 0.051, 1.78)]
)
def test_the_mappers_power_is_the_reference_power(antennas, over_5, clipped, rng):
    trellis, state = TcsmTrellis.paper(antennas), gains(200_000, antennas)
    sent = Mapper(trellis, 10).map(rng.integers(4 * antennas, size=len(state)), state)
    power = (np.abs(sent) ** 2).sum(axis=1)
    assert power.max() < 10.0001 and power.mean() == pytest.approx(clipped, abs=0.02)
    assert (power > 5).mean() == pytest.approx(over_5, abs=0.003)


@pytest.mark.parametrize("options", [(), (10,), (10, True)])
@pytest.mark.parametrize("bad", [0, np.nan, np.inf, 1e-40, 3e38 + 3e38j])
def test_a_dead_antenna_puts_nothing_wild_on_the_air(options, bad):
    mapper, state = Mapper(CODE.mapper.trellis, *options), gains(32)
    state[:16, 2], state[16:] = bad, bad
    assert np.isfinite(mapper.map(np.arange(32) % 16, state)).all()
    assert mapper.active(state).any() != mapper.silence


@pytest.mark.parametrize(("snr", "ber"), [(6, 4.4e-2), (8, 1.3e-2), (10, 2.3e-3), (12, 2.3e-4)])
def test_bobs_reference_error_rates(snr, ber):
    frames = int(1.6 / ber) + 100
    point = simulate(NAIVE, f"rayleigh:snr={snr}:coherence=50", frames=frames, seed=1)
    assert point.bob.ber == pytest.approx(ber, rel=0.15)


@pytest.mark.parametrize("snr", [10, 16])
def test_bob_is_ahead_of_sm_tc_even_with_pilots_and_clipping(snr):
    exact = simulate(NAIVE, f"rayleigh:snr={snr}", frames=100, seed=1).bob.ber
    real = simulate(limited(10), f"rayleigh:snr={snr}:pilots=10", frames=100, seed=1).bob.ber
    assert exact < real < sm_tc_error_rate(CODE, f"rayleigh:snr={snr}", frames=100, seed=1) < 0.2


@pytest.mark.parametrize("bob", ["snr=20:coherence=7", "snr=25:coherence=50:pilots=10"])
def test_silence_loses_nothing_where_clipping_does(bob):
    bob = f"rayleigh:{bob}"
    assert simulate(limited(4, True), bob, frames=100, seed=1).bob.fer == 0
    assert simulate(limited(1), bob, frames=100, seed=1).bob.fer > 0.1


def test_the_share_of_silence_matches_its_formula_and_unhearable_silence_is_refused():
    code = limited(4, True)
    assert code.mapper.active(gains(100_000)).mean() == pytest.approx(code.active_share, abs=0.006)
    with pytest.raises(InputError, match="hear the silence"):
        simulate(code, "rayleigh:snr=10:coherence=2:pilots=10", frames=1)


def test_transfer_likelihoods_equal_enumeration(simd):
    mapper, candidates, samples = CODE.mapper, gains(19), Noise(5).gaussian(3)
    found, transfer = _kernels.learn_gains(mapper.label_kernel, samples, candidates, [], 0.8)
    subset, point = np.divmod(mapper.trellis.labels(all_words(6)), 4)
    exact = -(np.abs(samples - candidates[:, subset] * 1j**point) ** 2).sum(axis=2) / 0.8
    np.testing.assert_allclose(
        logsumexp(transfer[:, 0], axis=1), logsumexp(exact, axis=1), atol=1e-3
    )
    assert (found == candidates).all()


def test_learning_finds_the_gains_from_nearby(simd, rng):
    truth = np.array([1, 0.5j + 2, -0.3 + 0.2j, 3 - 1j])
    subset, point = np.divmod(CODE.mapper.trellis.labels(rng.integers(2, size=(1, 800)))[0], 4)
    samples = truth[subset] * 1j**point + 0.1 * Noise(1).gaussian(400)
    start = truth + 0.1 * gains(3)
    found, _ = _kernels.learn_gains(CODE.mapper.label_kernel, samples, start, [0.1, 0.01], 0.01)
    np.testing.assert_allclose(found, np.tile(truth, (3, 1)), atol=0.03)


def test_the_naive_eve_fails_and_the_blind_one_reads_the_message():
    assert 0.45 < simulate(NAIVE, frames=60, seed=1).eve.ber < 0.55
    assert simulate(CODE, frames=60, seed=1).eve.ber <= 0.10


def test_search_finds_an_uncompensated_pattern(rng):
    secret, own = rng.integers(2, size=(1, CODE.secret_bits)), np.repeat(gains(2), 250, axis=0)
    subset, point = np.divmod(CODE.labels(secret)[0], 4)
    samples = own[np.arange(500), np.array([2, 0, 3, 1])[subset]] * 1j ** (point + 1)
    for attack, reads in (("search", True), ("naive", False)):
        bits = CODE.attacked_by(attack).eavesdrop([samples], "rayleigh:snr=30", own).bits
        assert (bits == secret).all() == reads
    with pytest.raises(InputError, match="161,280"):
        load_code("tcsm-8").attacked_by("search")


def test_the_correlated_eve_gains_as_she_nears_bob():
    bers = [
        simulate(
            CODE, "rayleigh:snr=20", f"rayleigh:snr=20:correlation={near}", frames=20, seed=1
        ).eve.ber
        for near in (0.5, 0.99, 1)
    ]
    assert bers[0] > 0.3 > bers[1] > bers[2] == 0


def test_the_audit_says_that_slow_fading_gives_the_message_away():
    fast_bob = replace(CODE, design=replace(CODE.design, bob="rayleigh:snr=20:coherence=1"))
    slow, fast = CODE.report(), fast_bob.audit("rayleigh:snr=5:coherence=1")
    assert "no secrecy proof" in slow.verdict and "slow fading" in slow.verdict
    assert slow.meets_target is fast.meets_target is False
    assert (
        slow.to_json()["eve_information_rate"] > 1.8 > 0.5 > fast.to_json()["eve_information_rate"]
    )


def test_channels_and_codes_of_the_wrong_kind_are_refused():
    with pytest.raises(InputError, match="several antennas"):
        load_code().bob_channel("rayleigh:snr=3")
    with pytest.raises(InputError, match="like rayleigh"):
        CODE.bob_channel("awgn:snr=3")
    with pytest.raises(InputError, match="nearly always"):
        TcsmCode(Mapper(CODE.mapper.trellis, 0.1, True), 100, design=CODE.design)
