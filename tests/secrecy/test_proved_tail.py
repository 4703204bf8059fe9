"""The proved tail under a trellis code, against enumeration and against simulation."""

import numpy as np
import pytest
from gnuradio.wiretap import Modulator, TrellisCode, load_code, parse_channel, parse_eves
from gnuradio.wiretap.channels import Isi
from gnuradio.wiretap.modulation.trellis_bound import _lags, _Paths
from gnuradio.wiretap.secrecy import hashing
from gnuradio.wiretap.trellis import Superchannel
from members import random_member
from scipy import linalg, special
from support import all_words, random_trellis
from twins.secrecy import distance_without_hash, true_densities

SETS = [
    "isi:snr=-9..-6:taps=0.8,0.3-0.5j",
    "isi:snr=-8:taps=0.7,-0.7j,0.2:tolerance=0.2",
    "isi:snr=-10:taps=0.6,0.8:antennas=2",
    "array:snr=-7:angle=26..33",
    "array:snr=-7:angle=29..31:delays=exact",
]


def lies_above(density, samples, allowance=4):
    """Whether no simulated tail exceeds the bound by more than chance allows."""
    seen = len(samples) - np.searchsorted(np.sort(samples), density.thresholds, side="right")
    allowed = len(samples) * np.exp(density.log_tails)
    return bool((seen <= allowed + allowance * np.sqrt(allowed) + 1).all())


@pytest.mark.parametrize(("m", "n", "sections"), [(1, 1, 11), (1, 4, 12), (2, 3, 6), (1, 2, 1)])
def test_the_transfer_matrix_equals_enumeration(m, n, sections, rng):
    code = random_trellis(rng, 300, m, n)
    paths = _Paths(code, sections)
    taps = 0.3 * rng.normal(size=paths.lags + 1)
    energies = [(np.convolve(x, taps) ** 2).sum() for x in code.encode(all_words(m * sections))]
    truth = special.logsumexp(energies) - m * sections * np.log(2)
    assert paths.log_moments(_lags(taps)[:, None])[0] == pytest.approx(truth, abs=1e-6)


def test_long_frames_are_bounded_by_the_exact_recursion_and_only_just(rng, monkeypatch):
    paths = _Paths(random_trellis(rng, 6, 1, 3), 2000)
    lags = _lags(0.1 * rng.normal(size=paths.lags + 1))[:, None]
    bound = paths.log_moments(lags)[0]
    monkeypatch.setattr("gnuradio.wiretap.modulation.trellis_bound._ROUND", 10**6)
    assert -1e-9 <= bound - paths.log_moments(lags)[0] < 1e-3


@pytest.mark.parametrize("text", [*SETS, "random"])
def test_small_frames_by_listing_every_word(text, rng):
    """Every sample counts here, the echo after the frame too."""
    if text == "random":
        text = str(Isi(-4, tuple(rng.normal(size=(4, 2)) @ [0.4, 0.4j])))
    modulator, eves = Modulator(random_trellis(rng, 3, 1, 2), 10, 1), parse_eves(text)
    words = modulator.modulate(all_words(10))[:, :-1]
    member = random_member(text, rng)
    heard = words @ linalg.convolution_matrix(np.array(member.taps), 20).T * 10 ** (member.snr / 20)
    densities = [modulator.density(cover) for cover in eves.covers]
    assert true_densities(heard, 2000, rng).mean() < max(d.mean.value for d in densities)
    bound = max(hashing.distance(density, 9) for density in densities)
    assert distance_without_hash(heard, 9, 2000, rng) < bound


@pytest.mark.parametrize("text", SETS)
def test_long_frames_by_simulation(text, rng):
    code, eves = random_trellis(rng, 4, 1, 2), parse_eves(text)
    densities = [Modulator(code, 400, 8).density(cover) for cover in eves.covers]
    for _ in range(2):
        machine = Superchannel(code, random_member(text, rng))
        samples = machine.information_density(*machine.simulate(1500, 400, rng), known_start=True)
        assert any(lies_above(density, samples) for density in densities)
    assert not any(lies_above(density, 2 * samples + 40) for density in densities)


@pytest.mark.parametrize(
    ("change", "bits"), [("-7.01", 8134), ("-6.01", 9960), ("-7.01:tolerance=0.05", 9737)]
)
def test_the_default_code_needs_the_recomputed_random_bits(change, bits):
    code = load_code("isi-hashed")
    (eve,) = parse_eves(str(code.design.eve).replace("-7.01", change)).covers
    assert bits <= hashing.random_bits_needed(code.modulator.density(eve), 1e-9) <= bits + 10


def test_one_tap_is_no_better_than_the_exact_law():
    exact = Modulator.bpsk(5000).density(parse_channel("awgn:snr=-9"))
    proved = Modulator.bpsk(5000).density(parse_channel("isi:snr=-9:taps=1j"))
    ratio = hashing.bits_for(proved, 1e-9) / hashing.bits_for(exact, 1e-9)
    assert 0.999 < ratio < 1.01


def test_complex_symbols(rng):
    symbols = 1j ** rng.integers(4, size=(4, 2, 2))
    code = TrellisCode(rng.integers(4, size=(4, 2)), symbols.round())
    paths = _Paths(code, 10)
    taps = rng.normal(size=(paths.lags + 1, 2)) @ [0.2, 0.2j]
    energies = [(np.abs(np.convolve(x, taps)) ** 2).sum() for x in code.encode(all_words(10))]
    truth = special.logsumexp(energies) - 10 * np.log(2)
    assert paths.log_moments(_lags(taps)[:, None])[0] == pytest.approx(truth, abs=1e-6)
    for taps in ((1, 0.8j), (1, -0.8j)):
        machine = Superchannel(code, eve := Isi(-12, taps))
        samples = machine.information_density(*machine.simulate(1500, 400, rng), known_start=True)
        density = Modulator(code, 400, 1).density(eve)
        assert lies_above(density, samples) and not lies_above(density, 2 * samples + 40)
