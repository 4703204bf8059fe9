"""Tables I to III of Rathi et al., whose published values are the constants here."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..channels import Bec
from ..figures.panels import Curve, Panel
from ..ldpc.ensemble import node_fractions
from ..ldpc.erasure_design import optimize_for_erasures
from ..schemes import Design
from ..schemes.two_edge import TwoEdgeCode, TwoEdgeEnsemble, optimize_two_edge
from .results import Comparison, Effort, Paper, Plot, Results, Table


class _Published(NamedTuple):
    name: str
    eve: float
    coarse_rate: float
    secret_rate: float
    equivocation: float


_BOB, _FINE_RATE = 0.5, 0.498836
_TABLES = (
    _Published("Table II", 0.6, 0.39893, 0.099906, 0.098836),
    _Published("Table III", 0.75, 0.248705, 0.250131, 0.248836),
)

# The mean degrees of the type 2 checks, fixed because a search costs nine optimisations.
_CHECK_DEGREES = {0.6: 7.0, 0.75: 4.75}


def _side_by_side(name: str, paper: Mapping, ours: Mapping) -> Table:
    rows: list[dict[str, object]] = [
        dict(zip(("type_1_degree", "type_2_degree"), np.ravel(key).tolist(), strict=False))
        | {"paper": round(paper.get(key, 0), 7), "ours": round(ours.get(key, 0), 7)}
        for key in sorted({*paper, *ours})
    ]
    return Table(name, rows)


def printed_rates(effort: Effort) -> Results:
    fine_rate = TwoEdgeEnsemble.from_paper(0.6).fine_rate
    yield Comparison.near("Table I", "rate", _FINE_RATE, fine_rate, 1e-5)
    for table in _TABLES:
        ensemble = TwoEdgeEnsemble.from_paper(table.eve)
        for quantity, paper, ours in (
            ("coarse rate", table.coarse_rate, ensemble.coarse_rate),
            ("secret rate", table.secret_rate, ensemble.secret_rate),
            ("equivocation a symbol", table.equivocation, ensemble.fine_rate - 1 + table.eve),
        ):
            yield Comparison.near(table.name, quantity, paper, ours, 1e-5)


def thresholds(effort: Effort) -> Results:
    fine = TwoEdgeEnsemble.from_paper(0.6).fine_threshold()
    yield Comparison.near("Table I", "threshold", _BOB, fine, 1e-3)
    for table in _TABLES:
        coarse = TwoEdgeEnsemble.from_paper(table.eve).coarse_threshold()
        yield Comparison.near(table.name, "coarse threshold", table.eve, coarse, 1e-3)


def optimised_degrees(effort: Effort) -> Results:
    fine = optimize_for_erasures(_BOB)
    printed: Counter[int] = Counter()
    for (degree, _), share in TwoEdgeEnsemble.from_paper(0.6).variables.items():
        printed.update({degree: share})
    yield _side_by_side("Table I", printed, node_fractions(fine.variables))
    yield Comparison.near("Table I", "rate, optimised afresh", _FINE_RATE, fine.rate, 5e-4)
    for table in _TABLES:
        ours = optimize_two_edge(fine, table.eve, _CHECK_DEGREES[table.eve])
        paper = TwoEdgeEnsemble.from_paper(table.eve)
        yield _side_by_side(table.name, paper.variables, ours.variables)
        yield Comparison.near(
            table.name, "secret rate, optimised afresh", table.secret_rate, ours.secret_rate, 5e-4
        )


def finite_length(effort: Effort) -> Results:
    """The paper's equivocation is a limit. This finds it by rank, for codes from its ensembles."""
    length, frames, curves = effort.pick(5_000, 20_000), effort.pick(8, 32), []
    for colour, table in enumerate(_TABLES):
        matrices = TwoEdgeEnsemble.from_paper(table.eve).sample(length, effort.rng)
        code = TwoEdgeCode.of(*matrices, Design(Bec(_BOB), Bec(table.eve)))
        erasures = [step / 40 for step in range(18, 33)]
        leaked = np.array([code.mean_leakage(e, frames, effort.seed()).value for e in erasures])
        kept = (code.secret_bits - leaked) / length
        curves += [
            Curve(f"{table.name}, {length:,} symbols", erasures, kept, f"C{colour}.-"),
            Curve(f"{table.name}, the paper's limit", table.eve, table.equivocation, f"C{colour}s"),
        ]
    panel = Panel("Eve's erasure rate", "equivocation, bits a symbol", curves)
    yield Plot("Equivocation", "Tables II and III at finite length", [panel])


PAPER = Paper(
    "Rathi, Andersson, Thobaben, Kliewer and Skoglund",
    "Two Edge Type LDPC Codes for the Wiretap Channel",
    (printed_rates, thresholds, optimised_degrees, finite_length),
    {"Figures 1 and 2": "diagrams"},
)
