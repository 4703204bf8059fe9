"""A sweep's error curves, as wide as two columns of a paper."""

from collections.abc import Sequence
from typing import Any, BinaryIO

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ..core.errors import require
from ..formats.sweeps.results import CONFIDENCE, FORMAT, Sweep, SweepPoint, Tally

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#777777")
_MARKERS = "osD^PX*h"
_UNITS = {"snr": "$E_s/N_0$ (dB)", "angle": "angle (degrees)", "coherence": "coherence (symbols)"}
_UNITS |= {name: f"{name} probability" for name in ("erasure", "crossover")}
# Publishers refuse Type 3 fonts, which are matplotlib's default.
_STYLE = {"font.size": 8, "font.family": "serif", "mathtext.fontset": "dejavuserif"}
_STYLE |= {"pdf.fonttype": 42}


def _person(party: str) -> str:
    return f"{party[:3].capitalize()} {party[3:]}".strip()


def _label(name: str) -> str:
    party, _, parameter = name.partition("_")
    return f"{_person(party)}'s {_UNITS.get(parameter, parameter)}"


def curves(sweeps: Sequence[Sweep]) -> tuple[str, dict[str, list[SweepPoint]]]:
    """The first range, which is the x axis, and a curve for each code and value of the others."""
    points = sweeps[0].points
    require(points[0].values, "a plot needs a range in a channel, like awgn:snr=0..10/2")
    axis, *others = points[0].values
    if len({point.values[axis] for point in points}) == len(points):
        others = []
    found: dict[str, list[SweepPoint]] = {}
    for sweep in sweeps:
        # A dollar sign in a file's name would start a formula.
        name = sweep.code.encode(errors="replace").decode().replace("$", r"\$")
        for point in sweep.points:
            values = [f"{_label(each)} = {point.values[each]:.10g}" for each in others]
            words = [name, *values] if len(sweeps) > 1 else values
            found.setdefault(", ".join(words), []).append(point)
    require(len(found) <= len(_COLOURS), f"a plot holds {len(_COLOURS)} curves, not {len(found)}")
    return axis, found


def _curve(axes: Any, x: list[float], tallies: list[Tally], rate: str, **style: Any) -> Any:
    y = np.array([getattr(tally, rate) or np.nan for tally in tallies])
    low, high = np.array([getattr(tally, f"{rate}_interval") for tally in tallies]).T
    seen = y > 0
    axes.vlines(np.array(x)[seen], low[seen], high[seen], style["color"], linewidth=0.7)
    # Zero has no place on a log scale. Its limit says little of bits, so only frames show it.
    if rate == "fer":
        axes.plot(x, np.where(seen, np.nan, high), "v", color=style["color"], mfc="none", ms=4)
    return axes.plot(x, y, linewidth=1, markersize=3, **style)[0]


def draw(sweeps: Sequence[Sweep], file: BinaryIO, kind: str) -> None:
    axis, groups = curves(sweeps)
    parties = list(sweeps[0].points[0].parties)
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(7.16, 2.9), layout="constrained")
        lines = {}
        for axes, rate, title in zip(
            figure.subplots(1, 2, sharex=True), ("fer", "ber"), ("Frame", "Bit"), strict=True
        ):
            axes.set(xlabel=_label(axis), ylabel=f"{title} error rate", yscale="log", ylim=(0.1, 1))
            for group, (label, points) in enumerate(groups.items()):
                x = [point.values[axis] for point in points]
                for number, party in enumerate(parties):
                    look = group if len(groups) > 1 else number
                    lines[f"{_person(party)}{label and ', with '}{label}"] = _curve(
                        axes,
                        x,
                        [point.parties[party] for point in points],
                        rate,
                        color=_COLOURS[look],
                        marker=_MARKERS[look],
                        linestyle="--" if party == "eve" else ":" if number else "-",
                    )
            lowest = axes.dataLim.minposy
            axes.set_ylim(0.7 * min(lowest, 0.1), 1.3)
            axes.grid(which="major", linewidth=0.4, color="0.8")
            axes.grid(which="minor", linewidth=0.3, color="0.93")
            axes.set_axisbelow(True)
        figure.legend(
            lines.values(),
            lines,
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncol=len(parties) if len(groups) == 1 else 2,
            frameon=False,
        )
        figure.supxlabel(
            f"Bars: {CONFIDENCE:.0%} confidence. Open triangles: upper limits, where no error was "
            "seen. Eve's error rate is no measure of secrecy.",
            size=6.5,
        )
        figure.savefig(
            file, format=kind, dpi=300, bbox_inches="tight", metadata={"Creator": FORMAT}
        )
