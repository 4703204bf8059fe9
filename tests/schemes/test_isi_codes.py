import numpy as np
import pytest
from gnuradio.wiretap import InputError, load_code, simulate
from gnuradio.wiretap.channels import Isi
from gnuradio.wiretap.core import arrays
from gnuradio.wiretap.ldpc.decoder import turbo_decode
from gnuradio.wiretap.schemes.isi import paper
from support import small_hashed, small_punctured


@pytest.mark.parametrize(
    ("name", "symbols", "secret_bits"),
    [("isi-punctured", 100_000, 4010), ("isi-punctured-short", 6144, 190)],
)
def test_the_papers_codes_have_its_sizes_and_work_on_its_channels(name, symbols, secret_bits):
    code = load_code(name)
    assert (code.symbols, code.secret_bits) == (symbols, secret_bits)
    point = simulate(code, frames=32, seed=1)
    assert point.bob.bit_errors == 0
    assert point.eve.fer == 1 and 0.45 < point.eve.ber < 0.55


def test_the_default_code_meets_its_claims():
    code = load_code()
    report = code.audit(seed=99)
    assert code.symbols == 100_000 and code.secret_rate >= 0.080
    assert code.modulator.guard >= paper.BOB.memory
    assert report.meets_target and report.distance.value <= 1e-9
    assert report.distance.kind == "estimate"
    assert simulate(code, frames=16, seed=1).bob.bit_errors == 0


def test_decoding_stops_early_for_bob_and_for_eve(rng):
    code = load_code("isi-punctured")
    words = code.linear.encode(rng.integers(2, size=(2, code.linear.dimension)))
    for channel, solved in ((paper.BOB, True), (paper.EVE, False)):
        samples = channel.transmit(code.modulator.modulate(words), rng)
        evidence = code.modulator.detect(samples, channel)
        outcome = turbo_decode(code.linear.checks, code.linear.sent, evidence)
        assert (outcome.solved == solved).all() and outcome.rounds.max() <= 10


def test_frank_fails_on_the_reference_pair_and_decodes_two_db_higher():
    code = load_code("isi-punctured")
    assert code.frank_failures(paper.EVE, 0, 4, seed=1) == 4
    assert code.frank_failures(Isi(-5, paper.EVE.taps), 0, 4, seed=1) == 0


def test_frank_finds_the_random_bits_where_eve_finds_nothing(rng):
    code, channel = load_code("isi-punctured"), Isi(-5, paper.EVE.taps)
    secret, random = (arrays.random_bits(2, n, rng) for n in (code.secret_bits, code.random_bits))
    samples = channel.transmit(code.modulator.modulate(code.codewords(secret, random)), rng)
    assert (code.frank(samples, secret, channel).bits == random).all()
    assert not code.eavesdrop(samples, channel).ok.any()


@pytest.mark.parametrize(
    "channel", ["isi:snr=-4:taps=0.6,0.5j,0.4,-0.3,0.2j,0.2,0.1,-0.1", "bec:0.3", "bsc:0.05"]
)
def test_a_channel_other_than_the_one_designed_for_works(channel):
    assert simulate("isi-punctured-short", channel, frames=4, seed=1).bob.bit_errors == 0


def test_two_subcodes_feed_a_trellis_of_two_input_bits():
    code = small_punctured()
    assert (code.secret_bits, code.symbols) == (123, 1200)
    assert simulate(code, frames=40, seed=1).bob.bit_errors == 0


@pytest.mark.parametrize("make", [small_hashed, small_punctured])
def test_random_bits_come_from_the_operating_system(make, monkeypatch):
    code = make()
    secret = np.zeros((1, code.secret_bits), int)
    assert (code.encode(secret) != code.encode(secret)).any()
    monkeypatch.setattr(arrays.os, "urandom", lambda size: b"\x5a" * size)
    assert (code.encode(secret) == code.encode(secret)).all()


@pytest.mark.parametrize("make", [small_hashed, small_punctured])
@pytest.mark.parametrize("value", [0, 1e30, np.inf, np.nan])
def test_a_ruined_frame_is_flagged_and_its_neighbours_decode(make, value, rng):
    code = make()
    secret = rng.integers(2, size=(3, code.secret_bits))
    samples = code.design.bob.transmit(code.encode(secret), rng)
    samples[1], samples[2, 100:103] = value, value
    bits, ok = code.decode(samples)
    assert ok.tolist() == [True, False, True] and (bits == secret)[ok].all()


def test_arrays_are_checked_and_may_be_empty():
    code = small_hashed()
    assert code.decode(code.encode(np.zeros((0, code.secret_bits)))).bits.shape[0] == 0
    with pytest.raises(InputError, match="shape"):
        code.encode(np.zeros(code.secret_bits))
    with pytest.raises(InputError, match="holds 2"):
        code.encode(np.full((1, code.secret_bits), 2))


def test_one_seed_gives_one_result():
    counts = [simulate(small_hashed(), "awgn:snr=-2", frames=300, seed=s).bob for s in (1, 1, 2)]
    assert counts[0] == counts[1] != counts[2]
