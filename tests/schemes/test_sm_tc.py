from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap.channels.fading import Rayleigh
from gnuradio.wiretap.channels.noise import Noise
from scipy.special import logsumexp
from support import all_words

CODE = wiretap.load_code("sm-tc-4")
TINY = replace(CODE, length=4)


def distances(frames, variance, rng):
    """Random tiny frames over fast fading, and each one's distance from every message."""
    noise, words = Noise(rng), all_words(TINY.secret_bits)
    antenna, k = np.divmod(TINY.labels(words), 4)
    gains = noise.gaussian(frames * 16).reshape(frames, 4, 4)
    clean, sent = gains[:, np.arange(4), antenna] * 1j**k, rng.integers(len(words), size=frames)
    samples = clean[np.arange(frames), sent] + variance**0.5 * noise.gaussian(4 * frames).reshape(
        -1, 4
    )
    return samples, gains, sent, (np.abs(samples[:, None] - clean) ** 2).sum(axis=2) / variance


def test_bob_and_eve_find_the_nearest_message(rng):
    samples, gains, sent, apart = distances(300, 1, rng)
    nearest = all_words(TINY.secret_bits)[apart.argmin(axis=1)]
    assert (apart.argmin(axis=1) != sent).sum() > 50
    frames = np.hstack([samples, gains.reshape(300, -1)])
    assert (TINY.decode(frames, Rayleigh(0)).bits == nearest).all()
    assert (TINY.attacked_by("blind").eavesdrop(samples, Rayleigh(0), gains).bits == nearest).all()


def test_the_audit_is_just_above_brute_force_and_the_rates_agree_with_it(rng):
    _, _, sent, apart = distances(20_000, 2, rng)
    exact = 6 + np.mean(-apart[np.arange(len(sent)), sent] - logsumexp(-apart, axis=1)) / np.log(2)
    eve = Rayleigh(-10 * np.log10(2))
    assert exact - 0.03 < TINY.audit(eve).leakage_bits.value < exact + 0.15
    rates = CODE.rates(eve, eve, seed=1)
    audited = CODE.audit(eve).extra("eve_information_rate")
    assert (rates.bob.value, rates.eve.value) == pytest.approx((audited, audited), abs=0.02)
    assert CODE.report().grade == "lost" and "hides nothing" in CODE.report().verdict


def test_the_link_has_the_baselines_error_rate_and_eve_does_as_well_as_bob():
    point = wiretap.simulate(CODE, Rayleigh(10), Rayleigh(10), frames=300, seed=1)
    plain = wiretap.sm_tc_error_rate(wiretap.load_code("tcsm-4"), Rayleigh(10), frames=300, seed=2)
    assert (point.bob.ber, point.eve.ber) == pytest.approx((plain, plain), rel=0.12)


def test_unsteered_symbols_decode_and_a_bad_gain_spoils_one_frame_at_most(rng):
    secret = rng.integers(2, size=(2, CODE.secret_bits))
    symbols = CODE.encode(secret)
    frames = np.pad(symbols, ((0, 0), (0, 4 * CODE.symbols)), constant_values=1)
    assert (CODE.decode(symbols).bits == secret).all() and (
        CODE.decode(frames).bits == secret
    ).all()
    frames[0, 700:720] = np.nan, np.inf, *[1e30] * 18
    assert CODE.decode(frames).ok.tolist() == [False, True]


def test_a_recording_at_another_scale_decodes(cli, rng):
    Path("in").write_bytes(rng.bytes(1000))
    assert cli("encode", "in", "--code", "sm-tc-4", "--out", "x").status == 0
    (np.fromfile("x.sigmf-data", np.complex64) * np.float32(300)).tofile("x.sigmf-data")
    assert cli("decode", "x.sigmf-meta", "--code", "sm-tc-4", "--out", "out").status == 0
    assert Path("out").read_bytes() == Path("in").read_bytes()


def test_parts_that_do_not_fit_are_refused():
    for build, cause in (
        (lambda: replace(CODE, mapper=wiretap.Mapper(CODE.mapper.trellis)), "cannot use a Mapper"),
        (lambda: replace(wiretap.load_code("tcsm-4"), mapper=CODE.mapper), "a PlainMapper"),
        (lambda: wiretap.PlainMapper(CODE.mapper.trellis, 10), "no power limit"),
        (lambda: wiretap.sova_decoder(CODE), "needs gains"),
        (lambda: CODE.decode(np.zeros((1, 501))), "shape"),
    ):
        with pytest.raises(wiretap.InputError, match=cause):
            build()
