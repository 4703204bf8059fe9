"""A code's transmit spectrum, drawn over the responses of Bob's and Eve's channels."""

import numpy as np
from matplotlib.axes import Axes

from ..channels import Awgn, Channel, Isi
from ..channels.text import as_isi
from ..core.arrays import Array, random_bits
from ..core.spectra import power_spectrum
from ..schemes.common.code import WiretapCode

_COLOURS = {"Bob": "tab:blue", "Eve": "tab:red"}


def centred_spectrum(symbols: Array) -> tuple[Array, Array]:
    """Frequencies in cycles per symbol, and the power at each, scaled to a mean of 1."""
    power = np.fft.fftshift(power_spectrum(symbols, 256))
    return np.arange(-128, 128) / 256, power / power.mean()


def draw_spectrum(axes: Axes, code: WiretapCode, bob: Channel, eve: Channel) -> None:
    frames = max(1, 400_000 // code.symbols)
    symbols = code.encode(random_bits(frames, code.secret_bits)).ravel()
    frequencies, power = centred_spectrum(symbols)
    decibels = 10 * np.log10(np.maximum(power, 1e-9))
    axes.fill_between(frequencies, -25, decibels, color="0.75", label="Alice's transmit spectrum")
    for name, channel in (("Bob", bob), ("Eve", eve)):
        if isinstance(channel, Awgn | Isi):
            gain = 10 * np.log10(np.maximum(as_isi(channel).gain_to_noise(frequencies), 1e-9))
            axes.plot(frequencies, gain, color=_COLOURS[name], label=f"{name}'s gain over noise")
    axes.set(xlim=(-0.5, 0.5), xlabel="frequency, cycles per symbol", ylabel="dB")
    axes.set_ylim(-25, max(12, axes.get_ylim()[1]))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left", fontsize=9)
