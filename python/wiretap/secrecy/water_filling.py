"""The secrecy capacity of two Gaussian channels, for complex inputs of unit mean energy."""

import numpy as np
from scipy import optimize

from ..channels import Channel, Isi
from ..channels.envelopes import envelope
from ..channels.text import as_isi
from ..core.arrays import Array
from ..core.statistics import Estimate, Rates

_POINTS = 4096


def _gains(channel: Isi) -> Array:
    return channel.gain_to_noise(np.arange(_POINTS) / _POINTS)


def best_powers(bob: Isi, eve: Isi) -> Array:
    """A spectrum. Power goes where Bob hears better, until it gains the same everywhere."""
    heard, overheard, best = _gains(bob), _gains(eve), np.zeros(_POINTS)
    better = heard > overheard * (1 + 1e-12)
    if not better.any():
        return best
    heard, overheard = heard[better], overheard[better]

    def powers(log_price: float) -> Array:
        gain = np.maximum((heard - overheard) / np.exp(log_price) - 1, 0)
        both = heard + overheard
        return np.asarray(2 * gain / (both + np.sqrt(both**2 + 4 * heard * overheard * gain)))

    best[better] = powers(optimize.brentq(lambda price: powers(price).sum() - _POINTS, -200, 80))
    return best


def gaussian_rates(bob: Isi, eve: Isi, powers: Array | float = 1.0) -> Rates:
    """Of a complex Gaussian input with this spectrum, by default a white one."""
    nats = (np.log1p(_gains(each) * powers).mean() for each in (bob, eve))
    return Rates(*(Estimate(float(each / np.log(2))) for each in nats))


def secrecy_capacity(bob: Isi, eve: Isi) -> float:
    """Bits a symbol."""
    return gaussian_rates(bob, eve, best_powers(bob, eve)).secrecy.value


def capacity_of(bob: Channel, eve: Channel) -> float | None:
    """The same, or None unless both channels are Gaussian."""
    return secrecy_capacity(as_isi(bob), as_isi(eve)) if envelope(bob) and envelope(eve) else None
