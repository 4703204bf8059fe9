"""The channels and tables of Nouri et al., "Design and Analysis of a Concatenated Code for
Intersymbol Interference Wiretap Channels", arXiv:2501.07561."""

from functools import cache
from pathlib import Path

import numpy as np

from ...channels import Isi
from ...core.tables import read_table
from ...ldpc import Ensemble
from ...trellis import TrellisCode

# Example 1. The paper's -4 dB counts the noise of one real dimension.
BOB = Isi(-7.01, (0.2360 - 0.7195j, 0.6230 + 0.1061j, -0.1314 - 0.0994j))
EVE = Isi(-7.01, (0.5211 - 0.4792j, -0.5791 + 0.4043j))

FOLDER = Path(__file__).parent


def _table(name: str) -> list[dict[str, str]]:
    heading, *rows = (cells for _, cells in read_table(FOLDER / name, "table"))
    return [dict(zip(heading, row, strict=True)) for row in rows]


@cache
def trellis_code() -> TrellisCode:
    """Table V: rate 1/4, 200 states."""
    rows = _table("trellis.csv")
    next_state = np.array([int(row["next_state"]) for row in rows])
    symbols = np.array([[1 if sign == "+" else -1 for sign in row["symbols"]] for row in rows])
    return TrellisCode(next_state.reshape(-1, 2), symbols.reshape(-1, 2, 4))


def source_table() -> list[dict[str, str]]:
    """Table I as printed: each branch's probability, and its copies in the trellis code."""
    return _table("markov-source.csv")


def ensemble(*, short: bool) -> Ensemble:
    """Table III."""
    rows = _table("ldpc-degrees.csv")
    column = "lambda_short" if short else "lambda_long"
    return Ensemble(
        {int(row["degree"]): float(row[column]) for row in rows},
        {int(row["degree"]): float(row["rho"]) for row in rows},
    )
