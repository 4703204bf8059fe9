"""What a room and two cheap radios do to samples. It is the same however the stream is cut."""

from dataclasses import dataclass

import numpy as np
from scipy import signal, special

from ..channels import Awgn, Channel, Isi
from ..channels.gaussian import noise_variance
from ..channels.noise import Noise
from ..channels.text import as_isi
from ..core.arrays import Array, RngLike
from ..core.errors import require
from ..waveform.burst import AMPLITUDE

MOST_PPM = 200

# Of signal and noise together at a receiver, which leaves a converter room for the peaks.
_LEVEL = 0.125

# A Kaiser-windowed sinc, whose errors are 60 dB down within a third of the sample rate.
_REACH, _BETA = 8, 7

# A delay is worked out in steps of this share of a sample, and blended between them.
_STEPS = 32


@dataclass(frozen=True)
class Faults:
    """Those of a receiver against its transmitter.

    Attributes:
        crystal_ppm: how fast the transmitter's crystal runs. It shifts a carrier of `frequency`.
        line_width: of the two oscillators together, in Hz.
        dc_db, image_db: the DC spike and the I/Q image, against all that is received.
        bits: of the converter.
    """

    crystal_ppm: float = 0
    frequency: float = 433.92e6
    line_width: float = 0
    dc_db: float | None = None
    image_db: float | None = None
    bits: int | None = None

    def __post_init__(self) -> None:
        limits = {
            "a crystal's error in ppm": (self.crystal_ppm, -MOST_PPM, MOST_PPM),
            "the line width in Hz": (self.line_width, 0, 1e6),
            "the DC spike in dB": (self.dc_db, -100, 15),
            "the image in dB": (self.image_db, -100, -10),
        }
        for what, (value, low, high) in limits.items():
            fits = value is None or low <= value <= high
            require(fits, f"{what} must be from {low:g} to {high:g}, not {value}")


def _sinc(away: Array) -> Array:
    """The weight of a sample that is so far from the instant wanted."""
    shape = np.sqrt(np.clip(1 - (away / _REACH) ** 2, 0, 1))
    return np.asarray(np.sinc(away) * special.i0(_BETA * shape) / special.i0(_BETA) * (shape > 0))


class _Echoes:
    """Taps that are a symbol apart."""

    def __init__(self, taps: tuple[complex, ...], samples_per_symbol: float) -> None:
        delays = np.arange(len(taps)) * samples_per_symbol
        reach = _REACH if (delays % 1).any() else 0
        places = np.arange(-reach, np.ceil(delays[-1]) + reach + 1)
        self._filter = (_sinc(places[:, None] - delays) @ taps).astype(np.complex64)
        self._history = np.zeros(len(places) - 1, np.complex64)

    def push(self, samples: Array) -> Array:
        joined = np.concatenate([self._history, samples])
        self._history = joined[len(samples) :]
        return np.asarray(signal.convolve(joined, self._filter, "valid"))


class _Clock:
    """Output n is the input at n(1 + error)."""

    def __init__(self, error: float) -> None:
        self._error, self._made, self._first = error, 0, -_REACH
        self._waiting: Array = np.zeros(_REACH, np.complex64)
        away = np.arange(1 - _REACH, _REACH + 1) - np.arange(_STEPS + 1)[:, None] / _STEPS
        self._filters = _sinc(away).astype(np.float32)

    def push(self, samples: Array) -> Array:
        waiting = np.concatenate([self._waiting, samples])
        known = self._first + len(waiting) - _REACH - 1
        numbers = np.arange(self._made, max(self._made, int(known / (1 + self._error))))
        drift = numbers * self._error * _STEPS
        steps, made = np.floor(drift), np.empty(len(numbers), np.complex64)
        blends, edges = (drift - steps).astype(np.float32), np.flatnonzero(np.diff(steps)) + 1
        for start, end in zip([0, *edges], [*edges, len(made)], strict=True) if len(made) else ():
            slip, step = divmod(int(steps[start]), _STEPS)
            at = numbers[start] + slip + 1 - _REACH - self._first
            run = waiting[at : at + end - start + 2 * _REACH - 1]
            early, late = (np.correlate(run, self._filters[n]) for n in (step, step + 1))
            made[start:end] = early + blends[start:end] * (late - early)
        self._made += len(made)
        spent = max(0, int(self._made * (1 + self._error)) - _REACH - self._first)
        self._waiting, self._first = waiting[spent:], self._first + spent
        return made


class Path:
    """From a transmitter at its usual amplitude to a receiver, at the channel's Es/N0."""

    def __init__(
        self, channel: Channel, rate: float, symbol_rate: float, faults: Faults, rng: RngLike = None
    ) -> None:
        require(
            isinstance(channel, Awgn | Isi),
            f"a room carries samples, so it needs a channel like awgn or isi, not {channel}",
        )
        model, samples_per_symbol = as_isi(channel), rate / symbol_rate
        noise = noise_variance(model.snr) * samples_per_symbol
        gain = _LEVEL / np.sqrt(np.linalg.norm(model.taps) ** 2 + noise)
        taps = tuple(tap * gain / AMPLITUDE for tap in model.taps)
        self._echoes, self._deviation = _Echoes(taps, samples_per_symbol), gain * np.sqrt(noise)
        self._clock = _Clock(faults.crystal_ppm * 1e-6) if faults.crystal_ppm else None
        self._turn = 2 * np.pi * faults.crystal_ppm * 1e-6 * faults.frequency / rate
        self._wander = np.sqrt(2 * np.pi * faults.line_width / rate)
        self._faults, self._phase = faults, 0.0
        self._noise, self._jitter = Noise(rng), Noise(rng)

    def push(self, samples: Array) -> Array:
        if not len(samples):
            return samples
        heard = self._echoes.push(np.nan_to_num(samples, posinf=0, neginf=0))
        if self._clock:
            heard = self._clock.push(heard)
        if len(heard) and (self._turn or self._wander):
            heard = heard * self._oscillator(len(heard))
        return self._converted(
            heard + np.float32(self._deviation) * self._noise.gaussian(len(heard))
        )

    def _oscillator(self, count: int) -> Array:
        steps = np.full(count, self._turn)
        if self._wander:
            steps += self._wander * np.sqrt(2) * self._jitter.gaussian(count).real
        phases = (self._phase + np.cumsum(steps)) % (2 * np.pi)
        self._phase, angles = phases[-1], phases.astype(np.float32)
        return np.asarray(np.cos(angles) + np.complex64(1j) * np.sin(angles))

    def _converted(self, heard: Array) -> Array:
        faults = self._faults
        if faults.image_db is not None:
            heard = heard + 10 ** (faults.image_db / 20) * heard.conj()
        if faults.dc_db is not None:
            heard = heard + _LEVEL * 10 ** (faults.dc_db / 20) * np.exp(0.25j * np.pi)
        heard = heard.astype(np.complex64, copy=False)
        if faults.bits:
            values, scale = heard.view(np.float32), 2 ** (faults.bits - 1)
            values[:] = np.clip(np.round(values * scale), -scale, scale - 1) / scale
        return heard
