from functools import cache

import numpy as np
import pytest
from gnuradio.wiretap import (
    BroadcastCode,
    Design,
    InputError,
    ThrowawayKey,
    design_broadcast,
    fingerprint,
    load_code,
    parse_channel,
    save_code,
    simulate,
)
from gnuradio.wiretap.channels.input_law import InputLaw
from gnuradio.wiretap.polar.decoder import polar_transform
from gnuradio.wiretap.reproduce.broadcast import CASE_LENGTH, CASES
from gnuradio.wiretap.schemes.broadcast import SourceSets, chaining, region
from gnuradio.wiretap.schemes.broadcast.layout import Layout
from hypothesis import given, strategies as st
from support import small_broadcast

CLEAN = Design("bec:0", "bec:0.5", other_bobs=("bec:0",))


@st.composite
def set_sizes(draw, case):
    """|G0|, |G1|, |G2|, |G12|, |C0|, |C1|, |C2|, |C12| that meet (22) and the paper's case."""
    c0, c1, c2, c12, g12, spare, lead = (draw(st.integers(0, 3)) for _ in range(7))
    step = draw(st.integers(1, 3))
    if case == "A":
        g0, g2 = c12 + spare, c1 + step
    elif case == "B":
        g0, c12, g2 = c12, c12 + step, c1 + step + 1 + spare
    else:
        g2, c1 = c1, c1 + spare + (step if case == "D" else 0)
        g0 = c12 + c1 - g2 + step
    if case == "D":
        g1, c2 = c2, c2 + draw(st.integers(1, c1 - g2))
    else:
        g1 = c2 + max(0, g2 - c1) + lead
    return g0, g1, g2, g12, c0, c1, c2, c12


def scattered(sizes, rng):
    """Sets of these sizes at random places in a block, whose other bits are not uniform."""
    kinds = rng.permutation(np.repeat(range(9), [*sizes, 64 - sum(sizes)]))
    reliable = np.array([kinds % 2 == 0, kinds % 4 < 2])
    reliable[:, kinds == 8] = rng.integers(2, size=(2, (kinds == 8).sum()))
    return SourceSets(kinds < 8, kinds < 4, np.zeros(64, bool)), reliable


@pytest.mark.parametrize("case", "ABCD")
@given(data=st.data(), blocks=st.integers(2, 5), swap=st.booleans(), seed=st.integers(0, 999))
def test_both_receivers_recover_both_messages_on_any_index_sets(case, data, blocks, swap, seed):
    rng = np.random.default_rng(seed)
    sizes = g0, g1, g2, g12, _, c1, c2, c12 = data.draw(set_sizes(case))
    sets, reliable = scattered(sizes, rng)
    code = BroadcastCode.of(sets, reliable[::-1] if swap else reliable, blocks, CLEAN, rng=rng)
    assert code.layout.case == case
    assert code.layout.leader == (swap and g1 + c1 > g2 + c2)
    # Section V-A2, and in the last block the carriers that the paper leaves empty.
    papers = blocks * (g0 + g2 - c1 - c12) + g1 + g2 + g12
    assert papers - g2 <= code.secret_bits <= papers + c1 + c12

    secret, private = (rng.integers(2, size=(3, n)) for n in (code.secret_bits, code.private_bits))
    key = ThrowawayKey(rng)
    symbols, sides = code.send(secret, key, rng, private=private)
    # The decoder obeys its frozen values, so one wrong bit from the chain would show.
    for number, side in enumerate(sides, start=1):
        got = code.receive_both(symbols, receiver=number, side=side, key=key)
        assert got.blocks_ok.all()
        assert (got.secret == secret).all() and (got.private == private).all()


@cache
def shaped():
    law, rng = InputLaw(0.4, (0.0, 0.95)), np.random.default_rng(3)
    return design_broadcast(["bsc:0.002", "bec:0.03"], "bec:0.85", 512, blocks=3, law=law, rng=rng)


@pytest.mark.parametrize("make", [lambda: load_code("polar-broadcast"), shaped])
def test_both_messages_cross_three_noisy_channels(make, rng):
    code, key = make(), ThrowawayKey(rng)
    secret, private = (rng.integers(2, size=(8, n)) for n in (code.secret_bits, code.private_bits))
    symbols, sides = code.send(secret, key, rng, private=private)
    for number, (bob, side) in enumerate(zip(code.design.bobs, sides, strict=True), start=1):
        samples = bob.transmit(symbols, rng)
        got = code.receive_both(samples, receiver=number, side=side, key=key)
        assert (samples != symbols).any() and got.blocks_ok.all()
        assert (got.secret == secret).all() and (got.private == private).all()
    guess = code.eavesdrop(code.design.eve.transmit(symbols, rng)).bits
    assert (guess != secret).mean() == pytest.approx(0.5, abs=0.04)
    # An Eve with no noise needs no key, unless the prefix supplies the noise.
    assert (code.eavesdrop(symbols, "bec:0").bits == secret).all() != code.law.has_prefix
    assert code.audit().meets_target


