"""Proposition 1 and the four cases of del Olmo Alos and Fonollosa, on channels of our choice."""

from typing import cast

import numpy as np

from ..catalog.codes import load_code
from ..channels import Memoryless
from ..channels.input_law import InputLaw
from ..figures.panels import Curve, Panel
from ..schemes.broadcast import BroadcastCode, design_broadcast, region
from ..schemes.polar.code import memoryless
from ..simulation.trials import simulate
from .results import Comparison, Effort, Paper, Plot, Results, Table

CASES = {
    "A": (("bec:0.21", "bsc:0.02"), "bec:0.8"),
    "B": (("bec:0.37", "bsc:0.05"), "bec:0.82"),
    "C": (("bec:0.05", "bec:0.1"), "bec:0.7"),
    "D": (("bec:0.21", "bsc:0.02"), "bec:0.67"),
}
"""Channels that give each case, with blocks of `CASE_LENGTH` and the default budgets."""

CASE_LENGTH = 1024


def _rates(code: BroadcastCode) -> tuple[float, float]:
    return code.private_bits / code.symbols, code.net_rate


def _region(bobs: list[Memoryless], eve: Memoryless) -> list[Curve]:
    best = region.corner(InputLaw(), bobs, eve)
    private = np.union1d(np.linspace(0, best.private + best.secret, 40), best.private)
    return [
        Curve("edge of the region", private, region.boundary(bobs, eve, private), "k-"),
        Curve(
            "with no local randomness, right of this", [best.private] * 2, [0, best.secret], "k:"
        ),
        Curve("equation (4)", best.private, best.secret, "k*"),
    ]


def rate_region(effort: Effort) -> Results:
    panels, lengths = [], effort.pick([], [8192, 16384, 32768, 65536])
    for name in ("polar-broadcast", "polar-broadcast-chained"):
        code = cast(BroadcastCode, load_code(name))
        *bobs, eve = map(memoryless, (*code.design.bobs, code.design.eve))
        longer = [
            design_broadcast(bobs, eve, n, blocks=code.blocks, errors=1e-6, law=code.law)
            for n in lengths
        ]
        private, net = np.array([_rates(each) for each in (code, *longer)]).T
        secret = [each.secret_rate for each in (code, *longer)]
        curves = [
            *_region(bobs, eve),
            Curve(
                f"blocks of up to {max([code.source.length, *lengths]):,}", private, secret, "C0.-"
            ),
            Curve("the same, less their key", private, net, "C1.-"),
            Curve(name, private[0], secret[0], "C3s"),
        ]
        label = f"private rate; receivers {bobs[0]} and {bobs[1]}, Eve {eve}"
        panels.append(Panel(label, "confidential rate, bits a symbol", curves))
        edge = float(region.boundary(bobs, eve, private[:1])[0])
        yield Comparison.below("Proposition 1", f"net rate of {name}", round(edge, 4), net[0])
    yield Plot("Proposition 1", "the rate region, and our codes in it", panels)


def cases(effort: Effort) -> Results:
    rows: list[dict[str, object]] = []
    for bobs, eve in CASES.values():
        code = design_broadcast(bobs, eve, CASE_LENGTH, law=InputLaw(), rng=effort.rng)
        point = simulate(code, frames=effort.pick(128, 2048), seed=effort.seed())
        rows.append(
            {"case": code.layout.case, "receiver_1": bobs[0], "receiver_2": bobs[1], "eve": eve}
            | code.layout.sizes
            | {"secret_rate": round(code.secret_rate, 4), "net_rate": round(code.net_rate, 4)}
            | {"frames": point.frames, "lost_frames": point.bob.frame_errors}
        )
    yield Table("Cases", rows)


PAPER = Paper(
    "del Olmo Alos and Fonollosa",
    "Polar Coding for Common Message Only Wiretap Broadcast Channel",
    (rate_region, cases),
    {"Figures 1 to 7": "diagrams"},
    numerical=False,
)
