"""The paper's per-symbol silence rule."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap.channels.fading import Rayleigh
from gnuradio.wiretap.channels.noise import Noise
from gnuradio.wiretap.modulation.steering import Steerer
from gnuradio.wiretap.schemes.tcsm import leakage
from gnuradio.wiretap.schemes.tcsm.waiting_leakage import DuePosterior, silence_information
from scipy import stats
from support import all_words

BASE = wiretap.load_code("tcsm-4").attacked_by("naive")
TRELLIS = BASE.mapper.trellis
ENERGIES = np.abs(TRELLIS.base_points) ** 2
RANKS = np.array([0, 1, 3, 2])


def waiting(limit, length=500):
    return replace(BASE, mapper=wiretap.WaitingMapper(TRELLIS, limit), length=length)


def chances(limit):
    """That each subset can be sent: at most its rank of the four gains are too weak for it."""
    return stats.binom.cdf(RANKS, 4, -np.expm1(-ENERGIES / limit))


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(leakage, "_WORK", 1 << 24)


def test_each_symbol_waits_for_its_own_antenna_however_the_stream_is_cut(rng):
    state = np.repeat(Noise(1).gaussian(4000).reshape(-1, 4), 3, axis=0)
    labels, due, expected = rng.integers(16, size=300), 0, []
    for gains in state:
        if due < len(labels):
            subset = labels[due] // 4
            fits = ENERGIES[subset] / np.sort(np.abs(gains) ** 2)[RANKS[subset]] <= 2
            expected.append(TRELLIS.points[labels[due]] * fits)
            due += fits
    alice = Steerer(waiting(2).mapper)
    alice.tell(state)
    pieces = np.split(TRELLIS.points[labels].astype(np.complex64), [0, 1, 50, 51])
    sent = np.vstack([alice.radiate(piece) for piece in pieces])
    np.testing.assert_allclose((sent * state[: len(sent)]).sum(axis=1), expected, atol=1e-5)
    assert (np.abs(sent) ** 2).max() <= 2 and len(sent) > 400


def test_the_silences_tell_what_their_exact_law_says():
    code, waits = waiting(2, length=3), np.array(list(itertools.product(range(30), repeat=3)))
    sent = chances(2)[code.labels(all_words(4)) // 4][:, None]
    law = (sent * (1 - sent) ** waits).prod(axis=2)
    exact = np.sum(law * np.log2(law / law.mean(axis=0))) / 16
    report = code.heard_by(Rayleigh(20)).audit(Rayleigh(-100))
    assert exact < report.extra("silence_leakage_bits") < exact + 0.15
    # An Eve who can read no sample learns just that.
    assert report.leakage_bits.value == pytest.approx(
        report.extra("silence_leakage_bits"), abs=0.01
    )
    assert "times of the silences" in report.verdict and report.meets_target is False


@pytest.mark.parametrize("limit", [2, 10])
def test_the_share_of_slots_used_is_that_of_geometric_waits(limit):
    share = silence_information(waiting(limit).mapper, 500, Rayleigh(20), Rayleigh(0), 1)[2]
    assert share == pytest.approx(1 / np.mean(1 / chances(limit)), abs=0.015)
    assert np.mean(chances(limit)) == pytest.approx(
        wiretap.tcsm_power.silent_rate(TRELLIS, limit) / 2
    )


def test_the_recursion_equals_enumeration(rng):
    sent, ends = np.array([1, 0, 0, 1, 1, 0, 1], bool), np.array([0, 1, 1, 0, 0, 1, 1], bool)
    likelihoods, due = rng.random((7, 1, 3, 16), np.float32), np.cumsum(sent) - sent
    # One symbol to draw the first state, three free ones and one of the tail.
    paths = TRELLIS.labels(np.pad(all_words(8), ((0, 0), (0, 2))))[:, 1:]
    posterior = DuePosterior(TRELLIS, 3, np.array([False]))
    for t in range(7):
        in_tail = np.array([due[t] + sent[t] == 3])
        posterior.step(likelihoods[t], paths[77, due[t], None], sent[t, None], in_tail)
        posterior.end_blocks(ends[t, None])
    each = likelihoods[np.arange(7), 0, :, paths[:, due]]
    law = np.multiply.reduceat(each, [0, 2, 3, 6], axis=1).mean(axis=2).prod(axis=1)
    assert posterior.past[0] == pytest.approx(np.log(law[77] / law.mean()), abs=1e-4)


@pytest.mark.parametrize("eve", [Rayleigh(0, 1), Rayleigh(0, 200, correlation=0.9)])
def test_with_no_silences_the_audit_is_the_ordinary_one(eve):
    bob = Rayleigh(20, 200)
    found = silence_information(waiting(1e12).mapper, 500, bob, eve, 1)
    usual = leakage.eve_information(BASE.mapper, 500, bob, eve, 1).rate
    assert found.total.rate.value == pytest.approx(usual.value, abs=0.05)
    assert abs(found.timing.rate.value) < 1e-4 and found.active_share == 1


@pytest.mark.parametrize("bob", ["snr=26", "snr=26:coherence=50", "snr=32:coherence=9:pilots=10"])
def test_bob_finds_the_silences(bob):
    assert wiretap.simulate(waiting(4), f"rayleigh:{bob}", frames=60, seed=1).bob.fer == 0


def test_a_mistaken_silence_costs_only_its_frame():
    assert 0.02 < wiretap.simulate(waiting(10), Rayleigh(16), frames=128, seed=1).bob.fer < 0.25


def test_a_symbol_that_a_radio_lost_still_takes_its_slot():
    symbols = np.array([0, np.nan, np.inf], np.complex64)
    mapper, state = waiting(10).mapper, np.ones((3, 4), np.complex64)
    assert mapper.used(mapper.steer(symbols, state), state).all()
