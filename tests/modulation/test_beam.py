"""The beam, through the real steering and the real air."""

import os
import tracemalloc

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap import Beam, Qam
from gnuradio.wiretap.channels.fading import Rayleigh
from gnuradio.wiretap.modulation.beam_steering import private_gaussian
from gnuradio.wiretap.schemes.common.air import FadingAir, Sent
from scipy import special, stats
from support import all_words

BOB = Rayleigh(20, 7)


def heard(beam, eve, frames, rng):
    symbols = beam.modulate(rng.integers(2, size=(frames, beam.bits)))
    return symbols, FadingAir(beam.steering, beam.symbols, BOB, eve, rng, True).carry(Sent(symbols))


@pytest.mark.parametrize(("antennas", "hers"), [(2, 1), (4, 2), (8, 5)])
def test_eves_sinr_follows_the_stated_law(antennas, hers, rng):
    beam, eve = Beam(Qam(16, 100), antennas, 0.3), Rayleigh(100, 1, antennas=hers)
    symbols, views = heard(beam, eve, 60, rng)
    gains = views.eve.gains[..., 0]
    left = (views.eve.samples - gains * symbols) / np.sqrt(eve.noise_variance)
    assert stats.kstest(np.abs(left.ravel()) ** 2, "expon").pvalue > 1e-3
    x = np.abs(gains.ravel()) ** 2 / eve.noise_variance * 0.7 / (0.3 * (antennas - 1))
    assert (
        stats.kstest(x, lambda x: stats.binom.sf(hers - 1, antennas - 1, x / (1 + x))).pvalue > 1e-3
    )
    points = np.array([0.1, 1, 10])
    seen = (np.abs(gains.reshape(-1, 1)) ** 2 / eve.noise_variance > points).mean(axis=0)
    assert np.allclose(seen, beam.eves_tail(eve, points), atol=0.025)


@pytest.mark.parametrize("coherence", [1, 13, 500])
def test_simulated_tails_lie_under_the_bound(coherence, rng):
    beam, eve = Beam(Qam(4, 60), 3, 0.2), Rayleigh(100, coherence, antennas=2)
    symbols, views = heard(beam, eve, 3000, rng)
    points = Qam(4, 1).modulate(all_words(2))[:, 0]
    samples, gains = views.eve.samples[..., None], views.eve.gains[..., :1]
    logs, own = (
        -(np.abs(samples - gains * x) ** 2) / eve.noise_variance
        for x in (points, symbols[..., None])
    )
    bits = (own[..., 0] - special.logsumexp(logs, axis=2, b=0.25)).sum(axis=1) / np.log(2)
    density = beam.density(eve)
    seen = (bits[:, None] > density.thresholds[::25]).mean(axis=0)
    chances = stats.binom.sf(seen * len(bits) - 0.5, len(bits), np.exp(density.log_tails[::25]))
    assert chances.min() > 1e-3 and seen.max() > 0.2


def test_bob_hears_none_of_the_noise_and_the_power_is_constant(rng):
    beam = Beam(Qam(4, 4000), 4, 0.2)
    gains = private_gaussian(16000, rng).reshape(-1, 4) * np.float32([[1e-3], [30]] * 2000)
    symbols = beam.modulate(rng.integers(2, size=(1, 8000)))[0]
    radiated = beam.steering.steer(symbols, gains, rng)
    assert np.allclose(
        (radiated * gains).sum(axis=1) / beam.steering.bobs_gains(gains), symbols, atol=1e-4
    )
    assert np.allclose(
        (np.abs(radiated) ** 2).sum(axis=1).reshape(-1, 2).mean(axis=0), 1, atol=0.04
    )


def test_a_seeded_air_still_takes_the_noise_from_the_operating_system(monkeypatch, rng):
    taken, urandom = [], os.urandom
    monkeypatch.setattr(os, "urandom", lambda size: taken.append(size) or urandom(size))
    beam = Beam(Qam(4, 100), 4, 0.2)
    FadingAir(beam.steering, 100, BOB, BOB, rng).carry(Sent(np.ones((1, 100), np.complex64)))
    assert sum(taken) >= 8 * 400
    assert stats.kstest(private_gaussian(20000, rng).view("f4") * 2**0.5, "norm").pvalue > 1e-3


@pytest.mark.parametrize(("hers", "rate"), [(1, 4.57), (2, 3.92)])
def test_recomputed_rates(hers, rate):
    from gnuradio.wiretap.secrecy.hashing import bits_for

    density = Beam(Qam(64, 100_000), 4, 0.2).density(Rayleigh(100, 50, antennas=hers))
    assert 5.02 - bits_for(density, 1e-9) / 1e5 == pytest.approx(rate, abs=0.025)


def test_the_report_names_what_breaks_it():
    code, eve = wiretap.load_code("beam-4"), "rayleigh:snr=100:coherence=50"
    report = code.audit(f"{eve}:antennas=1..4", margin=False)
    assert report.grade == "lost" and "cancels the artificial noise" in report.verdict
    with pytest.raises(wiretap.InputError, match="independent of Bob's"):
        code.audit(f"{eve}:correlation=0.1")


def test_a_good_verdict_names_the_coherence_and_warns_of_its_default(cli):
    code, eve = wiretap.load_code("beam-4"), "rayleigh:snr=100:antennas=2"
    assert "drawn afresh every 50 symbols" in code.report().verdict
    assert code.audit(f"{eve}:coherence=65536", margin=False).meets_target is False
    assert code.report(f"{eve}:coherence=1").warning is None
    assert "coherence was left out" in code.knowing(f"{eve}:coherence=1").report(eve).warning
    assert cli("audit", "beam-4", "--eve", eve).err.count("coherence was left out") == 1


def test_many_antennas_at_eve_add_up_their_signal(rng):
    beam, eve = Beam(Qam(4, 100), 4, 0.3), Rayleigh(10, 1, antennas=9)
    symbols, views = heard(beam, eve, 60, rng)
    gains = views.eve.gains[..., 0]
    left = (views.eve.samples - gains * symbols) / np.sqrt(eve.noise_variance)
    assert stats.kstest(np.abs(left.ravel()) ** 2, "expon").pvalue > 1e-3
    # Nulling the noise would leave her 6 antennas' worth, and knowing it all 9.
    assert 6 < np.mean(np.abs(gains) ** 2) / beam.share < 9


@pytest.mark.parametrize(
    ("bob", "eve"), [(BOB, Rayleigh(20, 1, antennas=64)), (Rayleigh(20, 1, pilots=512), BOB)]
)
def test_memory_does_not_grow_with_eves_antennas_or_bobs_pilots(bob, eve, rng):
    beam = Beam(Qam(4, 20_000), 4, 0.2)
    tracemalloc.start()
    try:
        FadingAir(beam.steering, 20_000, bob, eve, rng).carry(
            Sent(np.ones((1, 20_000), np.complex64))
        )
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 150 << 20
