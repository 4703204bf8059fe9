"""Section IV-C: Eve, told the message, decodes the random bits."""

from functools import cache

import numpy as np
import pytest
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap import ChainedPolarCode, Design, InputLaw, design_polar, save_code
from gnuradio.wiretap.polar.decoder import polar_transform
from gnuradio.wiretap.schemes.polar.backward import BackwardDecoder, check_backward
from gnuradio.wiretap.schemes.polar.layout import Chain, Role
from hypothesis import given, strategies as st
from twins import polar as twin


@cache
def weak():
    rng = np.random.default_rng(1)
    return design_polar(
        "bsc:0.02", "bec:0.25", 1024, leakage=None, blocks=4, law=InputLaw(), rng=rng
    )


def drawn(code, symbols):
    """The random bits, read off Alice's symbols."""
    chain = code.chain
    u = polar_transform((symbols.real > 0).reshape(-1, chain.length)).reshape(symbols.shape)
    mask = np.tile(chain.mask(Role.RANDOM, Role.CHAINED), (chain.total_blocks, 1))
    mask[: chain.starters] = False
    if not chain.starters:
        mask[0] = chain.mask(Role.RANDOM)
    return (u ^ code.pad)[:, mask.ravel()]


@given(st.integers(0, 9999), st.integers(1, 3), st.integers(0, 2), st.booleans())
def test_she_decodes_any_chain_without_noise(seed, count, starters, strong):
    rng = np.random.default_rng(seed)
    roles = rng.permutation(np.repeat([*list(Role)[:5], Role.CHECK], [2, 4, 2, 3, 3, 2]))
    chain = Chain(roles, count, starters, strong)
    code = ChainedPolarCode.of(chain, InputLaw(), Design("bec:0", "bec:0"), rng=rng)
    secret = rng.integers(2, size=(2, code.secret_bits))
    symbols = code.encode(secret, rng)
    bits, ok = BackwardDecoder(code).decode(symbols, secret)
    assert ok.all() and np.array_equal(bits, drawn(code, symbols))


def test_she_fails_exactly_when_a_random_bit_stays_erased(rng):
    code, eve = weak(), wiretap.parse_channel("bec:0.33")
    chain, secret = code.chain, rng.integers(2, size=(100, code.secret_bits))
    symbols = code.encode(secret, rng)
    samples = eve.transmit(symbols, rng)
    erased = twin.erased_bits((samples == 0).reshape(100, 4, 1024))
    stuck = erased[..., chain.mask(Role.RANDOM)].any(axis=(1, 2))
    stuck |= erased[:, 1:, chain.mask(Role.CHAINED)].any(axis=(1, 2))
    bits, ok = BackwardDecoder(code).decode(samples, secret, eve)
    assert chain.link_bits and 0 < stuck.sum() < 100 and np.array_equal(ok, ~stuck)
    assert np.array_equal(bits[ok], drawn(code, symbols)[ok])
    assert (BackwardDecoder(code).decode(samples, 1 - secret, eve).bits != bits).any(axis=1).all()


def test_her_failures_keep_within_the_papers_bound():
    check = check_backward(weak(), "bec:0.3", frames=1000, seed=1)
    assert check.error_bound / 10 < check.failures / 1000 < check.error_bound < 1


def test_she_decodes_a_shaped_input():
    pair = "dmc:zero=1,0:one=0.02,0.98", "dmc:zero=0.4,0.6:one=0,1"
    code = design_polar(*pair, 1024, leakage=None, law=InputLaw(0.4), rng=1)
    assert check_backward(code, "bec:0", frames=8, seed=1).failures == 0


def test_the_command(cli):
    save_code(weak(), "weak.wtc")
    assert cli("backward", "weak.wtc", "--frames", 50, "--seed", 1, "--json").json["failures"] == 0
    assert "in 0 of 2 frames" in cli("backward", "polar-chained", "--frames", 2).out
    assert cli("backward", "two-edge").refused("for polar codes")
    assert cli("backward", "weak.wtc", "--frames", 0).refused("frames")


@pytest.mark.parametrize("narrow", [False, True])
def test_the_blocks(narrow, rng):
    code = weak()
    secret = rng.integers(2, size=(5, code.secret_bits))
    graph, source = gr.top_block(), blocks.vector_source_b(secret.ravel().tolist())
    encoder, backward = wiretap.polar_encoder(code), wiretap.polar_backward_decoder(code, "bec:0.2")
    sent, found, got = blocks.vector_sink_c(), blocks.vector_sink_b(), blocks.vector_sink_b()
    decoder = wiretap.polar_decoder(code, narrow=narrow)
    graph.connect(source, encoder, wiretap.channel("bec:0.2"), backward, found)
    graph.connect(encoder, wiretap.channel("bsc:0.01"), decoder, got)
    graph.connect(source, (backward, 1))
    graph.connect(encoder, sent)
    wiretap.run(graph)
    assert found.data() == drawn(code, np.reshape(sent.data(), (5, -1))).ravel().tolist()
    assert got.data() == secret.ravel().tolist() and decoder.code.narrow == narrow
