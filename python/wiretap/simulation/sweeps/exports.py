"""A sweep's table and figure, which replace only an earlier table or figure of a sweep."""

import csv
import io
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...core.errors import require
from ...core.files import Draft, open_input, write_whole
from ...core.inputs import PathLike, reading_own_output
from ...formats.sweeps.results import FORMAT, Sweep, SweepPoint

_PLOT_KINDS = ("pdf", "png", "svg")
_TABLE_MARK = re.compile(rb"\Acode,seed,[\w,]*frames,bob1?_channel,")
_PLOT_MARK = re.compile(rb"(Creator \(|Creator\0|<dc:title>)" + FORMAT.encode())
_SEARCHED_BYTES = 1 << 26


def _kind(plot: PathLike) -> str:
    return Path(plot).suffix[1:].lower()


def check(
    sweeps: Sequence[Sweep], out: PathLike | None, table: PathLike | None, plot: PathLike | None
) -> None:
    """Refuses now what could not be written after hours of work."""
    paths = [path for path in (out, table, plot) if path is not None]
    distinct = len({os.path.realpath(path) for path in paths}) == len(paths)
    require(distinct, "the result, the table and the plot each need a file of their own")
    if plot is not None:
        from ...figures.sweep import curves

        require(_kind(plot) in _PLOT_KINDS, f"a plot's name ends in .pdf, .png or .svg, not {plot}")
        curves(sweeps)
    for path in paths:
        with Draft(path):
            pass
    for target, mark, what in ((table, _TABLE_MARK, "table"), (plot, _PLOT_MARK, "plot")):
        if target is not None and os.path.exists(target):
            with reading_own_output(), open_input(target, what) as file:
                ours = mark.search(file.read(_SEARCHED_BYTES))
            require(ours, f"will not overwrite {target}: it is not a sweep's {what}")


def _as_text(text: str) -> str:
    """A spreadsheet runs or converts a cell that starts like a formula or a number."""
    return text if re.match(r"[^\W\d]|/|\.\.?/", text) else f"'{text}"


def _row(sweep: Sweep, point: SweepPoint) -> dict[str, Any]:
    row = {"code": _as_text(sweep.code), "seed": sweep.seed, **point.values, "frames": point.frames}
    for (party, tally), channel in zip(point.parties.items(), point.setting.channels, strict=True):
        row[f"{party}_channel"] = str(channel)
        for count, rate in (("frame_errors", "fer"), ("bit_errors", "ber")):
            name = f"{party}_{rate}"
            row[f"{party}_{count}"], row[name] = getattr(tally, count), getattr(tally, rate)
            row[f"{name}_low"], row[f"{name}_high"] = getattr(tally, f"{rate}_interval")
    return row


def write(sweeps: Sequence[Sweep], table: PathLike | None, plot: PathLike | None) -> None:
    if table is not None:
        rows = [_row(sweep, point) for sweep in sweeps for point in sweep.points]
        text = io.StringIO()
        # Quoted, a name stays one cell even where the separator is taken to be a semicolon.
        text.write(",".join(rows[0]) + "\r\n")
        csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(row.values() for row in rows)
        with write_whole(table) as file:
            file.write(text.getvalue().encode(errors="backslashreplace"))
    if plot is not None:
        from ...figures.sweep import draw

        with write_whole(plot) as file:
            draw(sweeps, file, _kind(plot))
