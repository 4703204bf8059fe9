from functools import reduce

import numpy as np
import pytest
from gnuradio.wiretap import parse_channel
from gnuradio.wiretap.channels.input_law import InputLaw
from gnuradio.wiretap.core.statistics import binary_entropy
from gnuradio.wiretap.polar import construction
from gnuradio.wiretap.polar.construction import bit_channels, joint_law, seen_through, within_budget
from gnuradio.wiretap.polar.decoder import polar_transform
from gnuradio.wiretap.polar.shaping import shape
from gnuradio.wiretap.secrecy.capacity import best_input, secrecy_rate
from scipy import special, stats
from support import all_words


def enumerated(joint, length):
    """Each bit-channel's Bhattacharyya parameter and entropy, from the law of (u, outputs)."""
    words = polar_transform(all_words(length))
    law = np.array([reduce(np.kron, joint[word]) for word in words])
    for i in range(length):
        pair = law.reshape(2**i, 2, -1, law.shape[1]).sum(axis=2)
        entropy = special.entr(pair).sum() - special.entr(pair.sum(axis=1)).sum()
        yield 2 * np.sqrt(pair[:, 0] * pair[:, 1]).sum(), entropy / np.log(2)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("components", [3, 1000])
def test_the_two_approximations_enclose_the_truth(seed, components, monkeypatch):
    monkeypatch.setattr(construction, "COMPONENTS", components)
    joint = np.random.default_rng(seed).dirichlet([0.6] * 6).reshape(2, 3)
    bhattacharyya, entropy = np.transpose(list(enumerated(joint, 8)))
    worse, better = bit_channels(joint, 8, False), bit_channels(joint, 8, True)
    assert (worse.bhattacharyya >= bhattacharyya - 1e-12).all()
    assert (worse.entropy >= entropy - 1e-12).all() and (
        better.deficit >= 1 - entropy - 1e-12
    ).all()
    assert ((worse.entropy - better.entropy).max() < 1e-3) == (components == 1000)


@pytest.mark.parametrize("snr", [-15, -3, 8])
def test_awgn_is_closely_enclosed(snr):
    channel = parse_channel(f"awgn:snr={snr}")
    low, high = (bit_channels(joint_law(InputLaw(), channel, up), 256, up) for up in (False, True))
    assert (low.deficit <= high.deficit * (1 + 1e-9)).all()
    rate = channel.information_rate()
    assert rate - 0.002 < low.deficit.mean() <= rate <= high.deficit.mean() < rate + 0.003


@pytest.mark.parametrize(
    ("bob", "eve", "levels", "rate"),
    [(0.1, 0.6, 12, 0.247), (0.1, 0.6, 16, 0.371), (0.25, 0.5, 14, 0.038), (0.25, 0.5, 20, 0.172)],
)
def test_erasure_sets_have_their_reference_sizes(bob, eve, levels, rate):
    at_bob = seen_through(InputLaw(), parse_channel(f"bec:{bob}"), 2**levels, False)
    at_eve = seen_through(InputLaw(), parse_channel(f"bec:{eve}"), 2**levels, True)
    good, hidden = within_budget(at_bob.bhattacharyya, 1e-3), within_budget(at_eve.deficit, 1e-3)
    assert good.mean() + hidden.mean() - 1 == pytest.approx(rate, abs=0.0006)


def test_sampling_every_bit_gives_independent_biased_bits(rng):
    one = np.array([0.2, 0.7, 0.5, 0.9])
    u = shape(one, np.zeros((20_000, 4), np.uint8), np.ones(4, bool), rng=rng)
    counts = np.bincount(polar_transform(u) @ [8, 4, 2, 1], minlength=16)
    expected = np.where(all_words(4), one, 1 - one).prod(axis=1) * len(u)
    assert stats.chisquare(counts, expected).pvalue > 1e-3


def test_fixed_bits_stay_and_the_others_take_their_likelier_value(rng):
    one, values = rng.random(8), rng.integers(2, size=(1, 8))
    free = np.arange(8) % 3 > 0
    (u,) = shape(one, values, np.zeros(8, bool), free)
    law = np.where(polar_transform(all_words(8)), one, 1 - one).prod(axis=1).reshape([2] * 8)
    for i, bit in enumerate(u):
        assert bit == (law.reshape(2, -1).sum(axis=1).argmax() if free[i] else values[0, i])
        law = law[bit]


@pytest.mark.parametrize(
    ("bob", "eve", "capacity"),
    [
        ("bsc:0.05", "bsc:0.2", binary_entropy(0.2) - binary_entropy(0.05)),
        ("dmc:zero=1,0:one=0.5,0.5", "bec:1", np.log2(1.25)),
        ("bec:0.3", "bec:0.2", -0.1),
    ],
)
def test_the_best_input_reaches_known_capacities(bob, eve, capacity):
    bobs, eve = [parse_channel(bob)], parse_channel(eve)
    assert secrecy_rate(best_input(bobs, eve), bobs, eve) == pytest.approx(capacity, abs=1e-5)


def test_a_prefix_wins_where_no_plain_input_can(rng):
    bobs, eve = [parse_channel("bsc:0.1")], parse_channel("bec:0.45")
    law = best_input(bobs, eve)
    best = secrecy_rate(law, bobs, eve)
    assert law.has_prefix and best > 0.01
    tries = [InputLaw(one, (a, b)) for one, a, b in rng.random((500, 3))]
    assert all(secrecy_rate(each, bobs, eve) <= best + 1e-6 for each in tries)


def test_posterior_llrs_carry_the_information_rate(rng):
    law, channel = InputLaw(0.3, (0.1, 0.95)), parse_channel("awgn:snr=0")
    bits = (rng.random((1, 400_000)) < law.one).astype(np.uint8)
    llrs = law.posterior_llrs(channel, channel.transmit(law.symbols(bits, rng), rng))
    doubt = np.logaddexp(0, (1 - 2.0 * bits) * llrs).mean() / np.log(2)
    assert binary_entropy(0.3) - doubt == pytest.approx(law.information_rate(channel), abs=0.004)
