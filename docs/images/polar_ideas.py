"""Draws idea-polar.png, idea-broadcast.png and idea-two-edge.png.

./gr-wiretap exec python docs/images/polar_ideas.py
"""

from pathlib import Path

import numpy as np
from gnuradio import wiretap
from gnuradio.wiretap.polar.construction import seen_through
from matplotlib.axes import Axes
from matplotlib.figure import Figure

SECRET, RANDOM, KNOWN = "#b7e1b0", "#f7d3a6", "#dddddd"


def box(axes: Axes, x: float, y: float, width: float, height: float, text: str, fill: str) -> None:
    axes.bar(x, height, width, y, align="edge", color=fill, edgecolor="k", linewidth=0.8)
    axes.text(x + width / 2, y + height / 2, text, ha="center", va="center", fontsize=9)


def arrow(axes: Axes, start: tuple[float, float], end: tuple[float, float], colour: str) -> None:
    axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 1.5})


def polar(axes: Axes) -> None:
    channels = map(wiretap.parse_channel, ("bec:0.1", "bec:0.6"))
    bob, eve = (seen_through(wiretap.InputLaw(), c, 16384, True).deficit for c in channels)
    order = np.argsort(bob + eve, kind="stable")
    axes.plot(bob[order], ".", markersize=1, color="C0")
    axes.plot(eve[order], ".", markersize=1, color="C3")
    edges = 0, (bob < 0.9999).sum(), (eve < 1e-4).sum(), len(bob)
    parts = ("frozen", KNOWN), ("the message", SECRET), ("random bits", RANDOM)
    for low, high, (text, fill) in zip(edges, edges[1:], parts, strict=False):
        box(axes, low, 1.06, high - low, 0.14, text, fill)
    axes.text(1900, 0.5, "Bob", color="C0")
    axes.text(10100, 0.5, "Eve", color="C3")
    axes.set(xlabel="the 16,384 bits of u, worst first", ylabel="share of the bit that is learnt")
    axes.set(yticks=[0, 0.5, 1], ylim=(-0.05, 1.25))


def broadcast(axes: Axes) -> None:
    for block in range(3):
        x = 4 * block
        box(axes, x, 2, 2.4, 2, "hidden from Eve:\nconfidential message\nand repeats", SECRET)
        box(axes, x, 0, 2.4, 2, "not hidden:\nprivate message", RANDOM)
        axes.text(x + 1.2, 4.15, f"block {block + 1}", ha="center")
        if block:
            arrow(axes, (x - 1.6, 1), (x, 3), "C3")
            arrow(axes, (x, 1), (x - 1.6, 3), "C0")
    axes.text(
        0,
        -0.6,
        "One receiver decodes →, and needs the blue repeats, which go under a key.",
        color="C0",
    )
    axes.text(10.4, -1.2, "The other decodes ←, and needs the red ones.", color="C3", ha="right")
    axes.set(ylim=(-1.4, 4.6), xlim=(-0.2, 10.6))
    axes.axis("off")


def two_edge(axes: Axes) -> None:
    box(axes, 0, 1.5, 5, 2.5, "H1: checks that let Bob\nfill in his erasures", KNOWN)
    box(axes, 0, 0, 5, 1.5, "H2: more checks", SECRET)
    box(axes, 5.7, -0.5, 1.6, 5, "x, sent:\na random\nsolution", RANDOM)
    box(axes, 8.2, 1.5, 1.8, 2.5, "zeros", KNOWN)
    box(axes, 8.2, 0, 1.8, 1.5, "the message", SECRET)
    for x, sign in ((5.35, "·"), (7.75, "=")):
        axes.text(x, 2, sign, ha="center", va="center", fontsize=16)
    axes.set(xlim=(-0.2, 10.2), ylim=(-0.7, 4.7))
    axes.axis("off")


for name, draw in (("polar", polar), ("broadcast", broadcast), ("two-edge", two_edge)):
    figure = Figure(figsize=(6.8, 3), layout="constrained")
    draw(figure.subplots())
    figure.savefig(Path(__file__).with_name(f"idea-{name}.png"), dpi=110)