def test_shaping_and_the_prefix_give_the_input_its_law(rng, tmp_path):
    code = shaped()
    assert code.source.sampled.any() and code.prefix.hidden.any() and code.prefix.determined.any()
    symbols = code.encode(rng.integers(2, size=(100, code.secret_bits)), rng)
    assert (symbols.real > 0).mean() == pytest.approx(0.4 * 0.95, abs=0.004)
    save_code(code, tmp_path / "code")
    assert fingerprint(load_code(tmp_path / "code")) == fingerprint(code)


@pytest.mark.parametrize("receiver", [1, 2])
@pytest.mark.parametrize("damage", [np.nan, -1], ids=["lost", "wrong"])
def test_a_failed_block_takes_its_dependants_and_spares_the_next_chain(receiver, damage, rng):
    code, key = small_broadcast(), ThrowawayKey(rng)
    secret = rng.integers(2, size=(2, code.secret_bits))
    symbols, sides = code.send(secret, key, rng)
    symbols.reshape(2, code.blocks, -1)[0, 1, ::3] *= damage
    symbols.reshape(2, code.blocks, -1)[0, 1, 1::3] *= damage
    got = code.receive_both(symbols, receiver=receiver, side=sides[receiver - 1], key=key)
    # The second receiver is the worse one, so it is the one that goes forward.
    assert got.blocks_ok[0].tolist() == ([0, 0, 1, 1] if receiver == 1 else [1, 0, 0, 0])
    assert got.blocks_ok[1].all() and (got.secret[1] == secret[1]).all()


def test_a_wrong_key_or_side_message_is_flagged(rng):
    code, key, other = small_broadcast(), ThrowawayKey(rng), ThrowawayKey(rng)
    symbols, (side, _) = code.send(np.zeros((3, code.secret_bits)), key, rng)
    other.take(3, code.key_bits)
    assert not code.receive(symbols, side=side, key=other).ok.any()
    side[0, 0] ^= 1
    side[1, 64] ^= 1
    assert code.receive(symbols, side=side, key=key).ok.tolist() == [False, False, True]


def test_the_order_of_the_receivers_changes_nothing_but_their_numbers():
    code = small_broadcast()
    other = design_broadcast(code.design.bobs[::-1], code.design.eve, 256, blocks=4)
    assert other.side_bits == code.side_bits[::-1] and other.secret_bits == code.secret_bits
    point = simulate(other, [None, "bec:0.6"], frames=20, seed=1)
    assert [count.fer for _, count in point.receivers] == [0, 1] and point.bob.fer == 1


def test_a_negative_net_rate_is_reported():
    report = design_broadcast(["bec:0.3", "bec:0.3"], "bec:0.8", 1024, blocks=2).report()
    data = report.to_json()
    assert data["net_rate"] == (data["secret_bits"] - data["key_bits"]) / 2048 < 0
    assert "more key than it delivers" in report.verdict and "a symbol: -0." in str(report)


@pytest.mark.parametrize(
    ("bobs", "eve", "options", "cause"),
    [
        (["bec:0.1", "bec:0.5"], "bec:0.4", {}, "no secrecy capacity"),
        (["bec:0.1", "bec:0.3"], "bec:0.4", {}, "too short"),
        (["bec:0.1"], "bec:0.9", {}, "two channels"),
        (["bec:0.1", "isi:snr=3:taps=1,1"], "bec:0.9", {}, "memoryless"),
        (["bec:0.1", "bec:0.1"], "bec:0.9", {"blocks": 1}, "number of blocks"),
        (["bec:0.1", "bec:0.1"], "bec:0.9", {"leakage": float("nan")}, "leakage budget"),
    ],
)
def test_a_hopeless_design_is_refused_with_its_reason(bobs, eve, options, cause):
    with pytest.raises(InputError, match=cause):
        design_broadcast(bobs, eve, 256, **options)


def symbol_equations(layout, reuse_key=False):
    """Each symbol of a chain as a set of bits: the secret ones lowest, then private, then key."""
    sizes = [layout.secret.sum(), layout.blocks * layout.private.sum(), layout.pad_bits]
    secret, private, pad = np.hsplit(np.eye(sum(sizes), dtype=np.uint8), np.cumsum(sizes)[:2])
    if reuse_key:
        pad = np.tile(pad[:, : len(layout.backward.source)], layout.blocks - 1)
    words = chaining.build(layout, secret, private, pad)
    return as_numbers(polar_transform(words.reshape(-1, words.shape[2])).reshape(len(words), -1))


def as_numbers(matrix):
    return [sum(1 << int(row) for row in np.flatnonzero(column)) for column in matrix.T]


def extended(basis, equation):
    """Gaussian elimination: `basis` maps each highest bit to its equation."""
    while equation and (top := equation.bit_length() - 1) in basis:
        equation ^= basis[top]
    return {**basis, top: equation} if equation else basis


def pivots(equations):
    basis = {}
    for equation in equations:
        basis = extended(basis, equation)
    return sorted(basis)


