"""Draws tcsm-idea.png: ./gr-wiretap exec python docs/images/tcsm_idea.py"""

from pathlib import Path

import numpy as np
from gnuradio import wiretap
from matplotlib.figure import Figure

rng, mapper = np.random.default_rng(7), wiretap.load_code("tcsm-4").mapper


def gaussian(*shape: int) -> np.ndarray:
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / 2**0.5


labels = rng.integers(16, size=1200)
views = {
    "Bob, always": (fast := gaussian(len(labels), 4), fast),
    "Eve, new gains each symbol": (fast, gaussian(len(labels), 4)),
    "Eve, gains standing still": np.repeat(gaussian(2, 1, 4), len(labels), axis=1),
}
figure = Figure(figsize=(8.4, 3.2), layout="constrained")
for axes, (title, (to_bob, own)) in zip(figure.subplots(1, 3), views.items(), strict=True):
    heard = (mapper.map(labels, to_bob) * own).sum(axis=1) + 0.07 * gaussian(len(labels))
    axes.scatter(heard.real, heard.imag, 3, [f"C{subset}" for subset in labels // 4])
    axes.set(title=title, xlim=(-2, 2), ylim=(-2, 2), aspect="equal", xticks=[], yticks=[])
figure.savefig(Path(__file__).with_name("tcsm-idea.png"), dpi=100)
