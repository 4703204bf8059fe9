"""Plain curves, in panels side by side."""

from collections.abc import Sequence
from typing import BinaryIO, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike


class Curve(NamedTuple):
    """`style` is a Matplotlib format, such as C0o-."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: str


class Panel(NamedTuple):
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    log: bool = False


def _draw(axes: Axes, panel: Panel) -> None:
    for curve in panel.curves:
        x, y = np.asarray(curve.x, float), np.asarray(curve.y, float)
        # A point with no errors has no place on a logarithmic axis; the CSV file keeps it.
        shown = np.where(y > 0, y, np.nan) if panel.log else y
        axes.plot(x, shown, curve.style, label=curve.label, markersize=4, linewidth=1.2)
        axes.update_datalim([(x.min(), 1), (x.max(), 1)], updatey=False)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label, yscale="log" if panel.log else "linear")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, frameon=False)


def draw_panels(file: BinaryIO, title: str, panels: Sequence[Panel]) -> None:
    figure = Figure(figsize=(1.5 + 5 * len(panels), 5.2), layout="constrained")
    for axes, panel in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        _draw(axes, panel)
    figure.suptitle(title, fontsize=11)
    figure.savefig(file, format="png", dpi=100)
