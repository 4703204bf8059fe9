"""The ways to read a recording of symbols whose scale, and perhaps channel, is not stated.

A decoder needs samples at the scale of its channel model, and a conversion to integers or to WAV
changes that scale without a record. The frames' checksums tell which reading is right.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..channels import Awgn, Channel
from ..channels.base import Memoryless
from ..channels.discrete import Discrete, Dmc
from ..channels.gaussian import MAX_SNR
from ..channels.reception import Reception
from ..core.arrays import Array
from ..schemes import WiretapCode
from ..schemes.common.core import typical

# A decoder needs some noise. With less, rounding would look like a sure error; with more, the
# points of a dense constellation would blur.
_CLEAN_SNR_OF_TWO_POINTS, _CLEAN_SNR = 15, 35

# A few short frames may differ this much from the mean level by chance.
_SAME_SCALE = 0.25

_MODEL_SAMPLES = 1 << 16


class Reading(NamedTuple):
    """The samples, times `gain`, are the output of `channel`."""

    channel: Channel
    gain: float = 1.0

    def of(self, heard: Reception) -> Reception:
        with np.errstate(over="ignore", invalid="ignore"):
            gain = np.float32(min(self.gain, 1e38))
            samples = heard.samples if self.gain == 1 else heard.samples * gain
        return replace(heard, samples=samples, channels=(self.channel,))


def has_signal(samples: Array) -> bool:
    return bool((np.isfinite(samples) & (samples != 0)).any())


def _level(samples: Array, channel: Channel) -> float:
    """The RMS of what the channel's decoder looks at, without outliers."""
    sizes = np.abs(samples.real if isinstance(channel, Memoryless) else samples).astype(np.float64)
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.sqrt(np.mean(sizes[sizes < 10 * np.median(sizes)] ** 2))) if sizes.size else 1.0


def _look_binary(samples: Array) -> bool:
    """Whether the samples are two opposite real values, but for rounding."""
    level = _level(samples, Awgn(_CLEAN_SNR))
    finite = samples[np.isfinite(samples)]
    errors = np.maximum(np.abs(np.abs(finite.real) - level), np.abs(finite.imag))
    return bool((errors < level / 8).all())


def _gains(samples: Array, code: WiretapCode, channel: Channel) -> Iterator[float]:
    real = samples.real[np.isfinite(samples)].astype(np.float64)
    if isinstance(channel, Dmc):
        # Its outputs are numbered, so neighbours are 1 apart.
        steps = np.diff(np.unique(real))
        yield 1 / float(steps.min()) if steps.size else 1.0
    elif isinstance(channel, Discrete):
        yield 1 / (float(np.abs(real).max()) or 1.0)
    else:
        symbols, level = _model_symbols(code), _level(samples, channel)
        # The noise may be far weaker than the model says.
        quiet = replace(channel, snr=MAX_SNR) if hasattr(channel, "snr") else channel  # type: ignore[type-var]
        for model in (channel, quiet):
            heard = code.link.aerial.to_bob(symbols, model, np.random.default_rng(1))
            yield _level(heard.samples, channel) / level


def _model_symbols(code: WiretapCode) -> Array:
    """A code shapes its spectrum and its constellation, so only its own symbols tell a level."""
    return typical(code, -(-_MODEL_SAMPLES // code.symbols), np.random.default_rng(0)).symbols


def _clean(samples: Array, code: WiretapCode, *, rescaled: bool) -> Iterator[Reading]:
    """Readings of symbols that have been through no channel."""
    symbols = _model_symbols(code)
    channel = code.link.white_noise(
        _CLEAN_SNR_OF_TWO_POINTS if _look_binary(symbols) else _CLEAN_SNR
    )
    gain = _level(symbols, channel) / _level(samples, channel)
    if not rescaled and abs(gain - 1) < _SAME_SCALE:
        yield Reading(channel)
    yield Reading(channel, gain)


def readings(
    samples: Array, code: WiretapCode, channel: Channel, *, stated: bool, rescaled: bool
) -> Iterator[Reading]:
    """Readings of [frames, symbols] samples that have a signal, the likeliest first.

    Unless `channel` was `stated`, they may have been through none. `rescaled` samples are unlikely
    to have kept their scale.
    """
    clean = iter(()) if stated else _clean(samples, code, rescaled=rescaled)
    if _look_binary(samples):
        yield from clean
    if not rescaled:
        yield Reading(channel)
    yield from (Reading(channel, gain) for gain in _gains(samples, code, channel))
    if rescaled:
        yield Reading(channel)
    yield from clean
