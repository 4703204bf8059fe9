"""Pictures of a design."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..channels.text import as_isi
from ..core.arrays import Rng
from ..ldpc.exit_design import PRIORS, Receiver, from_checks, to_checks
from ..schemes.isi.design import IsiDesign
from ..schemes.isi.outer import evolve
from ..trellis import information_rate
from .spectrum import draw_spectrum

_STYLES = ("-", "--", ":", "-.")


def _exit_chart(axes: Axes, found: IsiDesign) -> None:
    grid = np.linspace(0, 1, 200)
    for number, (level, subcode) in enumerate(zip(found.levels, found.subcodes, strict=True)):
        (ensemble, punctured), style = subcode.bobs_view, _STYLES[number]
        for name, curve, colour in (("Bob", level.bob, "tab:blue"), ("Eve", level.eve, "tab:red")):
            sent = to_checks(ensemble.variables, Receiver(curve.mean, punctured), grid)
            axes.plot(grid, sent, style, color=colour, label=f"{name}: detector and variables")
        back = from_checks(np.array(list(ensemble.checks)), grid) @ list(ensemble.checks.values())
        axes.plot(back, grid, style, color="black", label="checks")
        axes.plot(PRIORS, level.bob.mean, style, color="0.65", label="Bob: detector alone")
    title = "EXIT chart" + (" (a line style for each subcode)" if len(found.levels) > 1 else "")
    axes.set(
        title=title,
        xlabel="information in, bits",
        ylabel="information out, bits",
        xlim=(0, 1),
        ylim=(0, 1.02),
    )


def _evolution(axes: Axes, found: IsiDesign, rng: Rng) -> None:
    design = found.code.design
    for level, subcode in enumerate(found.subcodes):
        parties = [("Bob", design.bob, "tab:blue"), ("Eve", design.eve, "tab:red")]
        if subcode.punctured:
            parties.append(("Frank", design.eve, "tab:green"))
        for name, channel, colour in parties:
            errors = evolve(subcode, found.inner.code, level, channel, rng, told=name == "Frank")
            rounds, style = np.arange(1, len(errors) + 1), _STYLES[level]
            axes.semilogy(rounds, np.maximum(errors, 1e-7), style, color=colour, label=name)
    axes.set(
        title="Density evolution",
        xlabel="turbo round",
        ylabel="error probability of a code bit",
        ylim=(1e-5, 1),
    )


def _rates(axes: Axes, found: IsiDesign) -> None:
    bob, eve = as_isi(found.code.design.bob), found.code.design.eve
    snrs = bob.snr + np.linspace(-4, 4, 9)
    inputs = (
        ("Markov source", found.inner.source),
        ("trellis code", found.inner.code),
        ("uniform BPSK", None),
    )
    for name, source in inputs:
        heard = [
            information_rate(replace(bob, snr=snr), source, symbols=2**20).value for snr in snrs
        ]
        overheard = information_rate(eve, source, symbols=2**22).value
        axes.plot(snrs, np.maximum(np.subtract(heard, overheard), 0), label=name)
    axes.plot(bob.snr, found.code.secret_rate, "k*", markersize=11, label="the finished code")
    axes.set(
        title="Secrecy rate, with Eve's SNR fixed", xlabel="Bob's Es/N0, dB", ylabel="bits a symbol"
    )


def draw_design(file: BinaryIO, found: IsiDesign) -> None:
    """Writes a PNG of the spectra, the EXIT chart, density evolution and the secrecy rate."""
    figure = Figure(figsize=(11, 8), layout="constrained")
    panels, design = figure.subplots(2, 2).ravel(), found.code.design
    draw_spectrum(panels[0], found.code, design.bob, design.eve)
    capacities = (as_isi(channel).capacity() for channel in (design.bob, design.eve))
    panels[0].set_title(
        "Spectra (water-filling capacity: Bob {:.3f}, Eve {:.3f})".format(*capacities)
    )
    _exit_chart(panels[1], found)
    _evolution(panels[2], found, np.random.default_rng())
    _rates(panels[3], found)
    for axes in panels[1:]:
        axes.grid(alpha=0.3)
        # Every subcode repeats the labels. The legend shows the first one's lines.
        firsts: dict[str, Line2D] = {}
        for line in axes.get_lines():
            firsts.setdefault(line.get_label(), line)
        axes.legend(handles=firsts.values(), fontsize=9)
    figure.savefig(file, format="png", dpi=100)
