import numpy as np
import pytest
from air import faulty, impaired, transmitted
from gnuradio.wiretap import load_code
from gnuradio.wiretap.channels import Awgn, Isi
from gnuradio.wiretap.channels.noise import Noise
from gnuradio.wiretap.waveform import burst as waveform
from gnuradio.wiretap.waveform.alphabet import Alphabet
from gnuradio.wiretap.waveform.equalizer import equalized
from gnuradio.wiretap.waveform.spikes import REACH, without_spikes
from gnuradio.wiretap.waveform.synchronizer import Synchronizer
from gnuradio.wiretap.waveform.taps import MOST_TAPS
from scipy import signal, stats

TAPS = (0.3 - 0.2j, 0.8j, -0.48)


def bursts_in(samples, frame, pieces=1):
    synchronizer = Synchronizer(frame)
    cut = np.array_split(samples, pieces)
    return [received for piece in cut for _, received in synchronizer.push(piece)]


def misfit(received, symbols):
    """The SNR in dB at which a frame holds these symbols."""
    error = received.samples - np.convolve(symbols, received.channel.taps)[: len(symbols)]
    return -10 * np.log10(np.mean(np.abs(error) ** 2))


def test_the_waveform_never_changes():
    phases = np.round(np.angle(waveform.known_symbols(1000)[:12]) / (np.pi / 2) - 0.5) % 4
    assert phases.tolist() == [0, 2, 3, 2, 3, 2, 0, 2, 2, 2, 0, 3]


@pytest.mark.parametrize(("offset", "ppm"), [(0.24, 50), (-0.019, -90), (0, 0)])
@pytest.mark.parametrize(("frame", "snr"), [(256, 15), (5000, 3), (60_000, -5)])
def test_every_burst_is_found_and_its_channel_estimated(frame, snr, offset, ppm, rng):
    frames = rng.choice([-1, 1], (3, frame))
    found = bursts_in(impaired(transmitted(frames), TAPS, snr, rng, offset=offset, ppm=ppm), frame)
    assert len(found) == 3
    for received, symbols in zip(found, frames, strict=True):
        assert misfit(received, symbols) > snr - 1.3
        assert received.channel.snr == pytest.approx(snr - 0.3, abs=1.2)


def test_the_front_end_costs_under_one_db_pilots_included(rng):
    """At 1 dB above the SNR where ideal synchronisation loses frames, it loses fewer."""
    code, snr = load_code(), -7.6
    secret, ideal = rng.integers(2, size=(8, code.secret_bits)), Isi(snr, code.design.bob.taps)
    symbols = code.encode(secret, rng)
    lost = (~code.decode(ideal.transmit(symbols, rng), ideal).ok).sum()
    found = bursts_in(impaired(transmitted(symbols), ideal.taps, snr + 1, rng), code.symbols)
    decoded = [code.decode(each.samples[None], each.channel).bits[0] for each in found]
    assert (decoded != secret).any(axis=1).sum() < lost


def test_results_do_not_depend_on_how_the_stream_is_cut(rng):
    samples = impaired(transmitted(rng.choice([-1, 1], (4, 2000))), TAPS, 5, rng)
    whole, cut = bursts_in(samples, 2000), bursts_in(samples, 2000, 777)
    assert len(whole) == 4 and all(
        (a.samples == b.samples).all() for a, b in zip(whole, cut, strict=True)
    )


@pytest.mark.parametrize("lost", [1, 700, 5000])
def test_after_lost_samples_the_next_whole_frame_is_found(lost, rng):
    frames, length = rng.choice([-1, 1], (4, 3000)), 2 * waveform.burst_symbols(3000)
    samples = impaired(transmitted(frames), TAPS, 10, rng, start=0)
    found = bursts_in(np.delete(samples, np.arange(lost) + length + 1500), 3000)
    assert len(found) == 4 and all(misfit(found[i], frames[i]) > 8 for i in (0, 2, 3))


def test_noise_silence_tones_and_wild_samples_hold_no_burst(rng):
    noise = Noise(rng).gaussian(400_000)
    wild = np.where(rng.random(50_000) < 0.01, [np.nan, np.inf] * 25_000, noise[:50_000])
    samples = np.concatenate(
        [noise, np.zeros(20_000), np.ones(20_000), 1e-30 * noise[:20_000], wild]
    )
    assert not list(Synchronizer(1000).push(samples.astype(np.complex64)))


