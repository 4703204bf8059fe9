from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from gnuradio.wiretap import (
    ChainedPolarCode,
    Design,
    InputError,
    InputLaw,
    decode_file,
    design_hashed_polar,
    design_polar,
    encode_file,
    load_code,
    parse_channel,
    simulate,
)
from gnuradio.wiretap.polar.decoder import polar_transform
from gnuradio.wiretap.schemes.polar import bounds
from gnuradio.wiretap.schemes.polar.layout import Chain, Role
from hypothesis import given, strategies as st
from twins.ldpc import rank

Z_PAIR = "dmc:zero=1,0:one=0.02,0.98", "dmc:zero=0.4,0.6:one=0,1"


@cache
def chained(**options):
    """A pair of which neither is a degraded form of the other."""
    return design_polar("bsc:0.03", "bec:0.65", 4096, rng=np.random.default_rng(1), **options)


def leakage_by_rank(code, erasure, rng, *, randomised=True, trials=30):
    """The exact leakage for each of some erasure patterns and seeds, averaged."""
    secret_bits, leaked = code.secret_bits, []
    inputs = np.eye(secret_bits + code.random_bits + 1, dtype=np.uint8)[:, :-1]
    for _ in range(trials):
        words = code.reseeded(rng).codewords(inputs[:, :secret_bits], inputs[:, secret_bits:])
        view = (words[:-1] ^ words[-1])[:, rng.random(code.symbols) > erasure]
        hiding = view[secret_bits:] * randomised
        leaked.append(rank(np.vstack([view[:secret_bits], hiding])) - rank(hiding))
    return np.mean(leaked)


def test_the_erasure_example_meets_its_budgets():
    code = design_polar("bec:0.1", "bec:0.6", 16384)
    assert code.symbols == 16384 and code.secret_rate >= 0.315
    assert code.report().leakage_bits.value <= 1e-3 and code.report().leakage_bits.kind == "bound"
    assert bounds.frame_error_bound(code.chain, code.law, code.design.bob) <= 1e-3


def test_bobs_errors_stay_within_a_loose_budget():
    code = design_polar("bec:0.2", "bec:0.8", 512, errors=0.2)
    assert 0.02 < simulate(code, frames=2000, seed=1).bob.fer < 0.2


def test_hashing_with_a_list_beats_the_plain_sets(rng):
    plain = design_polar("bec:0.1", "bec:0.6", 2048, errors=0.01)
    hashed = design_hashed_polar("bec:0.1", "bec:0.6", 2048, errors=0.01, rng=rng)
    assert hashed.secret_bits > plain.secret_bits and hashed.report().distance.value <= 1e-9
    assert simulate(hashed, frames=500, seed=1).bob.fer <= 0.01


@pytest.mark.parametrize("make", [chained, lambda: design_polar(*Z_PAIR, 2048)], ids=["chain", "Z"])
def test_a_file_is_delivered(make, tmp_path, rng):
    code = make()
    (tmp_path / "in").write_bytes(rng.bytes(3000))
    encode_file(tmp_path / "in", tmp_path / "x", code)
    samples = np.fromfile(tmp_path / "x.sigmf-data", np.complex64)
    code.design.bob.transmit(samples, rng).tofile(tmp_path / "x.sigmf-data")
    assert decode_file(tmp_path / "x", tmp_path / "out", code, code.design.bob).complete
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()


def test_a_failed_block_spoils_those_after_it_and_not_the_next_chain(rng):
    code = chained()
    assert code.chain.link_bits > 0 and code.chain.starters > 0 and code.report().meets_target
    secret = rng.integers(2, size=(3, code.secret_bits))
    samples = code.design.bob.transmit(code.encode(secret, rng), rng)
    samples[1, 4 * 4096 : 5 * 4096] = 0
    bits, ok = code.decode_blocks(samples)
    assert ok[1].tolist() == [True] * 4 + [False] * (code.chain.total_blocks - 4)
    assert ok[[0, 2]].all() and (bits == secret)[[0, 2]].all()


def test_a_failure_on_a_noisy_channel_is_noticed(rng):
    code = design_polar("awgn:snr=2", "awgn:snr=-8", 1024)
    secret, worse = rng.integers(2, size=(40, code.secret_bits)), parse_channel("awgn:snr=-3")
    for channel, decodes in ((code.design.bob, True), (worse, False)):
        bits, ok = code.decode(channel.transmit(code.encode(secret, rng), rng), channel)
        assert (ok == decodes).all() and ((bits == secret).all(axis=1) == decodes).all()


def test_the_shaped_input_beats_the_uniform_one_and_has_its_law(rng):
    shaped, uniform = (design_polar(*Z_PAIR, 2048, law=law) for law in (None, InputLaw()))
    assert not shaped.law.is_uniform and shaped.secret_rate > uniform.secret_rate
    assert shaped.report().meets_target
    ones = (shaped.encode(np.zeros((20, shaped.secret_bits)), rng).real > 0).mean()
    assert ones == pytest.approx(shaped.law.joint(np.eye(2))[:, 1].sum(), abs=0.01)


