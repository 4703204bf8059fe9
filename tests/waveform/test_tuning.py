"""Finding Alice anywhere in the band."""

from functools import cache

import numpy as np
import pytest
from flow import through
from gnuradio import wiretap
from gnuradio.wiretap.waveform.burst import AMPLITUDE, bursts, pulse
from gnuradio.wiretap.waveform.tuning import Tuner
from scipy import signal
from support import small_hashed

FRAME = 4000


@cache
def burst(per_symbol):
    """Through echoes that put most of its power on one side."""
    symbols = np.random.default_rng(1).choice([-1, 1], (1, FRAME))
    sent = signal.upfirdn(pulse(), bursts(symbols)[0], 2)
    echoed = np.convolve(np.sqrt(2) * sent, [0.7, 0, 0.7j])
    return signal.resample_poly(echoed, round(5 * per_symbol), 10)


def moved(samples, carrier, per_symbol):
    return samples * np.exp(2j * np.pi * carrier / per_symbol * np.arange(len(samples)))


def noise(rng, count, snr, per_symbol):
    return rng.normal(size=2 * count).view(complex) * np.sqrt(per_symbol / 2 / 10 ** (snr / 10))


def air(rng, carriers, per_symbol=4.8, snr=20):
    """A burst at each carrier, after some silence."""
    sent = np.concatenate([moved(burst(per_symbol), each, per_symbol) for each in carriers])
    sent = np.pad(sent, (rng.integers(20_000), 0))
    return (sent + noise(rng, len(sent), snr, per_symbol)).astype(np.complex64)


def shifts(samples, per_symbol=4.8, **options):
    pieces = Tuner(FRAME, per_symbol, **options).push(samples.astype(np.complex64))
    return [shift for _, shift in pieces if shift is not None]


@pytest.mark.parametrize("snr", [-5, 45])
@pytest.mark.parametrize(
    ("per_symbol", "carrier"), [(2, 0.3), (4.8, -0.5), (4.8, 1), (4.8, -1.7), (16, 6.1)]
)
def test_one_burst_is_found_and_no_alias_or_image_of_it(rng, per_symbol, carrier, snr):
    samples = air(rng, [carrier], per_symbol, snr)
    samples += 0.04 * samples.conj() + 5
    assert shifts(samples, per_symbol) == [pytest.approx(carrier, abs=0.01)]
    assert shifts(samples.conj(), per_symbol) == [pytest.approx(-carrier, abs=0.01)]


def test_a_loud_neighbour_and_a_tone_do_not_hide_her(rng):
    samples = air(rng, [3], 16, 5)
    neighbour = signal.oaconvolve(noise(rng, len(samples), -30, 16), signal.firwin(401, 1 / 16))
    samples += moved(neighbour[: len(samples)], -3, 16) + moved(np.full(len(samples), 30), 6, 16)
    assert shifts(samples, 16) == [pytest.approx(3, abs=0.01)]


def test_samples_near_the_centre_pass_untouched(rng):
    samples = air(rng, [0.24, 0.24])
    passed = [piece for piece, _ in Tuner(FRAME, 4.8, rest=0).push(samples)]
    np.testing.assert_array_equal(np.concatenate(passed), samples)


def test_how_the_stream_is_cut_changes_nothing(rng):
    samples, tuner = air(rng, [1, 1]) + np.complex64(2), Tuner(FRAME, 4.8)
    whole = [piece for piece, _ in Tuner(FRAME, 4.8).push(samples)]
    cut = [piece for part in np.array_split(samples, 97) for piece, _ in tuner.push(part)]
    np.testing.assert_allclose(np.concatenate(cut), np.concatenate(whole), atol=1e-4)


def test_it_follows_her_back_but_stays_while_she_sends(rng):
    assert shifts(air(rng, [1] + [0] * 5), rest=0) == [pytest.approx(1, abs=0.01), 0]
    assert len(shifts(air(rng, [1] + [0] * 5), rest=np.inf)) == 1
    ours = air(rng, [0] * 6)
    ours[-4 * len(burst(4.8)) :] += 3 * moved(np.tile(burst(4.8), 4), 1.6, 4.8)
    assert shifts(ours, rest=0) == []


def test_a_notebook_gets_each_burst_once(rng):
    code = small_hashed()
    secret = rng.integers(2, size=(3, code.secret_bits))
    samples = moved(wiretap.to_waveform(code, code.encode(secret, rng)), -0.8, 2)
    found = wiretap.from_waveform(code, samples + AMPLITUDE * noise(rng, len(samples), 20, 2))
    np.testing.assert_array_equal(
        [code.decode(b.samples, b.channel).bits[0] for b in found], secret
    )


def test_the_block_gives_each_frame_once_at_any_rate_and_passes_tags(rng):
    code, per_symbol = small_hashed(), 6.0001
    secret = rng.integers(2, size=(3, code.secret_bits))
    sent = signal.resample_poly(wiretap.to_waveform(code, code.encode(secret, rng)), 3, 1)
    samples = moved(np.pad(sent, 9000), 1.1, per_symbol)
    samples += AMPLITUDE * noise(rng, len(samples), 20, per_symbol)
    chain = wiretap.radio_receiver(code, samples_per_symbol=per_symbol), wiretap.decoder(code)
    marks = [(9000 + 5 * len(sent) // 6, "mark")]
    bits, tags = through(samples.astype(np.complex64), *chain, tags=marks)
    np.testing.assert_array_equal(bits, secret.ravel())
    assert [tag for tag in tags if tag[1] != "wiretap_channel"] == [(2 * code.secret_bits, "mark")]
