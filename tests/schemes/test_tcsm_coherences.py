"""Eve's attack and her audit, when her coherence is not Bob's."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio.wiretap import InputError, Mapper, _kernels, load_code, save_code, simulate
from gnuradio.wiretap.channels.fading import Fading, Rayleigh
from gnuradio.wiretap.channels.noise import Noise
from gnuradio.wiretap.core.statistics import binary_entropy
from gnuradio.wiretap.schemes.tcsm import leakage
from scipy.special import logsumexp
from support import all_words

CODE = load_code("tcsm-4")


def code_for(bob, antennas=4, limit=(), length=500):
    code = load_code(f"tcsm-{antennas}")
    mapper = Mapper(code.mapper.trellis, *limit)
    return replace(code, mapper=mapper, length=length, design=replace(code.design, bob=bob))


def gaussian(*shape, seed=1):
    return Noise(seed).gaussian(int(np.prod(shape))).reshape(shape)


@pytest.fixture
def quick(monkeypatch):
    """Audits with fewer blocks and shorter lists."""
    monkeypatch.setattr(leakage, "_WORK", 1 << 22)


def test_faded_likelihoods_equal_enumeration(simd, rng):
    sent, fading, samples = gaussian(19, 4), gaussian(3, 4, seed=2), gaussian(3, seed=3)
    antenna, kernel = rng.integers(4, size=(19, 4)), CODE.mapper.label_kernel
    _, transfer = _kernels.learn_gains(kernel, samples, sent, [], 0.8, fading, antenna)
    subset, point = np.divmod(CODE.mapper.trellis.labels(all_words(6)), 4)
    clean = sent[:, subset] * fading[np.arange(3), antenna[:, subset]] * 1j**point
    exact = -(np.abs(samples - clean) ** 2).sum(axis=2) / 0.8
    np.testing.assert_allclose(logsumexp(transfer[:, 0], 1), logsumexp(exact, 1), atol=1e-3)
    for bad in ((fading, antenna + 1), (fading, antenna - 1), (fading[:2], antenna), (fading,)):
        with pytest.raises(ValueError):
            _kernels.learn_gains(kernel, samples, sent, [], 0.8, *bad)


def test_learning_through_fading_ends_at_least_squares(simd, rng):
    truth, antenna = np.array([1, 0.5j + 2, -0.6 + 0.4j, 3 - 1j]), np.array([2, 0, 3, 1])
    subset, point = np.divmod(CODE.labels(rng.integers(2, size=(1, 998)))[0], 4)
    fading = gaussian(500, 4)
    known = fading[np.arange(500), antenna[subset]] * 1j**point
    samples = truth[subset] * known + 0.02 * gaussian(500, seed=2)
    start, kernel = truth + 0.05 * gaussian(1, 4), CODE.mapper.label_kernel
    found, _ = _kernels.learn_gains(kernel, samples, start, [0.02, 4e-4], 4e-4, fading, [antenna])
    best = np.linalg.lstsq(np.eye(4)[subset] * known[:, None], samples, rcond=None)[0]
    np.testing.assert_allclose(found[0], best, atol=5e-4)


def test_the_audits_recursion_equals_enumeration():
    trellis, metrics = CODE.mapper.trellis, -4 * np.abs(gaussian(4, 16, 1, 3))
    paths = trellis.labels(np.pad(all_words(6), ((0, 0), (0, 2))))
    listed, posterior = np.array([[1, 1, 1], [1, 0, 1]], bool), leakage.Posterior(trellis, 1)
    for t in range(4):
        if t % 2 == 0:
            posterior.begin_block(listed[None, t // 2])
        posterior.step(metrics[t], paths[37, t, None], np.array([t == 3]))
    blocks = np.exp(metrics[np.arange(4), paths, 0].reshape(-1, 2, 2, 3).sum(axis=2))
    chances = ((blocks * listed).sum(axis=2) / listed.sum(axis=1)).prod(axis=1)
    assert posterior.density[0] == pytest.approx(np.log(chances[37] / chances.mean()), abs=1e-4)


def known_mapping_bits(code, eve, frames=6000):
    """What Eve learns of a frame if she knows the mapping, by trying every message."""
    bob, noise, rng = code.design.bob, Noise(3), np.random.default_rng(4)
    paths = code.labels(all_words(code.secret_bits))
    once = Fading(4, replace(bob, coherence=1), replace(eve, coherence=1), rng)
    state, own = once.take(frames)
    if bob.pilots:
        state = bob.estimate(bob.sound(state, noise))
    active = code.mapper.active(state)
    state, own = state[active], own[active, None]
    if eve.coherence == 1:
        own = gaussian(len(state), code.length, 4)
    sent = code.mapper.map(np.tile(np.arange(16), len(state)), np.repeat(state, 16, axis=0))
    clean = (sent.reshape(-1, 16, 4)[:, paths] * own[:, None]).sum(axis=3)
    told = np.arange(len(state)), rng.integers(len(paths), size=len(state))
    samples = eve.add_noise(clean[told], noise)
    metrics = -(np.abs(samples[:, None] - clean) ** 2).sum(axis=2) / eve.noise_variance
    return code.secret_bits + np.mean(metrics[told] - logsumexp(metrics, axis=1)) / np.log(2)


@pytest.mark.parametrize(
    ("bob", "eve", "limit"),
    [
        (Rayleigh(20, 65536), Rayleigh(0, 1), ()),
        (Rayleigh(20, 3000), Rayleigh(0, 3000, correlation=0.95), ()),
        (Rayleigh(-5, 65536, pilots=1), Rayleigh(-5, 1), ()),
        (Rayleigh(20, 65536), Rayleigh(0, 65536), (1,)),
        (Rayleigh(20, 65536), Rayleigh(0, 1), (3, True)),
        # All but one block in 20 reaches into other frames, from which Eve may learn it.
        (Rayleigh(20, 60), Rayleigh(0, 1), ()),
    ],
)
def test_the_audit_of_a_tiny_frame_is_just_above_brute_force(bob, eve, limit, monkeypatch):
    monkeypatch.setattr(leakage, "_WORK", 1 << 23)
    code = code_for(bob, limit=limit, length=3)
    exact = known_mapping_bits(code, eve)
    assert exact - 0.03 < code.audit(eve).leakage_bits.value < exact + 0.25


@pytest.mark.parametrize(
    ("bob", "eve", "options", "ber"),
    [
        (Rayleigh(20, 50), Rayleigh(20, 1), {}, 0.011),
        (Rayleigh(20, 37), Rayleigh(20, 50), {"antennas": 2}, 0.1),
        (Rayleigh(20, 50), Rayleigh(10, 7), {"antennas": 2}, 0.15),
        (Rayleigh(20, 65536), Rayleigh(5, 1), {}, 0.3),
        (Rayleigh(20, 700, pilots=2), Rayleigh(100, 3), {"limit": (4,)}, 0.011),
        (Rayleigh(20, 125), Rayleigh(15, 2), {"limit": (4, True)}, 0.05),
        (Rayleigh(20, 1000), Rayleigh(30, 1), {"antennas": 8}, 0.1),
    ],
)
def test_the_audit_allows_for_what_the_attack_reads(bob, eve, options, ber, quick):
    code = code_for(bob, **options)
    measured = simulate(code, bob, eve, frames=2, seed=1).eve.ber
    assert measured <= ber
    least = code.secret_bits * (1 - binary_entropy(measured))
    assert code.audit(eve).leakage_bits.value >= least


def test_bobs_coherence_sets_the_rates_and_the_report(quick):
    eve = Rayleigh(10, 1)
    slow, fast = (CODE.rates(Rayleigh(20, each), eve, seed=1).eve.value for each in (50, 1))
    assert slow > 1.85 and fast < 1.3
    assert code_for(Rayleigh(20, 7)).audit(eve).to_json()["bob_coherence"] == 7
    with pytest.raises(InputError, match="one coherence, not 50 and 1"):
        CODE.audit(Rayleigh(20, 1, correlation=0.5))
    with pytest.raises(InputError, match="silent nearly always"):
        code_for(Rayleigh(-40, 500, pilots=1), limit=(4, True)).audit(eve)


@pytest.mark.parametrize(("bob", "eve"), [(1, 65536), (3, 2), (65536, 65536)])
def test_the_audit_rises_with_eves_snr_to_the_whole_message(bob, eve, quick):
    code = code_for(Rayleigh(20, bob))
    bits = [code.audit(Rayleigh(snr, eve)).leakage_bits.value for snr in (-100, 0, 40, 100)]
    assert bits == sorted(bits) and bits[0] < 20 and bits[-1] == 998


def test_a_slow_bob_loses_the_message_to_a_fast_eve(cli, quick):
    line = "audit", "tcsm-4", "--eve", "rayleigh:snr=20:coherence=1", "--json"
    slow, fast = cli(*line).json, cli(*line, "--bob", "rayleigh:snr=20").json
    assert slow["leakage_bits"]["value"] > 990 and slow["grade"] == "lost"
    assert fast["bob_coherence"] == 1 and fast["eve_information_rate"] < 1.8
    assert cli("rates", "--code", *line[1:], "--seed", "1").json["eve"]["value"] > 1.98


def test_long_blocks_are_not_cut_short():
    # Lists of channels for each 256 symbols would hide the mapping, and give a limit of 11.5 bits.
    channel = Rayleigh(-20, 65536)
    report = CODE.heard_by(Rayleigh(20, 65536)).audit(channel)
    assert 16 < report.leakage_bits.value < 30
    assert report.grade == "unproved" and report.meets_target is False
    assert "no secrecy proof" in report.warning


def test_a_kept_report_serves_only_the_bob_it_was_made_for(quick, tmp_path):
    save_code(CODE.heard_by(Rayleigh(20, 1)).knowing(Rayleigh(10, 1)), tmp_path / "c")
    fast = load_code(tmp_path / "c")
    kept = fast.design.report
    assert fast.report() is kept and fast.heard_by(Rayleigh(3, 1)).report() is kept
    slow = fast.heard_by(Rayleigh(20, 50)).report()
    assert kept.leakage_bits.value < 800 < 950 < slow.leakage_bits.value
    sounded = fast.heard_by(Rayleigh(0, 1, pilots=1)).knowing(None)
    assert sounded.report() is sounded.design.report
    assert sounded.report().extra("estimate_error") == 0.5
    for bob in (Rayleigh(0, 1), Rayleigh(0, 1, pilots=2), Rayleigh(5, 1, pilots=1)):
        assert sounded.heard_by(bob).report() is not sounded.design.report


@pytest.mark.parametrize(
    ("bob", "eve", "holds"),
    [
        (Rayleigh(20, 50), 50, True),
        (Rayleigh(5, 256), 256, True),
        (Rayleigh(20, 257), 257, False),
        (Rayleigh(20, 50), 1, False),
        (Rayleigh(20, 1), 50, False),
        (Rayleigh(20, 50, pilots=1), 50, False),
    ],
)
def test_a_released_report_holds_only_for_one_short_coherence(bob, eve, holds, tmp_path):
    released = replace(CODE.design.report, eve=Rayleigh(20, eve))
    assert released.extra("bob_coherence") is None
    design = replace(CODE.design, bob=bob, eve=released.eve, report=released)
    save_code(replace(CODE, design=design), tmp_path / "c")
    assert (load_code(tmp_path / "c").design.report is not None) == holds


@pytest.mark.parametrize(("bob", "eve", "skipped"), [(50, 1, 17), (130, 40, 99), (4000, 1, 3300)])
def test_eve_finds_bobs_blocks_in_a_stream_cut_anywhere(bob, eve, skipped, rng):
    code, eve = code_for(Rayleigh(20, bob)), Rayleigh(25, eve)
    state, own = (
        each[skipped:] for each in Fading(4, code.design.bob, eve, 1).take(skipped + 1000)
    )
    secret = rng.integers(2, size=(2, 998))
    samples = eve.receive(code.mapper.map(code.labels(secret).ravel(), state), own, Noise(2))
    samples[700], own[800] = np.nan, np.inf
    assert np.mean(code.eavesdrop(samples.reshape(2, -1), eve, own).bits != secret) < 0.011
