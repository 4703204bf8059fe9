"""The figures and tables of Nouri et al. The published values here are those that the text states.

SNRs are the paper's: they count the noise of one real dimension, and so are Es/N0 + 3.01 dB.
"""

from dataclasses import replace
from typing import cast

import numpy as np

from ..catalog.codes import load_code
from ..channels import Isi
from ..channels.phased_array import phased_array
from ..core.arrays import Array, random_bits
from ..figures.panels import Curve, Panel
from ..figures.spectrum import centred_spectrum
from ..formats.source_file import paper_source
from ..schemes import PuncturedCode
from ..schemes.isi import paper
from ..schemes.isi.outer import Subcode, evolve
from ..simulation.trials import simulate
from ..trellis import MarkovSource, Superchannel, TrellisCode, information_rate
from ..trellis.code_design import match_counts
from ..trellis.source_design import optimize_source, stationary
from .results import Comparison, Effort, Paper, Plot, Results, Table

_SNR = -4.0
_TABLE_IV = (0.2482 - 0.7569j, 0.6554 + 0.1116j, -0.1383 - 0.1046j)
_BOB_SNR = "Bob's SNR in the paper's terms, dB"
_FREQUENCY = "frequency, cycles per symbol"


def _at(channel: Isi, snr: float) -> Isi:
    return replace(channel, snr=channel.snr + snr - _SNR)


def _rate(channel: Isi, source: TrellisCode | None, effort: Effort, symbols: int) -> float:
    return information_rate(channel, source, symbols=symbols, seed=effort.seed()).value


def _best_source(bob: Isi, effort: Effort, order: int = 4, input_bits: int = 0) -> MarkovSource:
    starts, steps = effort.pick((1, 12), (2, 24))
    return optimize_source(
        bob, paper.EVE, order, input_bits, starts=starts, steps=steps, rng=effort.rng
    )


def _paper_codes() -> dict[str, PuncturedCode]:
    names = {"long": "isi-punctured", "short": "isi-punctured-short"}
    return {size: cast(PuncturedCode, load_code(name)) for size, name in names.items()}


def channels(effort: Effort) -> Results:
    rows: list[dict[str, object]] = []
    for place, name, angle, printed in (
        ("Table IV", "Bob", 45, np.array(_TABLE_IV) / np.linalg.norm(_TABLE_IV)),
        ("Equation 25", "Eve", 30, np.array(paper.EVE.taps)),
    ):
        taps = phased_array(0, angle).taps
        rows += [
            {"receiver": name, "delay": delay, "paper": f"{theirs:.4f}", "ours": f"{ours:.4f}"}
            for delay, (theirs, ours) in enumerate(zip(printed, taps, strict=True))
        ]
        error = np.abs(printed - taps).max()
        yield Comparison.near(place, f"largest difference in {name}'s taps", 0, error, 2e-4)
    yield Table("Table IV", rows)

    # A bandwidth W spreads the unit power over 2W symbols a second, and the paper halves the sum.
    widths = np.linspace(0.02, 3, 150)
    bob, eve = (
        np.array([w * _at(channel, _SNR - 10 * np.log10(2 * w)).capacity() for w in widths])
        for channel in (paper.BOB, paper.EVE)
    )
    curves = [Curve("Bob", widths, bob, "C0-"), Curve("Eve", widths, eve, "C3-")]
    yield Plot("Figure 17", "water-filling capacity", [Panel("bandwidth, Hz", "bits/s", curves)])
    yield Comparison.above("Figure 17", "Eve's capacity over Bob's, 3 Hz", 1, eve[-1] / bob[-1])


def reference_rates(effort: Effort) -> Results:
    symbols = effort.pick(2**21, 2**24)
    rows: list[dict[str, object]] = []
    for place, name, source, published in (
        ("Example 1", "uniform BPSK", None, {"secrecy": 0.013}),
        ("Example 2", "Table I", paper_source(), {"Bob's": 0.195, "secrecy": 0.121}),
        ("Example 4", "Table V", paper.trellis_code(), {"Eve's": 0.080, "secrecy": 0.117}),
    ):
        bob, eve = (_rate(channel, source, effort, symbols) for channel in (paper.BOB, paper.EVE))
        ours = {"Bob's": bob, "Eve's": eve, "secrecy": bob - eve}
        rows.append({"input": name, "bob": bob, "eve": eve, "secrecy": bob - eve})
        # Half of the paper's last digit, and three standard errors.
        within = 5e-4 + 2.7 / symbols**0.5
        for kind, value in published.items():
            yield Comparison.near(place, f"{kind} rate, {name}", value, ours[kind], within)
    yield Table("Rates", rows)


