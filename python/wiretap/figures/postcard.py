"""The picture that the demos send."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..core.arrays import Array
from ..protocol.layout import payload_bytes
from ..schemes import WiretapCode

_MOST_SYMBOLS = 12_000_000


def postcard(code: WiretapCode, width: int = 192) -> Array:
    """An RGB picture, [height, width, 3], small enough to send in a few seconds with this code."""
    budget = _MOST_SYMBOLS / code.antennas**2.5 / code.symbols * payload_bytes(code.secret_bits)
    unit = int(np.clip(np.sqrt(budget / 36), 8, width // 4))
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
