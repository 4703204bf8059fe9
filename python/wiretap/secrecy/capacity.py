"""The input that reaches the secrecy capacity of memoryless channels (Csiszar and Koerner)."""

from collections.abc import Sequence

import numpy as np
from scipy import optimize, special

from ..channels import Memoryless
from ..channels.input_law import InputLaw

NO_CAPACITY = 1e-6
"""A secrecy rate below this is taken for zero: no block is long enough to carry a secret."""

_GRID = np.linspace(0, 1, 101)

# A simpler input is preferred when it loses less than this many bits a symbol.
_NEGLIGIBLE = 5e-6


def secrecy_rate(law: InputLaw, bobs: Sequence[Memoryless], eve: Memoryless) -> float:
    """The worst receiver's I(V; Y), less I(V; Z)."""
    return min(law.information_rate(bob) for bob in bobs) - law.information_rate(eve)


def _best_on_grid(bobs: Sequence[Memoryless], eve: Memoryless) -> list[float]:
    """With f(p) = H(Y) - H(Z) at P(X=1) = p, the rate is f's height above one of its chords."""
    inputs = np.column_stack([1 - _GRID, _GRID])
    *heard, overheard = (
        special.entr(inputs @ channel.output_table(upgraded=False)).sum(axis=1)
        for channel in (*bobs, eve)
    )
    low, mean, high = np.indices([len(_GRID)] * 3).reshape(3, -1)
    low, mean, high = (index[(low < mean) & (mean < high)] for index in (low, mean, high))
    one = (mean - low) / (high - low)
    curves = np.array(heard) - overheard
    heights = curves[:, mean] - (1 - one) * curves[:, low] - one * curves[:, high]
    best = heights.min(axis=0).argmax()
    return [one[best], _GRID[low[best]], _GRID[high[best]]]


def best_input(bobs: Sequence[Memoryless], eve: Memoryless) -> InputLaw:
    """The binary V and prefix with the highest `secrecy_rate`. For one Bob, that is capacity."""

    def law(values: Sequence[float]) -> InputLaw:
        return InputLaw(values[0], (values[1], values[2]))

    def rate(values: Sequence[float]) -> float:
        return secrecy_rate(law(values), bobs, eve)

    found = optimize.minimize(
        lambda values: -rate(values),
        _best_on_grid(bobs, eve),
        method="Powell",
        bounds=[(1e-4, 1 - 1e-4), (0, 1), (0, 1)],
        options={"xtol": 1e-6, "ftol": 1e-10},
    )
    best = max(list(np.round(found.x, 5)), _best_on_grid(bobs, eve), key=rate)
    peak = rate(best)
    if peak <= _NEGLIGIBLE:
        return InputLaw()
    for simpler in ([0.5, 0, 1], [best[0], 0, 1], [0.5, best[1], best[2]]):
        if rate(simpler) > peak - _NEGLIGIBLE:
            return law(simpler)
    return law(best)
