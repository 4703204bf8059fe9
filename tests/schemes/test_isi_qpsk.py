import numpy as np
import pytest
from flow import through
from gnuradio import wiretap
from gnuradio.wiretap import InputError, Modulator, TrellisCode, information_rate
from gnuradio.wiretap.channels import Awgn, Isi
from gnuradio.wiretap.trellis import uncoded
from scipy.special import logsumexp
from support import all_words
from twins import trellis as twin

# Mirror images: real symbols cannot tell them apart.
BOB, EVE = Isi(-1, (0.7, 0.7j)), Isi(-1, (0.7, -0.7j))


def random_psk(rng, points):
    phases = rng.integers(points, size=(3, 4, 2)) / points
    return TrellisCode(rng.integers(3, size=(3, 4)), np.exp(2j * np.pi * phases))


@pytest.mark.parametrize("points", [3, 4, 8])
@pytest.mark.parametrize("channel", [Awgn(1), Isi(1, (0.7 + 0.1j, -0.5j, 0.3, 0.2))])
def test_the_detector_of_complex_symbols_equals_enumeration(points, channel, rng):
    code, words, priors = random_psk(rng, points), all_words(10), rng.normal(size=10)
    taps = getattr(channel, "taps", [1])
    outputs = np.array([np.convolve(twin.encode(code, word), taps, "valid") for word in words])
    modulator = Modulator(code, 5)
    samples = channel.transmit(modulator.modulate(words[77:78]), rng)
    misfit = np.abs(samples[:, channel.memory :] - outputs) ** 2
    weights = words @ priors - misfit.sum(axis=1) * 10 ** (channel.snr / 10)
    exact = [logsumexp(weights[bit == 1]) - logsumexp(weights[bit == 0]) for bit in words.T]
    llrs = modulator.detect(samples, channel).llrs([0], priors[None])[0]
    np.testing.assert_allclose(llrs, exact - priors, atol=0.01)


def test_plain_qpsk_carries_two_streams_of_bpsk_at_half_the_power():
    rate = information_rate(Awgn(1), uncoded("qpsk"), symbols=2**19, seed=1)
    assert rate.value == pytest.approx(2 * Awgn(1 - 3.0103).information_rate(), abs=0.006)


def test_a_simulated_tail_hands_eve_two_bits_for_each_symbol_that_echoes():
    deaf = Isi(-90, (1, 1, 1))
    density = Modulator(uncoded("qpsk"), 20, 2).simulated_density(deaf, 1)
    assert density.mean.value == pytest.approx(4, abs=0.01)


def test_qpsk_finds_secrecy_between_mirrored_channels_where_bpsk_has_none(rng, tmp_path):
    with pytest.raises(InputError, match="at every frequency"):
        wiretap.design_isi(BOB, EVE, 8000)
    options = {"errors": 0.2, "states": 8, "quick": True}
    found = wiretap.design_isi(BOB, EVE, 8000, alphabet="qpsk", rng=rng, **options).code
    assert found.report().meets_target and found.report().distance.kind == "bound"
    wiretap.save_code(found, tmp_path / "qpsk.wtc")
    code = wiretap.load_code(tmp_path / "qpsk.wtc")
    secret = rng.integers(2, size=(4, code.secret_bits), dtype=np.uint8)
    symbols = code.encode(secret, rng)
    power = np.abs(np.fft.fft(symbols)) ** 2
    assert (np.abs(symbols) == 1).all() and power[:, :4000].sum() > 4 * power[:, 4000:].sum()
    chain = wiretap.encoder(code), wiretap.channel(Isi(0, BOB.taps), seed=1), wiretap.decoder(code)
    assert (through(secret, *chain)[0] == secret.ravel()).all()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: TrellisCode([[0, 0]], [[[1], [1 + 1j]]]), "of size 1"),
        (lambda: TrellisCode([[0] * 32], np.exp(1j * np.arange(32))[None, :, None]), "at most 16"),
        (lambda: information_rate("bec:0.1", uncoded("qpsk")), "cannot cross bec"),
        (lambda: information_rate(Isi(0, [1] * 40), uncoded("qpsk")), "40 taps"),
        (lambda: wiretap.design_isi(BOB, EVE, 8000, alphabet="8psk"), "bpsk or qpsk"),
    ],
)
def test_what_complex_symbols_cannot_do_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
