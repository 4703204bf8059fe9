"""Plots and tables as files."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..core.files import write_whole
from .results import Panel, Plot, Table


def _write_rows(path: Path, rows: Sequence[dict[str, object]]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    with write_whole(path) as file:
        file.write(text.getvalue().encode())


def _points(plot: Plot) -> list[dict[str, object]]:
    return [
        {"x_axis": panel.x_label, "y_axis": panel.y_label, "curve": curve.label}
        | {"x": f"{x:.6g}", "y": f"{y:.6g}"}
        for panel in plot.panels
        for curve in panel.curves
        for x, y in zip(np.ravel(curve.x), np.ravel(curve.y), strict=True)
    ]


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


def write(result: Plot | Table, folder: Path) -> list[Path]:
    """Writes a CSV file, and for a plot also a PNG. Returns their paths."""
    data = folder / f"{result.name.lower().replace(' ', '-')}.csv"
    if isinstance(result, Table):
        _write_rows(data, result.rows)
        return [data]
    _write_rows(data, _points(result))
    count, picture = len(result.panels), data.with_suffix(".png")
    figure = Figure(figsize=(1.5 + 5 * count, 5.2), layout="constrained")
    for axes, panel in zip(figure.subplots(1, count, squeeze=False)[0], result.panels, strict=True):
        _draw(axes, panel)
    figure.suptitle(f"{result.name}, recomputed: {result.title}", fontsize=11)
    with write_whole(picture) as file:
        figure.savefig(file, format="png", dpi=100)
    return [picture, data]
