"""Draws eve-coherence.png: ./gr-wiretap exec python docs/images/eve_coherence.py"""

from pathlib import Path

from gnuradio import wiretap
from matplotlib.figure import Figure

COHERENCES = (1, 2, 5, 10, 15, 20, 25, 35, 50, 100, 250)

code = wiretap.load_code("tcsm-4")
figure = Figure(figsize=(6.4, 3.8), layout="constrained")
axes = figure.subplots()
for attack, marker in (("naive", "s"), ("blind", "o")):
    channels = [f"rayleigh:snr=20:coherence={coherence}" for coherence in COHERENCES]
    eve = code.attacked_by(attack)
    rates = [wiretap.simulate(eve, each, each, frames=60, seed=1).eve.ber for each in channels]
    axes.semilogx(COHERENCES, rates, marker=marker, label=f"{attack} Eve")
    print(attack, dict(zip(COHERENCES, (round(rate, 3) for rate in rates), strict=True)))
axes.set(xlabel="coherence length, symbols", ylabel="Eve's bit error rate", ylim=(0, 0.55))
axes.set_title("SO-TCSM with 4 antennas at 20 dB")
axes.grid(alpha=0.3)
axes.legend()
figure.savefig(Path(__file__).with_name("eve-coherence.png"), dpi=110)