def test_a_prefixed_code_decodes():
    code = design_polar("bec:0.05", "bec:0.9", 1024, law=InputLaw(0.5, (0.03, 0.97)))
    assert code.secret_rate < design_polar("bec:0.05", "bec:0.9", 1024).secret_rate
    assert simulate(code, frames=50, seed=1).bob.fer == 0


@given(st.integers(0, 9999), st.integers(1, 3), st.integers(0, 2), st.booleans())
def test_any_chain_decodes_without_noise(seed, blocks, starters, strong):
    rng = np.random.default_rng(seed)
    roles = rng.permutation(np.repeat(list(Role)[:5], [3, 4, 3, 3, 3]))
    code = ChainedPolarCode.of(
        Chain(roles, blocks, starters, strong), InputLaw(), Design("bec:0", "bec:1")
    )
    secret = rng.integers(2, size=(2, code.secret_bits))
    bits, ok = code.decode(code.encode(secret, rng))
    assert ok.all() and (bits == secret).all()


@pytest.mark.parametrize("leakage", [None, 2.0])
def test_the_exact_leakage_of_a_chain_is_within_the_bound(leakage, rng):
    code = design_polar("bec:0.15", "bec:0.8", 256, errors=1e-4, leakage=leakage, blocks=3, rng=rng)
    roles = code.chain.roles.copy()
    # Chain the four best indices, which Eve would read if they were public.
    roles[np.flatnonzero(roles == Role.RANDOM)[-4:]] = Role.CHAINED
    roles[np.flatnonzero(roles == Role.SECRET)[:4]] = Role.CARRIER
    chain = replace(code.chain, roles=roles, starters=0 if leakage is None else 4)
    code = ChainedPolarCode.of(chain, code.law, code.design, rng=rng)
    bound = code.audit().leakage_bits.value
    assert 0 < leakage_by_rank(code, 0.8, rng) <= bound
    assert bound < leakage_by_rank(code, 0.8, rng, randomised=False, trials=2)


def test_weak_sets_carry_more_and_say_so():
    weak, strong = chained(leakage=None), chained()
    assert weak.secret_rate > strong.secret_rate and not weak.chain.starters
    assert "Weak secrecy only" in weak.report().verdict


def test_the_bundled_code_loses_its_secrecy_to_a_better_eve():
    assert load_code("polar").report().meets_target
    assert load_code("polar").audit("bec:0.4").meets_target is False


@pytest.mark.parametrize(
    ("bob", "eve", "length", "cause"),
    [
        ("bec:0.3", "bec:0.3", 1024, "no secrecy capacity"),
        ("awgn:snr=0", "awgn:snr=1", 1024, "no secrecy capacity"),
        ("bec:0.25", "bec:0.5", 4096, "too short.*approach a secret rate of 0.250"),
        ("bec:0.1", "bec:0.6", 1000, "power of two"),
        ("bec:0.1", "bec:0.6", 2**21, "1,048,576"),
        ("isi:snr=3:taps=1,1", "bec:0.6", 1024, "memoryless"),
    ],
)
def test_a_hopeless_design_is_refused_with_the_reason(bob, eve, length, cause):
    with pytest.raises(InputError, match=cause):
        design_polar(bob, eve, length)


def test_the_bundled_chain_carries_bits_between_its_blocks(rng):
    code = load_code("polar-chained")
    chain, symbols = code.chain, code.encode(rng.integers(2, size=(1, code.secret_bits)), rng)
    u = polar_transform((symbols.real > 0).reshape(-1, chain.length)) ^ code.pad.reshape(9, -1)
    carried = u[1:-1, chain.mask(Role.CARRIER)]
    assert carried.any() and np.array_equal(carried, u[2:, chain.mask(Role.CHAINED)])
    assert code.report().grade == "strong"
    assert bounds.frame_error_bound(chain, code.law, code.design.bob) <= 1e-6


def test_a_code_keeps_its_narrow_decoder(cli):
    options = "design", "polar", "--bob", "awgn:snr=2", "--eve", "bec:0.8", "--length", 512
    assert cli(*options, "--uniform", "--narrow", "--out", "c").status == 0
    assert load_code("c").reseeded().narrow and simulate("c", frames=40, seed=1).bob.fer == 0
    assert cli(*options, "--uniform", "--narrow", "--list-size", 2, "--out", "d").status == 2


@pytest.mark.parametrize(
    ("name", "bob", "frames", "counts"),
    [
        ("polar", "bec:0.21", 128, [301941, 301256]),
        ("polar-broadcast", ["awgn:snr=0.3", "bec:0.22"], 48, [358711, 364457, 393255]),
    ],
)
def test_a_seed_gives_the_counts_of_the_first_release(name, bob, frames, counts):
    point = simulate(name, bob, frames=frames, seed=1)
    assert [*(count.bit_errors for _, count in point.receivers), point.eve.bit_errors] == counts
