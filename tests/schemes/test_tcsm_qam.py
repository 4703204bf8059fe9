"""K-QAM at Alice."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap.channels.fading import Rayleigh
from gnuradio.wiretap.channels.noise import Noise
from gnuradio.wiretap.schemes.tcsm import alphabets, leakage
from scipy import optimize
from scipy.special import logsumexp
from support import all_words
from twins.spectrum import union_bound

TRELLIS = wiretap.TcsmTrellis.general(2, 16, qam=True)
CODE = replace(wiretap.load_code("tcsm-2"), mapper=wiretap.Mapper(TRELLIS), attack="naive")


def gaussian(*shape, seed=1):
    return Noise(seed).gaussian(int(np.prod(shape))).reshape(shape)


def spacing(bases):
    points = np.outer(bases, alphabets.qam_symbols(16)).ravel()
    return np.abs(points[:, None] - points)[np.triu_indices(len(points), 1)].min() / points.std()


@pytest.mark.parametrize(("antennas", "size"), [(2, 16), (4, 16), (2, 64)])
def test_each_antenna_sends_a_square_grid_and_bob_gets_the_target(antennas, size):
    trellis = wiretap.TcsmTrellis.general(antennas, size, qam=True)
    mapper, labels, side = wiretap.Mapper(trellis), np.arange(antennas * size), int(size**0.5)
    state = np.tile(gaussian(antennas), (len(labels), 1))
    sent = mapper.map(labels, state)
    np.testing.assert_allclose((sent * state).sum(axis=1), trellis.points, atol=1e-5)
    assert np.mean(np.abs(trellis.points) ** 2) == pytest.approx(1)
    antenna, _, compensation = (each[0] for each in mapper.pattern(state))
    levels = range(1 - side, side, 2)
    for stream, factor in zip(sent.T[antenna], compensation, strict=True):
        grid = stream[stream != 0] / factor * (2 * (size - 1) / 3) ** 0.5
        assert set(grid.round(2)) == {complex(a, b) for a in levels for b in levels}
        assert abs(np.angle(factor)) <= np.pi / 4 + 1e-5


def test_two_copies_are_packed_as_well_as_by_brute_force():
    grid = np.outer(np.linspace(1, 4, 61), np.exp(1j * np.linspace(0, np.pi / 4, 31))).ravel()
    assert spacing(TRELLIS.base_points) > 0.995 * max(spacing([1, each]) for each in grid)
    arguments = np.array([0.1, 0.2, -0.3, 0.5, 0.4, -0.1]), alphabets.qam_symbols(16), 3
    slope = optimize.approx_fprime(
        arguments[0], lambda x: alphabets._crowding(x, *arguments[1:])[0], 1e-7
    )
    np.testing.assert_allclose(alphabets._crowding(*arguments)[1], slope, atol=1e-3)


@pytest.mark.parametrize("silence", [False, True])
def test_the_limit_holds_for_the_outermost_symbol(silence, rng):
    code, state = replace(CODE, mapper=wiretap.Mapper(TRELLIS, 6, silence)), gaussian(50_000, 2)
    active = code.mapper.active(state)
    sent = code.mapper.map(rng.integers(32, size=active.sum()), state[active])
    assert (np.abs(sent) ** 2).max() == pytest.approx(6, abs=0.02)
    assert active.mean() == pytest.approx(code.active_share, abs=0.01)


def test_bob_is_near_the_union_bound_and_the_blind_eve_reads_the_message():
    ber = wiretap.simulate(CODE, Rayleigh(15, 50), frames=400, seed=1).bob.ber
    assert 0.5 < ber / union_bound(TRELLIS, 15) < 1.1
    for eve in (Rayleigh(30, 250), Rayleigh(30, 1)):
        naive, blind = (
            wiretap.simulate(
                CODE.attacked_by(attack), Rayleigh(25, 250), eve, frames=2, seed=1
            ).eve.ber
            for attack in ("naive", "blind")
        )
        assert blind < 0.05 and naive > 0.4


def test_the_audit_of_a_tiny_frame_is_just_above_brute_force(rng, monkeypatch):
    monkeypatch.setattr(leakage, "_WORK", 1 << 24)
    code, count = replace(CODE, length=3).heard_by(Rayleigh(20, 65536)), 4000
    paths, state = code.labels(all_words(code.secret_bits)), np.repeat(gaussian(count, 2), 32, 0)
    sent = code.mapper.map(np.tile(np.arange(32), count), state).reshape(count, 32, 2)
    clean = (sent[:, paths] * gaussian(count, 1, 3, 2, seed=2)).sum(axis=3)
    told = np.arange(count), rng.integers(len(paths), size=count)
    metrics = -(np.abs((clean[told] + gaussian(count, 3, seed=3))[:, None] - clean) ** 2).sum(
        axis=2
    )
    exact = code.secret_bits + np.mean(metrics[told] - logsumexp(metrics, axis=1)) / np.log(2)
    assert exact - 0.05 < code.audit(Rayleigh(0)).leakage_bits.value < exact + 0.35
