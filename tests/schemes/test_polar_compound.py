"""Section III-B: one chain for either of two channels."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap import InputError, design_compound, parse_channel, save_code, simulate
from gnuradio.wiretap.core.linear import FixedEvidence
from gnuradio.wiretap.polar.compound import CRC_BITS, CompoundChain
from hypothesis import given, strategies as st
from twins import polar as twin
from uses import USES, delivers

BOBS = "bsc:0.02", "bec:0.21"


@cache
def designed():
    return design_compound(BOBS, "bec:0.8", 1024, blocks=4, errors=1e-6, rng=1)


@given(st.integers(0, 9999), st.integers(1, 5))
def test_each_channel_decodes_from_its_own_end_at_the_rate_of_equation_13(seed, blocks):
    """Each channel erases fixed places, so it decodes its own bits of u and not one more."""
    rng = np.random.default_rng(seed)
    erased = np.array([rng.permutation(128) < 40 for _ in range(2)])
    good = ~twin.erased_bits(erased)
    chain = CompoundChain(good, blocks)
    both, only = good.all(axis=0).sum(), (good[0] & ~good[1]).sum()
    assert chain.dimension + CRC_BITS == blocks * both + (blocks - 1) * only
    a, b = rng.integers(2, size=(2, 3, chain.dimension))
    assert np.array_equal(chain.encode(a ^ b), chain.encode(a) ^ chain.encode(b))
    for channel in (0, 1):
        llrs = (2.0 * chain.encode(a) - 1) * ~np.tile(erased[channel], blocks)
        for bits, ok in (chain.walk(llrs, channel), chain.decode(FixedEvidence(llrs))):
            assert ok.all() and np.array_equal(bits, a)
        assert chain.walk(llrs, 1 - channel).ok.all() == (blocks == 1 or not only)


def test_both_noisy_channels_are_served_with_no_key(rng):
    code = designed()
    assert code.linear.link_bits > 0 and code.key_bits == 0 and code.report().grade == "strong"
    assert [count.fer for _, count in simulate(code, frames=200, seed=1).receivers] == [0, 0]
    assert code.resized("bec:0.9").secret_bits > code.secret_bits
    secret, bad = rng.integers(2, size=(20, code.secret_bits)), parse_channel("bsc:0.15")
    assert not code.decode(bad.transmit(code.encode(secret, rng), rng), bad).ok.any()


@pytest.mark.parametrize("use", USES, ids=lambda use: use.__name__)
def test_a_file_arrives_in_every_use(use, cli, platform):
    save_code(designed(), "compound.wtc")
    assert delivers(use, os.path.abspath("compound.wtc"), cli, platform)


def test_the_command(cli):
    options = "--bob", BOBS[0], "--eve", "bec:0.8", "--length", 1024, "--out", "c.wtc"
    assert cli("design", "compound", *options).refused("two channels")
    assert not Path("c.wtc").exists()
    assert cli("design", "compound", *options, "--bob", BOBS[1], "--json").json["meets_target"]
    assert tuple(map(str, wiretap.load_code("c.wtc").design.bobs)) == BOBS


@pytest.mark.parametrize(
    ("bobs", "eve", "options", "cause"),
    [
        (["bec:0.1", "bec:0.99"], "bec:0.9", {}, "too short"),
        (["bec:0.1", "bec:0.5"], "bec:0.4", {}, "no secret bit fits"),
        (["bec:0.1", "isi:snr=3:taps=1,1"], "bec:0.9", {}, "memoryless"),
        (["bec:0.1", "bec:0.1"], "bec:0.9", {"blocks": 0}, "number of blocks"),
    ],
)
def test_a_hopeless_design_is_refused(bobs, eve, options, cause):
    with pytest.raises(InputError, match=cause):
        design_compound(bobs, eve, 256, **options)
