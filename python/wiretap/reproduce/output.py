"""Plots and tables as files."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..core.files import write_whole
from ..figures.panels import draw_panels
from .results import Plot, Table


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


def write(result: Plot | Table, folder: Path) -> list[Path]:
    """Writes a CSV file, and for a plot also a PNG. Returns their paths."""
    data = folder / f"{result.name.lower().replace(' ', '-')}.csv"
    if isinstance(result, Table):
        _write_rows(data, result.rows)
        return [data]
    _write_rows(data, _points(result))
    with write_whole(picture := data.with_suffix(".png")) as file:
        draw_panels(file, f"{result.name}, recomputed: {result.title}", result.panels)
    return [picture, data]
