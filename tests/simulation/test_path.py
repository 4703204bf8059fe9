"""The room's path, against closed forms and the radio's own receiver."""

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap.simulation.path import Faults, Path

ALL_FAULTS = Faults(crystal_ppm=-60, line_width=3, dc_db=-5, image_db=-30)


def path(channel, faults=None, rate=1e6):
    return Path(wiretap.parse_channel(channel), rate, 5e5, faults or Faults(), 1)


def tone(cycles, count=60_000):
    return np.exp(2j * np.pi * cycles * np.arange(count)).astype(np.complex64)


def test_it_is_the_same_however_the_stream_is_cut(rng):
    samples, channel = 0.2 * tone(0.1), "isi:snr=10:taps=1,0.5j"
    whole, cut = path(channel, ALL_FAULTS, 2.4e6).push(samples), path(channel, ALL_FAULTS, 2.4e6)
    pieces = np.split(samples, np.sort(np.r_[1, 2, 2, rng.integers(len(samples), size=30)]))
    assert np.concatenate(list(map(cut.push, pieces))) == pytest.approx(whole, abs=1e-5)


@pytest.mark.parametrize("ppm", [-200, 7, 200])
@pytest.mark.parametrize("cycles", [0.05, -0.33])
def test_a_crystal_moves_the_clock_and_the_carrier(ppm, cycles):
    heard = path("awgn:snr=100", Faults(crystal_ppm=ppm, frequency=1e8)).push(tone(cycles))[50:]
    ratio = heard / tone(cycles * (1 + ppm * 1e-6) + ppm * 1e-4, len(heard))
    assert np.abs(ratio / ratio.mean() - 1).max() < 2e-3
    assert len(heard) + 50 == pytest.approx(60_000 / (1 + ppm * 1e-6), abs=10)


def test_echoes_are_a_symbol_apart_at_any_rate():
    def gain(cycles):
        return np.abs(path("isi:snr=100:taps=1,0.5j", rate=2.4e6).push(tone(cycles / 4.8))[99:])

    assert gain(0.25).mean() / gain(-0.25).mean() == pytest.approx(3, rel=2e-3)


def test_phase_noise_has_its_line_width():
    heard = path("awgn:snr=100", Faults(line_width=50)).push(tone(0))
    assert np.angle(heard[1:] / heard[:-1]).var() == pytest.approx(2 * np.pi * 50 / 1e6, rel=0.03)


def test_the_receivers_faults_have_their_sizes():
    heard = path("awgn:snr=100", Faults(dc_db=-6, image_db=-30, bits=8)).push(0.2 * tone(0.1234))
    wanted, dc, image = (np.abs(np.vdot(tone(cycles), heard)) for cycles in (0.1234, 0, -0.1234))
    assert 20 * np.log10([dc / wanted, image / wanted]) == pytest.approx([-6, -30], abs=0.3)
    assert (heard.view(np.float32) * 128 % 1 == 0).all()


@pytest.mark.parametrize("snr", [3, 20])
def test_the_receiver_finds_the_snr_that_was_asked_for(snr, rng):
    code = wiretap.load_code("qam")
    sent = wiretap.to_waveform(code, code.encode(rng.integers(2, size=(8, code.secret_bits))))
    bursts = wiretap.from_waveform(code, path(f"awgn:snr={snr}").push(np.pad(sent, 3000)))
    assert np.mean([burst.channel.snr for burst in bursts]) == pytest.approx(snr, abs=0.4)
