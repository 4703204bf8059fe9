"""The figures of Yin, Yang and Jiao. The published values here are those that their text states."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from ..catalog.codes import load_code
from ..channels.fading import Fading, Rayleigh
from ..channels.noise import Noise
from ..core.arrays import Array
from ..figures.panels import Curve, Panel
from ..formats.counts import Point
from ..schemes import Design
from ..schemes.tcsm import Mapper, TcsmCode, TcsmTrellis, power
from ..schemes.tcsm.baseline import sm_tc_error_rate
from ..simulation.trials import simulate
from .results import Comparison, Effort, Paper, Plot, Results, Table

_COLOURS = {2: "C0", 4: "C1", 8: "C2"}
_SNRS = list(range(0, 21, 2))
_REALISATIONS = 100_000
_LIMIT = "power limit β"

# Next state and output, by state and then by input.
_TABLE_I = """
    00/0000 01/0010 10/0100 11/0110  00/1000 01/1010 10/1100 11/1110
    00/0101 01/0111 10/0001 11/0011  00/1101 01/1111 10/1001 11/1011
"""


def encoder_table(effort: Effort) -> Results:
    trellis = TcsmTrellis.paper(4)
    # The paper writes the first bit on the left, and it is our lowest.
    order = [0, 2, 1, 3]
    rows: list[dict[str, object]] = []
    for (state, bits), printed in zip(np.ndindex(4, 4), _TABLE_I.split(), strict=True):
        branch = order[state], order[bits]
        ours = f"{order[trellis.next_state[branch]]:02b}/{trellis.label[branch]:04b}"
        rows.append(
            {"state": f"{state:02b}", "input": f"{bits:02b}", "paper": printed, "ours": ours}
        )
    yield Table("Table I", rows)
    same = sum(row["paper"] == row["ours"] for row in rows)
    yield Comparison.near("Table I", "branches as printed", 16, same, 0)


def _simulated_powers(antennas: int, effort: Effort) -> Array:
    """What the mapper sends for random labels, each on a channel of its own."""
    mapper, channel = Mapper(TcsmTrellis.paper(antennas)), Rayleigh(0)
    gains = Fading(antennas, channel, channel, effort.rng).take(_REALISATIONS)[0]
    labels = effort.rng.integers(len(mapper.trellis.points), size=_REALISATIONS)
    return (np.abs(mapper.map(labels, gains)) ** 2).sum(axis=1).astype(float)


def transmit_power(effort: Effort) -> Results:
    trellises = {antennas: TcsmTrellis.paper(antennas) for antennas in _COLOURS}
    powers = {antennas: _simulated_powers(antennas, effort) for antennas in _COLOURS}

    def panel(
        x_label: str,
        y_label: str,
        formula: Callable[[TcsmTrellis, float], float | Array],
        simulated: Callable[[Array, float, int], float],
        end: float = 30,
    ) -> Panel:
        line, marks, curves = np.geomspace(end / 100, end, 60), np.linspace(end / 30, end, 15), []
        for antennas, colour in _COLOURS.items():
            trellis = trellises[antennas]
            exact = [float(formula(trellis, x)) for x in line]
            measured = [simulated(powers[antennas], x, trellis.input_bits) for x in marks]
            curves += [
                Curve(f"{antennas} antennas, formula", line, exact, f"{colour}-"),
                Curve(f"{antennas} antennas, simulated", marks, measured, f"{colour}o"),
            ]
        return Panel(x_label, y_label, curves)

    density = panel(
        "power", "density", power.density, lambda p, x, _: (abs(p - x) < 0.025).mean() / 0.05, 5
    )
    yield Plot("Figure 9", "transmit power with no limit", [density])
    over = panel(_LIMIT, "P(power > β)", power.exceedance, lambda p, x, _: (p > x).mean())
    yield Plot("Figure 10", "how often the limit is exceeded", [over._replace(log=True)])
    clipped = panel(_LIMIT, "mean power", power.clipped_mean, lambda p, x, _: p.clip(0, x).mean())
    yield Plot("Figure 11", "mean power with clipping", [clipped])
    peak = panel(
        _LIMIT, "β / mean power", power.peak_to_average, lambda p, x, _: x / p.clip(0, x).mean()
    )
    yield Plot("Figure 12", "peak-to-average power ratio", [peak])
    silent = panel(_LIMIT, "mean power", power.silent_mean, lambda p, x, _: p[p <= x].mean())
    yield Plot("Figure 14", "mean power with silence in fades", [silent])
    rate = panel(_LIMIT, "bits a use", power.silent_rate, lambda p, x, bits: bits * (p <= x).mean())
    yield Plot("Figure 15", "rate with silence in fades", [rate])

    for antennas, trellis in trellises.items():
        two, five, thirty = power.exceedance(trellis, [2, 5, 30])
        yield Comparison.above("Figure 10", f"P(power < 2), {antennas} antennas", 0.7, 1 - two)
        yield Comparison.above("Figure 10", f"P(power < 5), {antennas} antennas", 0.9, 1 - five)
        yield Comparison.near(
            "Figure 10", f"P(power > 30), {antennas} antennas", 1e-3, thirty, 1e-3
        )
    for limit in (30, 1000):
        mean = power.clipped_mean(trellises[2], limit)
        yield Comparison.below("Figure 11", f"mean power, 2 antennas, β = {limit}", 3, mean)


def _code(antennas: int, limit: float | None = None, attack: str = "naive") -> TcsmCode:
    mapper = Mapper(TcsmTrellis.paper(antennas), limit)
    return TcsmCode(mapper, 500, attack, design=Design(Rayleigh(20), Rayleigh(20)))


def _sweep(
    code: TcsmCode, effort: Effort, frames: int, pilots: int = 0, correlation: float = 0
) -> list[Point]:
    """Bob and Eve have one SNR, and every symbol has a fresh channel."""
    return [
        simulate(
            code,
            Rayleigh(snr, pilots=pilots),
            Rayleigh(snr, correlation=correlation),
            frames=frames,
            seed=effort.seed(),
        )
        for snr in _SNRS
    ]


def _bob(label: str, points: Sequence[Point], style: str) -> Curve:
    return Curve(label, _SNRS, [point.bob.ber for point in points], style)


def _eve(label: str, points: Sequence[Point], style: str) -> Curve:
    return Curve(label, _SNRS, [point.eve.ber for point in points], style)


def _error_plot(name: str, title: str, curves: Sequence[Curve]) -> Plot:
    return Plot(name, title, [Panel("SNR, dB", "bit error rate", curves, log=True)])


def error_rates(effort: Effort) -> Results:
    frames, at_12 = effort.pick(24, 240), _SNRS.index(12)
    free = {antennas: _sweep(_code(antennas), effort, frames) for antennas in _COLOURS}
    plain = [
        sm_tc_error_rate(_code(4), Rayleigh(snr), frames=frames, seed=effort.seed())
        for snr in _SNRS
    ]
    baseline = Curve("Bob, SM-TC", _SNRS, plain, "k^:")
    curves = [_bob("Bob", free[4], "C0o-"), _eve("Eve", free[4], "C3x--"), baseline]
    yield _error_plot("Figure 4", "SO-TCSM and SM-TC with 4 antennas", curves)
    ratio = free[4][at_12].bob.ber / plain[at_12]
    yield Comparison.below("Figure 4", "Bob's BER over SM-TC's, 12 dB", 1, ratio)

    curves = []
    for antennas, colour in _COLOURS.items():
        curves += [
            _bob(f"Bob, {antennas} antennas", free[antennas], f"{colour}o-"),
            _eve(f"Eve, {antennas} antennas", free[antennas], f"{colour}x--"),
        ]
        ber = free[antennas][-1].eve.ber
        yield Comparison.near("Figure 8", f"Eve's BER, {antennas} antennas, 20 dB", 0.5, ber, 0.03)
    yield _error_plot("Figure 8", "Bob and the paper's Eve", curves)

    curves = []
    for antennas, colour in _COLOURS.items():
        for limit, style in ((5, "s:"), (10, "^--")):
            points = _sweep(_code(antennas, limit), effort, frames)
            curves.append(_bob(f"{antennas} antennas, β = {limit}", points, colour + style))
        curves.append(_bob(f"{antennas} antennas, no limit", free[antennas], f"{colour}o-"))
    yield _error_plot("Figure 13", "Bob, when the power is clipped", curves)

    curves = [baseline]
    for number, pilots in enumerate((5, 10, 20, 0)):
        points = _sweep(_code(4, 10), effort, frames, pilots)
        curves.append(_bob(f"{pilots} pilots" if pilots else "exact gains", points, f"C{number}o-"))
        if pilots == 5:
            ratio = points[at_12].bob.ber / plain[at_12]
            yield Comparison.below("Figure 16", "Bob's BER over SM-TC's, 5 pilots, 12 dB", 1, ratio)
    yield _error_plot("Figure 16", "Bob with estimated gains, 4 antennas, β = 10", curves)


def pattern_llrs(mapper: Mapper, samples: Array, gains: Array, eve: Rayleigh) -> Array:
    """Equation 22, [samples, patterns, label bits], positive for 0 as the paper has it.

    A pattern is an order of the antennas, and then a turn of the symbols.
    """
    guessed = gains[:, list(itertools.permutations(range(mapper.antennas)))]
    guessed = (guessed[:, :, None] * mapper.turns[:, None]).reshape(len(gains), -1, mapper.antennas)
    metrics = mapper.label_metrics(np.repeat(samples[:, None], guessed.shape[1], 1), guessed, eve)
    labels = np.arange(metrics.shape[2])
    ones = [labels >> bit & 1 == 1 for bit in range(len(labels).bit_length() - 1)][::-1]
    sums = [[special.logsumexp(metrics[..., side], axis=2) for side in (~one, one)] for one in ones]
    return np.stack([zero - one for zero, one in sums], axis=2)


def searched_patterns(effort: Effort) -> Results:
    """The paper gives neither its draw nor its SNR."""
    mapper, eve = Mapper(TcsmTrellis.paper(4)), Rayleigh(10, correlation=0.9)
    draws, rng = effort.pick(4000, 16000), effort.rng
    state, gains = Fading(4, Rayleigh(10), eve, rng).take(draws)
    labels = rng.integers(16, size=draws)
    llrs = pattern_llrs(
        mapper, eve.receive(mapper.map(labels, state), gains, Noise(rng)), gains, eve
    )
    antenna, turn, _ = mapper.pattern(state)
    orders = np.array(list(itertools.permutations(range(4))))
    right = (
        4 * (antenna[:, None] == orders).all(axis=2).argmax(axis=1)
        + turn[np.arange(draws), labels // 4]
    )

    curves = [
        Curve(f"bit {n}, sent as {bit}", np.arange(1, 97), llrs[0, :, n - 1], f"C{n - 1}.")
        for n, bit in enumerate(f"{labels[0]:04b}", start=1)
    ]
    curves.append(
        Curve("Alice's pattern", [right[0] + 1] * 2, [llrs[0].min(), llrs[0].max()], "k--")
    )
    title = "one sample under each pattern, λ = 0.9, 10 dB"
    yield Plot("Figure 17", title, [Panel("pattern", "Eve's LLR, positive for 0", curves)])

    # Patterns that only flip bits tie, and Eve picks one of them at random.
    sizes = np.abs(llrs).sum(axis=2)
    tied = np.isclose(sizes, sizes.max(axis=1, keepdims=True), rtol=1e-4)
    chances = tied[np.arange(draws), right] / tied.sum(axis=1)
    error = 3 * float(chances.std()) / draws**0.5
    yield Comparison.near(
        "Figure 17", "P(the largest LLRs name the pattern)", 1 / 96, chances.mean(), error
    )


def stronger_eves(effort: Effort) -> Results:
    curves, floors = [], {}
    for antennas, colour in _COLOURS.items():
        code = _code(antennas, attack="correlated")
        for correlation, style in ((0.5, "s:"), (0.9, "^--"), (0.99, "o-")):
            points = _sweep(code, effort, effort.pick(8, 32), correlation=correlation)
            curves.append(_eve(f"{antennas} antennas, λ = {correlation}", points, colour + style))
            floors[antennas, correlation] = points[-1].eve.ber
    yield _error_plot("Figure 18", "Eve, when her gains follow Bob's", curves)
    for fewer, more in ((2, 4), (4, 8)):
        quantity = f"Eve's BER, {more} antennas over {fewer}, λ = 0.9, 20 dB"
        yield Comparison.above("Figure 18", quantity, 1, floors[more, 0.9] / floors[fewer, 0.9])

    blind = load_code("tcsm-4").attacked_by("blind")
    ber = simulate(blind, frames=effort.pick(4, 32), seed=effort.seed()).eve.ber
    yield Comparison.near("Section III-B", "BER of a blind Eve, coherence 50", 0.5, ber, 0.03)


PAPER = Paper(
    "Yin, Yang and Jiao",
    "Security-Oriented Trellis Code Design for Spatial Modulation",
    (encoder_table, transmit_power, error_rates, stronger_eves, searched_patterns),
    {"Figures 1 to 3 and 5 to 7": "diagrams"},
)
