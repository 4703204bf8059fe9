"""The secrecy capacity of two Gaussian channels, for complex inputs of unit mean energy."""

import numpy as np
from scipy import optimize

from ..channels import Channel, Isi
from ..channels.envelopes import envelope
from ..channels.text import as_isi
from ..core.arrays import Array

_POINTS = 4096


def secrecy_capacity(bob: Isi, eve: Isi) -> float:
    """Bits a symbol. Power goes where Bob hears better, until it gains the same everywhere."""
    heard, overheard = (each.gain_to_noise(np.arange(_POINTS) / _POINTS) for each in (bob, eve))
    better = heard > overheard * (1 + 1e-12)
    if not better.any():
        return 0.0
    heard, overheard = heard[better], overheard[better]

    def powers(log_price: float) -> Array:
        gain = np.maximum((heard - overheard) / np.exp(log_price) - 1, 0)
        both = heard + overheard
        return np.asarray(2 * gain / (both + np.sqrt(both**2 + 4 * heard * overheard * gain)))

    best = powers(optimize.brentq(lambda price: powers(price).sum() - _POINTS, -200, 80))
    return float(np.log2((1 + heard * best) / (1 + overheard * best)).sum() / _POINTS)


def capacity_of(bob: Channel, eve: Channel) -> float | None:
    """The same, or None unless both channels are Gaussian."""
    return secrecy_capacity(as_isi(bob), as_isi(eve)) if envelope(bob) and envelope(eve) else None
