"""Where Eve may stand: a code's figures against her channel's quality, and against her angle."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..channels import Isi
from ..channels.sets import Eves
from ..channels.text import Reading
from ..core.errors import InputError
from ..core.workers import parallel_map
from ..schemes.common.code import WiretapCode
from ..schemes.hashed.code import HashedCode
from ..secrecy import SecrecyReport, hashing
from ..secrecy.margins import Dial

_GOOD, _BAD = "#1b7837", "#b2182b"
_BANDS = "#a6dba0", "#fee08b", "#f4a582", "#d6604d"
_STEPS = np.array([-12, -8, -5, -3, -1.5, 0, 1, 2, 3.5, 5, 8, 12, 20])
_ANGLES = 41
Progress = Callable[[int, int], None]


def _curves(axes: Any, code: WiretapCode, report: SecrecyReport, progress: Progress) -> None:
    covers = (report.eves or Eves.of(report.eve)).parts
    if not (own := Dial.of(report.eve)):
        raise InputError(f"{report.eve} has no one measure of quality to plot against")
    dials = [d for cover in covers if (d := Dial.of(cover)) and d.parameter == own.parameter]
    edge = report.margin.value / own.unit if report.margin else 0
    stride = max(4.0, 1600 / np.sqrt(code.symbols)) if report.margin else 60
    settings = np.unique(np.clip(np.append(edge + stride * _STEPS, 0), own.lowest, own.highest))
    reports = list[SecrecyReport]()
    for setting in settings:
        progress(len(reports), len(settings))
        reports.append(code.audit(Eves.of(*(d.at(setting) for d in dials)), margin=False))
    places = np.array([getattr(own.at(setting), own.parameter) for setting in settings])
    curves: dict[str, list[Any]] = {"leakage, bits": [each.leakage_bits for each in reports]}
    if report.distance or any(each.distance for each in reports):
        curves = {"distance": [each.distance for each in reports]}
        curves |= {"proved distance": [r.proved for r in reports]} if report.proved else {}
    for (name, figures), style in zip(curves.items(), ("o-", "s--"), strict=False):
        kind = next(each.kind for each in figures if each)
        values = [each.upper if each else 1 for each in figures]
        axes.semilogy(places, values, style, color="0.15", markersize=4, label=f"{name} ({kind})")
    if report.margin:
        limit = getattr(own.at(edge), own.parameter)
        axes.axvspan(places[0], limit, color=_GOOD, alpha=0.15, label="target met")
        axes.axvspan(limit, places[-1], color=_BAD, alpha=0.12, label="target missed")
    here = getattr(own.at(0), own.parameter)
    axes.axvline(here, color="tab:blue", label="Eve as given")
    words = "SNR, dB" if own.parameter == "snr" else f"{own.parameter} probability"
    axes.set(xlabel=f"Eve's {words}", ylabel=f"{next(iter(curves))}, a frame")
    axes.set(xlim=(places[0], places[-1]), ylim=(max(axes.get_ylim()[0], 1e-30), None))
    axes.set_title(str(report.margin).partition(" for")[0] if report.margin else "", fontsize=10)
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right", fontsize=9)


def _limits(code: HashedCode, eve: Isi, levels: list[float]) -> list[float]:
    """The SNR at which the proved distance reaches each level, by interpolation."""
    snrs, needs = [eve.snr], list[Any]()
    for _ in range(3):
        density = code.modulator.density(replace(eve, snr=snrs[-1]))
        if density is None:
            raise InputError(
                f"the map needs a proved bound, and this modulation has none for {eve}"
            )
        bits = np.maximum([hashing.bits_for(density, level) for level in levels], 1)
        needs.append(10 * np.log10(bits / max(code.random_bits, 1)))
        slope = np.ones(len(levels))
        if len(needs) > 1:
            slope = np.clip((needs[-1] - needs[-2]) / (snrs[-1] - snrs[-2]), 0.1, 2)
        found = snrs[-1] - needs[-1] / slope
        snrs.append(float(np.clip(found[1] + 0.05 * len(needs), -90, 90)))
    return list(np.maximum.accumulate(found))


def _map(axes: Any, code: HashedCode, array: Reading, progress: Progress) -> None:
    snr, angle = (np.ravel(array.given[name]) for name in ("snr", "angle"))
    reach = 10 + np.ptp(angle) / 2
    angles = np.unique(np.clip(angle.mean() + np.linspace(-reach, reach, _ANGLES), -90, 90))
    levels = sorted({code.target, max(code.target, 1e-3), max(code.target, 0.5), 0.9})[:3]
    rows = list[list[float]]()
    eves = (array.build(snr=snr.max(), angle=each) for each in angles)
    for row in parallel_map(lambda eve: _limits(code, eve, levels), eves):
        rows.append(row)
        progress(len(rows), len(angles))
    limits = np.array(rows).T
    low, high = min(limits.min(), snr.min()) - 1.5, max(limits.max(), snr.max()) + 2.5
    edges, names = [low, *limits, high], [f"at most {level:g}" for level in levels] + ["more"]
    for below, above, colour in zip(edges, edges[1:], _BANDS, strict=False):
        axes.fill_between(angles, below, above, color=colour, linewidth=0)
    (mark,) = axes.plot(angle, snr.max() + 0 * angle, "o-", color="tab:blue", label="Eve as given")
    keys = [Patch(color=colour, label=name) for colour, name in zip(_BANDS, names, strict=False)]
    axes.legend(handles=[*keys, mark], title="proved distance", fontsize=9, loc="upper right")
    axes.set(xlabel="Eve's angle, degrees", ylabel="Eve's SNR, dB")
    axes.set(xlim=(angles[0], angles[-1]), ylim=(low, high))
    axes.set_title("Eve may stand in the green (one antenna, no tolerance)", fontsize=10)
    axes.grid(alpha=0.3)


def draw_margin(
    file: BinaryIO,
    form: str,
    code: WiretapCode,
    report: SecrecyReport,
    array: Reading | None = None,
    progress: Progress = lambda done, total: None,
) -> None:
    """`array` is the text of Eve's phased array, if she has one."""
    mapped = array and isinstance(code, HashedCode)
    figure = Figure(figsize=(11.5 if mapped else 6.5, 4.4), layout="constrained")
    panels = figure.subplots(1, 2 if mapped else 1, squeeze=False)[0]
    _curves(panels[0], code, report, progress)
    if array and isinstance(code, HashedCode):
        _map(panels[1], code, array, progress)
    figure.savefig(file, format=form, dpi=110)
