"""A measured Eve against her true channel: never weaker, and not far stronger."""

from functools import cache

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap.channels.sets import gaussian_covers, parse_eves
from gnuradio.wiretap.waveform.burst import AMPLITUDE, ROLL_OFF
from gnuradio.wiretap.waveform.measured_eve import EveMeter
from gnuradio.wiretap.waveform.payload import Payload
from gnuradio.wiretap.waveform.spectra import Spectra
from gnuradio.wiretap.waveform.survey import Hearing, Survey
from gnuradio.wiretap.waveform.synchronizer import Synchronizer
from gnuradio.wiretap.waveform.taps import MOST_TAPS
from scipy import signal

SILENCE = 20_000


@cache
def payload():
    return Payload(wiretap.load_code("qam"))


class Scene:
    """Four bursts of unit-energy symbols between two silences, and noise 20 dB down."""

    def __init__(self, rng):
        code, self.rng = payload().code, rng
        symbols = code.encode(rng.integers(2, size=(4, code.secret_bits)), rng)
        self.sent = np.pad(wiretap.to_waveform(code, symbols) / AMPLITUDE, SILENCE)
        self.time = np.arange(len(self.sent))
        self.sending = (self.time >= SILENCE) & (self.time < len(self.time) - SILENCE)
        self.clean = self.times(1)

    def noise(self, snr=20):
        return self.rng.normal(size=2 * len(self.sent)).view(complex) * 10 ** (-snr / 20)

    def times(self, gain):
        return self.sent * gain + self.noise()

    def tone(self, cycles):
        return np.exp(2j * np.pi * cycles * self.time)

    def wander(self, step):
        return np.exp(1j * np.cumsum(self.rng.normal(0, step, len(self.time))))

    def pulses(self):
        return self.noise(8) * (self.time % 1000 < 100)

    def neighbour(self, width):
        return signal.oaconvolve(self.noise(8), signal.firwin(101, width), "same")

    def converted(self, change):
        return change(self.clean.view(float)).view(complex)


def measured(samples, taps=MOST_TAPS):
    """Bob's survey, and Eve."""
    samples = (samples / 64).astype(np.complex64)
    hearing, spectra = Hearing(), Spectra(payload().symbols)
    hearing.add_samples(samples, samples)
    for _, burst in Synchronizer(payload().symbols, MOST_TAPS, spectra).push(samples):
        hearing.add_burst(burst)
    survey = Survey.of(list(hearing.estimates), taps)
    return survey, EveMeter(payload(), hearing, spectra).read(survey, taps)


def decibels(eve):
    """The most that the printed set has at each frequency."""
    return 10 * np.log10(gaussian_covers(parse_eves(eve.survey.text))[0].gains(1024))


# What was heard at a true 20 dB, the most that it may read, and words of its warning.
CASES = {
    "clean": (lambda s: s.clean, 21, None),
    "no silence": (lambda s: s.clean[SILENCE : 100 - SILENCE], 22, "no silence"),
    "a cut burst for silence": (lambda s: s.clean[SILENCE + 5000 : -SILENCE], 22, "no silence"),
    "zeros for silence": (lambda s: s.clean * s.sending, 22, "no silence"),
    "a tone and DC, swapped and off centre": (
        lambda s: (s.times(s.tone(0.1)) + 1.4 * s.tone(0.21) + 3).conj(),
        22,
        None,
    ),
    "a comb of tones": (lambda s: s.clean + 2 * (s.time % 400 == 0), 30, ""),
    "phase noise": (lambda s: s.times(s.wander(0.04)), 22, None),
    "pulses": (lambda s: s.clean + s.pulses(), 23, ""),
    "pulses, no silence": (lambda s: (s.clean + s.pulses())[s.sending], 23, "no silence"),
    "a neighbour over all her band": (lambda s: s.clean + s.neighbour(0.7), 24, "not white"),
    "a filter and a DC notch": (
        lambda s: signal.lfilter(
            [1, -1], [1, -0.98], signal.lfilter(*signal.butter(4, 0.9), s.clean)
        ),
        23,
        None,
    ),
    "automatic gain": (lambda s: s.clean * np.where(s.sending, 0.1, 1), 22, "fixed gain"),
    "a moment at full strength": (
        lambda s: s.times(np.where(abs(s.time - 70_000) < 3000, 1, 0.5)),
        27,
        "level moved",
    ),
    "coarse steps": (lambda s: s.converted(lambda x: np.round(5 * x)), 22, None),
    "steps above the noise": (lambda s: s.converted(np.round), 100, "higher gain"),
    "clipping": (lambda s: s.converted(lambda x: np.clip(x, -0.25, 0.25)), 100, "lower gain"),
    "hard clipping, then a mixer": (
        lambda s: s.converted(lambda x: np.clip(x, -0.25, 0.25)) * s.tone(0.0123),
        100,
        "flattened",
    ),
    "clipping, then a mixer": (
        lambda s: s.converted(lambda x: np.clip(x, -0.5, 0.5)) * s.tone(0.0123),
        100,
        "overload",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_no_fault_makes_eve_weaker_or_bob_stronger(name, rng):
    samples, most, warning = CASES[name]
    bob, eve = measured(samples(Scene(rng)))
    assert min(eve.survey.channel.snr, eve.flat.snr, decibels(eve).min()) >= 20
    assert max(eve.survey.channel.snr, eve.flat.snr, decibels(eve).max()) <= most
    assert bob.flat_for_bob.snr < 20
    assert not eve.doubts if warning is None else warning in " ".join(eve.doubts)


@pytest.mark.parametrize(
    ("echoes", "taps"),
    [
        ({0: 1, 80: 0.9, 170: 0.7}, MOST_TAPS),
        ({0: 1, 1: 0.9j}, MOST_TAPS),
        ({0: 1, 2: 0.5, 12: -0.5j}, 2),
        ({0: 1} | {2 * n: 0.03 * 1j ** (n * n / 7) for n in range(1, 60)}, MOST_TAPS),
    ],
    ids=["late", "between symbols", "cut off", "many weak"],
)
def test_every_echo_counts_at_every_frequency(echoes, taps, rng):
    """Delays are in half symbols. Both edges of the band carry the same symbols, and so add."""
    scene, path = Scene(rng), np.zeros(max(echoes) + 1, complex)
    path[list(echoes)] = list(echoes.values())
    eve = measured(signal.oaconvolve(scene.sent, path)[: len(scene.time)] + scene.noise(), taps)[1]
    slope = np.clip((abs(np.fft.fftfreq(2048, 0.5)) - 0.5) / ROLL_OFF + 0.5, 0, 1)
    gains = abs(np.fft.fft(path, 2048) * np.cos(np.pi / 2 * slope)) ** 2
    true = 20 + 10 * np.log10(gains.reshape(2, -1).sum(axis=0))
    assert (decibels(eve) >= true).all() and len(eve.survey.channel.taps) <= taps
    assert true.max() <= eve.flat.snr < true.max() + 2.5