def code_tables(effort: Effort) -> Results:
    best = _best_source(paper.BOB, effort, input_bits=1)
    joint = stationary(best.next_state, best.probabilities)[:, None] * best.probabilities
    counts = match_counts(paper_source(), 1, paper.trellis_code().states).branches
    rows: list[dict[str, object]] = []
    moved, digits = 0, str.maketrans("+-", "10")
    for row in paper.source_table():
        branch = tuple(int(row[k].translate(digits), 2) for k in ("previous_symbols", "symbols"))
        rows.append(
            row | {"our_probability": joint[branch].round(4), "our_branches": counts[branch]}
        )
        moved += max(0, counts[branch] - int(row["branches"]))
    yield Table("Table I", rows)
    yield Comparison.near("Table I", "branches of 400 that we place elsewhere", 0, moved, 0)

    rows = []
    for size, stated in (("long", 0.4143), ("short", 0.3955)):
        rate = paper.ensemble(short=size == "short").rate
        rows.append({"code": size, "stated_rate": stated, "rate_of_printed_degrees": rate})
        yield Comparison.near("Table III", f"rate of the {size} code's degrees", stated, rate, 1e-4)
    yield Table("Table III", rows)


def _spectrum(label: str, symbols: Array, style: str) -> tuple[Curve, float]:
    """The curve, and the share of the power at frequencies where Bob's gain exceeds Eve's."""
    frequencies, power = centred_spectrum(symbols.real.ravel())
    better = paper.BOB.gain_to_noise(frequencies) > paper.EVE.gain_to_noise(frequencies)
    curve = Curve(label, frequencies, 10 * np.log10(power), style)
    return curve, float(power[better].sum() / power.sum())