def exact_leakage(equations, secret_bits, erasure, basis):
    """The mean rank, over all patterns of erasures, of what Eve learns of the secret bits."""
    if not equations:
        return sum(top < secret_bits for top in basis)
    erased = exact_leakage(equations[1:], secret_bits, erasure, basis)
    seen = exact_leakage(equations[1:], secret_bits, erasure, extended(basis, equations[0]))
    return erasure * erased + (1 - erasure) * seen


@pytest.mark.parametrize(
    ("hidden", "first", "second", "blocks"),
    [
        ("1100", "0111", "0111", 3),
        ("1100", "1101", "1101", 3),
        ("11101000", "01011111", "00111111", 2),
        ("11101000", "01101011", "01101101", 2),
    ],
)
def test_the_exact_leakage_of_a_chain_is_within_the_bound(hidden, first, second, blocks):
    hidden, *reliable = (np.array(list(text)) == "1" for text in (hidden, first, second))
    sets = SourceSets(hidden | True, hidden, hidden & False)
    code = BroadcastCode.of(sets, reliable, blocks, CLEAN)
    equations, bits = symbol_equations(code.layout), code.secret_bits
    bound = code.audit("bec:0.9").leakage_bits.value
    assert bound / 20 < exact_leakage(equations, bits, 0.9, {}) <= bound < bits / 10
    # With no private message or key to hide behind, the same chain breaks the bound.
    assert exact_leakage([equation % 2**bits for equation in equations], bits, 0.9, {}) > bound


def test_blocks_that_leak_nothing_make_a_chain_that_leaks_nothing_unless_the_key_is_reused(rng):
    """Eve sees the same places of each block, which makes some indices perfectly hidden."""
    block, cases, leaky = as_numbers(polar_transform(np.eye(16, dtype=np.uint8))), set(), 0
    for _ in range(600):
        seen = np.flatnonzero(rng.random(16) < 0.4)
        hidden = ~np.isin(range(16), pivots(block[place] for place in seen))
        sets = SourceSets(hidden | True, hidden, hidden & False)
        try:
            layout = Layout.of(sets, rng.random((2, 16)) < 0.6, 6)
        except InputError:
            continue
        leaks = [
            sum(top < layout.secret.sum() for top in pivots(view[:, seen].ravel()))
            for reuse in (False, True)
            for view in [np.array(symbol_equations(layout, reuse), object).reshape(6, 16)]
        ]
        assert leaks[0] == 0
        cases.add(layout.case)
        leaky += leaks[1] > 0
    assert cases == set("ABCD") and leaky


def test_the_bundled_chain_uses_both_links_and_both_keys(rng):
    code, key = load_code("polar-broadcast-chained"), ThrowawayKey(rng)
    sizes = code.layout.sizes
    assert min(sizes["C1"], sizes["C2"], sizes["C12"]) > 0 and code.net_rate > 0
    assert code.layout.pad_bits == (code.blocks - 1) * (sizes["C1"] + sizes["C12"])
    symbols, sides = code.send(rng.integers(2, size=(1, code.secret_bits)), key, rng)
    assert code.receive(symbols, side=sides[0], key=key).ok.all()
    # The share begins with the keys of the backward link.
    key._store.seek(0)
    key._store.write(bytes(code.layout.pad_bits // 8))
    assert not any(code.receive(symbols, receiver=n, side=sides[n - 1], key=key).ok for n in (1, 2))


@pytest.mark.parametrize("case", CASES)
def test_real_channels_give_each_case(case):
    code = design_broadcast(*CASES[case], CASE_LENGTH, rng=1)
    leader, other = code.reliable[code.layout.leader], code.reliable[1 - code.layout.leader]
    g0, g1, g2, _, _, c1, c2, c12 = np.bincount(
        4 * ~code.source.hidden + ~leader + 2 * ~other, minlength=8
    )
    conditions = {
        "A": g1 > c2 and g2 > c1 and g0 >= c12,
        "B": g1 > c2 and g2 > c1 and g0 < c12,
        "C": g1 >= c2 and g2 <= c1 and g0 > c12,
        "D": g1 < c2 and g2 < c1 and g0 > c12,
    }
    assert code.layout.case == case and conditions[case] and code.report().meets_target
    # The budget allows a quarter of a frame.
    assert simulate(code, frames=256, seed=1).bob.frame_errors <= 2


def test_the_region_of_erasure_channels_is_known():
    *bobs, eve = map(parse_channel, ("bec:0.1", "bec:0.2", "bec:0.7"))
    edge = region.boundary(bobs, eve, np.array([0, 0.3, 0.5, 0.8, 0.81]))
    np.testing.assert_allclose(edge, [0.5, 0.5, 0.3, 0, np.nan], atol=1e-9)
    lost = -(0.1 * np.log2(0.1) + 0.9 * np.log2(0.9))
    found = region.corner(InputLaw(0.5, (0.1, 0.9)), bobs, eve)
    assert found == pytest.approx((0.3 * (1 - lost), 0.5 * (1 - lost), 0.3 * lost))
