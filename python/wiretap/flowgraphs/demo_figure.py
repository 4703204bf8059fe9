"""The demo's picture, and the figure of what became of it."""

import textwrap
from typing import BinaryIO

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..core.arrays import Array
from ..formats.counts import Point
from ..link.framing import payload_bytes
from ..schemes import WiretapCode
from ..schemes.common.spectrum import draw_spectrum
from ..secrecy import SecrecyReport
from ..secrecy.verdict import total_verdict

_MOST_SYMBOLS = 12_000_000


def postcard(code: WiretapCode) -> Array:
    """An RGB picture, [height, width, 3], small enough to send in a few seconds with this code."""
    budget = _MOST_SYMBOLS / code.antennas**2.5 / code.symbols * payload_bytes(code.secret_bits)
    unit = int(np.clip(np.sqrt(budget / 36), 8, 48))
    figure = Figure(figsize=(4, 3), dpi=unit)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 4), ylim=(0, 3), frameon=False)
    axes.set_axis_off()
    axes.imshow(np.linspace(0.25, 0.95, 64)[:, None], "magma", extent=(0, 4, 0, 3), vmin=0, vmax=1)
    axes.scatter([2.8], [1.15], s=3000, color="#fff3c4")
    x = np.linspace(0, 4, 200)
    for height, shift, colour in ((0.95, 0, "#7a3b6e"), (0.6, 2, "#43215a"), (0.3, 4, "#1b1035")):
        ridge = height + 0.17 * np.sin(1.9 * x + shift) + 0.06 * np.sin(5.3 * x + 2 * shift)
        axes.fill_between(x, ridge, color=colour)
    axes.text(2, 2.25, "MEET AT DAWN", ha="center", color="white", size=30, weight="bold")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3].copy()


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
    panels = figure.subplot_mosaic("ABE;SSS;TTT", height_ratios=(3, 3, 0.9))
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
    leakage, distance = report.over(point.frames)
    notes = (
        "Noise in Eve's picture is not proof of secrecy. The secrecy report says: "
        + report.verdict,
        f"For all {point.frames:,} frames, leakage in bits: {leakage}; "
        f"distance: {distance or 'no guarantee'}. {total_verdict(report, point.frames)[0]}",
    )
    panels["T"].set_axis_off()
    text = "\n".join(textwrap.fill(note, 145) for note in notes)
    panels["T"].text(0, 0.9, text, va="top", size=9, in_layout=False)
    figure.savefig(file, format="png")
