"""Draws beam.png: a beam and SO-TCSM, against the coherence of both channels.

The beam is `beam-4`'s modulation. At each coherence its code is taken to carry what the design
expects for a frame error rate of 0.001, and its hash is sized by the proof.
"""

from pathlib import Path

import numpy as np
from gnuradio import wiretap
from gnuradio.wiretap.channels.fading import Rayleigh
from gnuradio.wiretap.schemes.qam.beam import expected_sizes
from matplotlib.figure import Figure

COHERENCES = 1, 2, 5, 10, 20, 50, 200, 1000, 5000
beam, tcsm = wiretap.load_code("beam-4").modulator, wiretap.load_code("tcsm-4")
figure = Figure(figsize=(9.5, 3.8), layout="constrained")
bob, eve = figure.subplots(1, 2)
for antennas, style in ((1, "o-"), (2, "s--")):
    designs = (
        wiretap.Design(Rayleigh(20, c), Rayleigh(100, c, antennas=antennas)) for c in COHERENCES
    )
    rates = [
        max(0, np.subtract(*expected_sizes(beam, each, 1e-3, 1e-9))) / beam.symbols
        for each in designs
    ]
    bob.plot(COHERENCES, rates, style, color="tab:green", label=f"beam, Eve's antennas: {antennas}")
eve.plot(
    COHERENCES, np.zeros(len(COHERENCES)), "o-", color="tab:green", label="beam: proved, δ ≤ 10⁻⁹"
)
got, limits, read = [], [], []
for coherence in COHERENCES:
    channel = Rayleigh(20, coherence)
    point = wiretap.simulate(tcsm, channel, channel, frames=16, seed=1)
    got.append(tcsm.secret_rate * (1 - point.bob.fer))
    limits.append(100 * tcsm.heard_by(channel).audit(channel).leakage_bits.value / tcsm.secret_bits)
    ber = np.clip(point.eve.ber, 1e-9, 0.5)
    read.append(100 * (1 + ber * np.log2(ber) + (1 - ber) * np.log2(1 - ber)))
bob.plot(COHERENCES, got, "^-", color="tab:red", label="SO-TCSM")
eve.plot(COHERENCES, limits, "^:", color="tab:red", label="SO-TCSM: at most, by its audit")
eve.plot(COHERENCES, read, "^-", color="tab:red", label="SO-TCSM: our attack gets")
bob.set(title="What Bob gets", ylabel="message bits a symbol", ylim=(0, None))
eve.set(title="What Eve learns", ylabel="per cent of the message")
for axes in (bob, eve):
    axes.set(xscale="log", xlabel="coherence, symbols")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=9)
figure.savefig(Path(__file__).with_suffix(".png"), dpi=100)
