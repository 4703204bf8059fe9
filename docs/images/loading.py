"""Draws loading.png: the powers of two bundled codes under both channels."""

from pathlib import Path

import numpy as np
from gnuradio import wiretap
from matplotlib.figure import Figure

figure = Figure(figsize=(9, 3.4), layout="constrained")
for axes, name in zip(figure.subplots(1, 2, sharey=True), ("ofdm", "ofdm-robust"), strict=True):
    code = wiretap.load_code(name)
    size = code.modulator.carriers
    frequencies = np.fft.fftshift(np.fft.fftfreq(size))
    eve = code.eves().parts[0]
    curves = (
        code.design.bob.gain_to_noise(frequencies),
        (np.fft.fftshift(eve.gains(size)) if code.design.eves else eve.gain_to_noise(frequencies)),
    )
    power = 10 * np.log10(np.fft.fftshift(code.modulator.powers) + 1e-9)
    axes.fill_between(frequencies, -25, power, color="0.8", label="Alice's power")
    for curve, colour, who in zip(curves, ("tab:blue", "tab:red"), ("Bob", "Eve"), strict=True):
        axes.plot(frequencies, 10 * np.log10(curve), color=colour, label=f"{who}'s gain over noise")
    axes.set(title=name, xlabel="cycles per symbol", xlim=(-0.5, 0.5), ylim=(-25, 10))
    axes.grid(alpha=0.3)
figure.axes[0].set_ylabel("dB")
figure.legend(
    *axes.get_legend_handles_labels(), loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3
)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=100, bbox_inches="tight")
