"""The demo's picture, and the figure of what became of it."""

import textwrap
from typing import BinaryIO

import numpy as np
from matplotlib.figure import Figure

from ..core.arrays import Array
from ..formats.counts import Point
from ..schemes import WiretapCode
from ..secrecy import SecrecyReport
from ..secrecy.verdict import total_verdict
from .spectrum import draw_spectrum


def draw(
    file: BinaryIO,
    code: WiretapCode,
    picture: Array,
    views: tuple[bytes, bytes],
    point: Point,
    report: SecrecyReport,
) -> None:
    """Writes a PNG. `views` are the picture's bytes as Bob and as Eve got them."""
    figure = Figure(figsize=(10, 6.6), dpi=100, layout="constrained")
    panels = figure.subplot_mosaic("ABE;SSS;TTT", height_ratios=(3, 3, 1.1))
    titles = (
        "Alice sent",
        f"Bob got (bit error rate {point.bob.ber:.2g})",
        f"Eve's decoder got ({point.eve.ber:.3g})",
    )
    for key, title, data in zip("ABE", titles, (picture.tobytes(), *views), strict=True):
        pixels = np.frombuffer(data.ljust(picture.size, b"\0"), np.uint8).reshape(picture.shape)
        panels[key].imshow(pixels, interpolation="nearest")
        panels[key].set(title=title, xticks=[], yticks=[])
    draw_spectrum(panels["S"], code, point.bob_channel, point.eve_channel)
    notes = (
        report.verdict,
        total_verdict(report, point.frames)[0],
        "Noise in Eve's picture is no proof of secrecy. Only the verdict above speaks of that.",
    )
    panels["T"].set_axis_off()
    text = "\n".join(textwrap.fill(note, 145) for note in notes)
    panels["T"].text(0, 0.92, text, va="top", size=9, in_layout=False)
    figure.savefig(file, format="png")
