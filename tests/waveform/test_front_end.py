import numpy as np
import pytest
from air import impaired, transmitted
from gnuradio.wiretap import load_code
from gnuradio.wiretap.channels import Awgn, Isi
from gnuradio.wiretap.channels.noise import Noise
from gnuradio.wiretap.waveform import burst as waveform
from gnuradio.wiretap.waveform.equalizer import equalized
from gnuradio.wiretap.waveform.synchronizer import Synchronizer
from scipy import stats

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
