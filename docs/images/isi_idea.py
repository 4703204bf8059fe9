"""Draws idea-isi.png.

./gr-wiretap exec python docs/images/isi_idea.py
"""

from pathlib import Path

from gnuradio import wiretap
from gnuradio.wiretap.figures.spectrum import draw_spectrum
from matplotlib.figure import Figure

code, figure = wiretap.load_code("isi-hashed"), Figure(figsize=(8, 3.6), layout="constrained")
axes = figure.subplots()
draw_spectrum(axes, code, code.design.bob, code.design.eve)
axes.annotate(
    "Eve's echo cancels her signal here,\nand Alice sends most of her power",
    (0.03, -18),
    (0.13, -22),
    arrowprops={"arrowstyle": "-|>"},
    fontsize=9,
)
figure.savefig(Path(__file__).with_name("idea-isi.png"), dpi=100)