def spectra(effort: Effort) -> Results:
    symbols, frequencies = effort.pick(200_000, 1_000_000), np.linspace(-0.5, 0.5, 257)
    gains = [
        Curve(name, frequencies, 10 * np.log10(channel.gain_to_noise(frequencies)), style)
        for name, channel, style in (("Bob", paper.BOB, "C0-"), ("Eve", paper.EVE, "C3-"))
    ]
    curves = []
    for label, source, style in (
        ("best source of order 1", _best_source(paper.BOB, effort, order=1), "C4-"),
        ("best source of order 4", _best_source(paper.BOB, effort), "C2-"),
        ("Table I", paper_source(), "C1-"),
    ):
        clear = Superchannel.of(source, Isi(100, (1,)))
        sent = clear.simulate(1, symbols // source.section_symbols, effort.rng)[1]
        curve, share = _spectrum(label, sent, style)
        curves.append(curve)
        if label != "Table I":
            yield Comparison.above("Figure 12", f"power that favours Bob, {label}", 0.9, share)
    panels = Panel(_FREQUENCY, "gain over noise, dB", gains), Panel(_FREQUENCY, "power, dB", curves)
    yield Plot("Figure 12", "the channels' and the sources' spectra", panels)

    curves = []
    for (size, code), style in zip(_paper_codes().items(), ("C0-", "C1--"), strict=True):
        secret = random_bits(symbols // code.symbols, code.secret_bits, effort.rng)
        curve, share = _spectrum(f"{size} code", code.encode(secret, effort.rng), style)
        curves.append(curve)
        yield Comparison.near(
            "Figure 13", f"power that favours Bob, {size} code", 0.88, share, 0.01
        )
    yield Plot("Figure 13", "spectra of codewords", [Panel(_FREQUENCY, "power, dB", curves)])


def evolution(effort: Effort) -> Results:
    """The paper's figure is for Table II, which is illegible, so this is for its long code."""
    subcode, curves = Subcode(paper.ensemble(short=False), punctured=0.1382), []
    for name, channel, style in (
        ("Bob", paper.BOB, "C0o-"),
        ("Eve", paper.EVE, "C3o-"),
        ("Frank", paper.EVE, "C2o-"),
    ):
        errors = evolve(subcode, paper.trellis_code(), 0, channel, effort.rng, told=name == "Frank")
        curves.append(Curve(name, np.arange(1, len(errors) + 1), errors, style))
    panel = Panel("turbo round", "error probability of a code bit", curves)
    yield Plot("Figure 11", "density evolution, with Table III for Table II", [panel])


def _secrecy_rates(snrs: Array, effort: Effort) -> dict[str, Array]:
    symbols = effort.pick(2**19, 2**21)
    fixed = {"uniform BPSK": None, "trellis code of Table V": paper.trellis_code()}
    rates = {
        name: np.array([_rate(_at(paper.BOB, snr), source, effort, symbols) for snr in snrs])
        - _rate(paper.EVE, source, effort, 4 * symbols)
        for name, source in fixed.items()
    }
    best = []
    for bob in (_at(paper.BOB, snr) for snr in snrs):
        source = _best_source(bob, effort)
        best.append(_rate(bob, source, effort, symbols) - _rate(paper.EVE, source, effort, symbols))
    return rates | {"best source of order 4": np.array(best)}


def rates_and_errors(effort: Effort) -> Results:
    snrs = np.arange(-9.0, 1)
    rates = _secrecy_rates(snrs, effort)
    curves = [
        Curve(name, snrs, np.maximum(values, 0), f"C{colour}.-")
        for colour, (name, values) in enumerate(rates.items())
    ]
    curves.append(Curve("stated in the paper", [_SNR] * 3, [0.013, 0.117, 0.121], "kx"))
    secrecy = Panel(_BOB_SNR, "secrecy rate, bits a symbol", curves)
    yield Plot("Figure 9", "secrecy rates, with Eve at -4 dB", [secrecy])
    best = rates["best source of order 4"][snrs == _SNR][0]
    yield Comparison.near("Example 1", "secrecy rate, best source of order 4", 0.121, best, 0.002)

    grid, errors, codes = np.arange(-6, _SNR + 0.1, 0.25), {}, _paper_codes()
    for size, code in codes.items():
        frames = effort.pick(400_000, 2_400_000) // code.symbols
        errors[size] = [
            simulate(code, _at(paper.BOB, snr), frames=frames, seed=effort.seed()).bob.ber
            for snr in grid
        ]
        quantity = f"Bob's BER at -4 dB, {frames} {size} frames"
        yield Comparison.rare("Figure 14", quantity, 1e-5, errors[size][-1])
    curves = [
        Curve(f"{size} code", grid, errors[size], style)
        for size, style in (("long", "C4o-"), ("short", "C5s-"))
    ]
    panels = Panel(_BOB_SNR, "Bob's bit error rate", curves, log=True), secrecy
    yield Plot("Figure 14", "Bob's errors beside the secrecy rates", panels)

    # The gaps run from -4 dB, the only SNR at which the text says that the codes are reliable.
    for size, name, gap in (
        ("long", "uniform BPSK", -0.6),
        ("long", "trellis code of Table V", 2.5),
        ("long", "best source of order 4", 3.6),
        ("short", "uniform BPSK", -0.4),
    ):
        needed = np.interp(codes[size].secret_rate, rates[name], snrs, left=np.nan, right=np.nan)
        quantity = f"dB from {size} code to {name}"
        yield Comparison.near("Figure 14", quantity, gap, _SNR - float(needed), 0.15)


def frank(effort: Effort) -> Results:
    """Lemma 1 bounds the leakage only if Frank decodes at Eve's SNR."""
    snrs, curves = np.arange(_SNR, -0.9, 0.5), []
    for (size, code), style in zip(_paper_codes().items(), ("C4o-", "C5s-"), strict=True):
        frames = effort.pick(200_000, 800_000) // code.symbols
        failed = [
            code.frank_failures(_at(paper.EVE, snr), 0, frames, effort.seed()) / frames
            for snr in snrs
        ]
        curves.append(Curve(f"{size} code", snrs, failed, style))
        quantity = f"Frank's failure rate, {frames} {size} frames"
        yield Comparison.rare("Section VI-B", quantity, 1e-5, failed[0])
    panel = Panel("Eve's SNR in the paper's terms, dB", "share of frames that Frank fails", curves)
    yield Plot("Frank", "the paper needs no failures at -4 dB", [panel])


PAPER = Paper(
    "Nouri et al.",
    "Design and Analysis of a Concatenated Code for Intersymbol Interference Wiretap Channels",
    (channels, reference_rates, code_tables, spectra, evolution, rates_and_errors, frank),
    {
        "Figures 1 to 8, 10, 15 and 18": "diagrams",
        "Figure 16": "it draws the delays of equation 23, of which Table IV is the result",
        "Table II and Example 5": "the table is illegible in our copy, so Figure 11 uses Table III",
        "Table V": "it came from a random search, so we take it as given and measure it",
    },
)