def test_a_preamble_is_found_at_any_offset_either_way_round_under_the_noise(rng):
    samples = transmitted(rng.choice([-1, 1], (1, 3000)))
    for swapped, offset in enumerate(np.linspace(-0.25, 0.25, 24)):
        heard = impaired(samples, TAPS, -6.5, rng, offset=offset, start=rng.uniform(0, 9000))
        [burst] = bursts_in(heard.conj() if swapped % 2 else heard, 3000)
        assert burst.swapped == swapped % 2 and burst.frequency == pytest.approx(offset, abs=2e-4)


def test_an_isi_codes_own_data_pass_for_no_preamble(rng):
    code = load_code()
    symbols = code.encode(rng.integers(2, size=(4, code.secret_bits)), rng).ravel()
    assert not bursts_in(signal.upfirdn(waveform.pulse(), symbols, up=2).astype("c8"), 1000)


@pytest.mark.parametrize(("frame", "snr"), [(16_384, 14), (16_384, 19), (2048, 18)])
def test_64_qam_loses_under_one_db_to_every_fault(frame, snr, rng):
    levels = np.arange(-7, 8, 2) / np.sqrt(42)
    points = (levels[:, None] + 1j * levels).ravel().astype(np.complex64)
    frames, alphabet = rng.choice(points, (4, frame)), Alphabet(points)
    sent = transmitted(frames)
    samples = faulty(impaired(sent + 0.03 * sent.conj() + 0.03, [1], snr, rng, offset=0.24, ppm=50))
    found = Synchronizer(frame, MOST_TAPS).push(without_spikes(samples))
    for (_, burst), symbols in zip(found, frames, strict=True):
        flat, noise = equalized(
            burst.samples, np.array(burst.channel.taps), 10 ** (-burst.snr / 10)
        )
        flat, noise = alphabet.refined(flat, waveform.known_symbols(frame)[512:-64], noise)
        assert -10 * np.log10(np.mean(np.abs(flat - symbols) ** 2)) > snr - 1
        assert -10 * np.log10(noise) == pytest.approx(snr - 0.4, abs=0.8)


def test_long_echoes_are_estimated_for_a_decoder_that_can_use_them(rng):
    taps, frames = np.zeros(25, complex), Noise(rng).gaussian(40_000).reshape(2, -1)
    taps[[0, 5, 6, 24]] = 0.3, 0.8j, -0.4, 0.33
    found = Synchronizer(20_000, MOST_TAPS).push(impaired(transmitted(frames), taps, 10, rng))
    assert [misfit(r, x) > 9.2 for (_, r), x in zip(found, frames, strict=True)] == [True] * 2


@pytest.mark.parametrize("offset", [0, 2e-5, 0.1])
def test_a_codes_own_mean_survives_the_removal_of_dc(offset, rng):
    frames = rng.choice([-1, 1], (1, 20_000), p=[0.2, 0.8])
    samples = impaired(transmitted(frames), [1], 15, rng, offset=offset, start=500)
    assert misfit(*bursts_in(samples + 5 * samples.std(), 20_000), frames[0]) > 14


def test_only_wild_samples_are_replaced(rng):
    clean = np.concatenate([np.zeros(99), Noise(rng).gaussian(100_000) + 5]).astype(np.complex64)
    wild = clean.copy()
    wild[[1000, 2000, 2001, 2002, 3000]] += np.array([200, 3000, -3000j, 3000, np.nan], "c8")
    kept = np.pad(without_spikes(wild), REACH)
    assert np.flatnonzero((kept != clean)[:-REACH]).tolist() == [1000, 2000, 2001, 2002, 3000]
    assert np.abs(kept - clean)[:2999].max() < 4


def test_the_equaliser_states_its_snr_truly(rng):
    symbols = rng.choice([-1, 1], (1, 20_000))
    [burst] = bursts_in(impaired(transmitted(symbols), TAPS, 12, rng), 20_000)
    taps, noise = np.array(burst.channel.taps), 10 ** (-burst.channel.snr / 10)
    clean, error = equalized(burst.samples, taps, noise)
    channel = Awgn(-10 * np.log10(error))
    assert -10 * np.log10(np.var(clean - symbols)) == pytest.approx(channel.snr, abs=0.7)
    assert ((clean.real > 0) != (symbols > 0)).mean() < 2 * stats.norm.sf(
        np.sqrt(channel.mean_llr / 2)
    )
