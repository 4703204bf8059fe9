"""Alice's K symbols, and the scaled and turned copies of them that make Bob's constellation.

Symbol k + K/2 is always the negative of symbol k.
"""

from functools import cache

import numpy as np
from scipy import optimize

from ...core.arrays import Array, frozen
from ...core.errors import require

QAM_SIZES = (16, 64)
_MOST_QAM_POINTS = 256
_STARTS = 512


def psk_symbols(size: int) -> Array:
    return np.exp(2j * np.pi * np.arange(size) / size)


def qam_symbols(size: int) -> Array:
    """Square QAM of unit mean energy: the first quadrant, then its three quarter turns.

    >>> (qam_symbols(16)[:5] * 10**0.5).round().tolist()
    [(1+1j), (1+3j), (3+1j), (3+3j), (-1+1j)]
    """
    require(size in QAM_SIZES, f"QAM has 16 or 64 points here, not {size}")
    levels = np.arange(1, int(size**0.5), 2)
    symbols = np.outer([1, 1j, -1, -1j], levels[:, None] + 1j * levels).ravel()
    return symbols / np.sqrt(np.mean(np.abs(symbols) ** 2))


def packed_rings(antennas: int, psk: int) -> Array:
    """Adds ring after ring, each turned to lie as far in as a spacing of 1 allows."""
    directions = np.exp(2j * np.pi * np.arange(720) / (720 * psk))
    innermost = 0.5 / np.sin(np.pi / psk)
    base_points = [innermost * np.exp(1j * np.pi / psk)]
    while len(base_points) < antennas:
        seen = np.outer(base_points, psk_symbols(psk)).ravel() / directions[:, None]
        clear = seen.real + np.sqrt(np.maximum(1 - seen.imag**2, 0))
        radii = np.where(np.abs(seen.imag) < 1, clear, 0).max(axis=1).clip(innermost)
        best = np.argmin(radii.round(9))
        base_points.append(radii[best] * directions[best])
    return np.array(base_points)


def _crowding(logs: Array, symbols: Array, hardness: float) -> tuple[float, Array]:
    """A smooth form of log(energy / least squared distance), and its gradient.

    `logs` holds the real and imaginary parts of each copy's log-factor.
    """
    bases = np.exp(logs.view(complex))
    points = np.outer(bases, symbols)
    # The other quadrants repeat the first.
    first, rest = points[:, : len(symbols) // 4].reshape(-1, 1), points.ravel()
    gaps = first - rest
    squares = np.where(gaps == 0, np.inf, gaps.real**2 + gaps.imag**2)
    weights = np.maximum(squares.min() / squares, 1e-20 ** (1 / hardness)) ** hardness
    energies = np.abs(bases) ** 2
    pull = (weights / squares * gaps).sum(axis=1) * first[:, 0].conj() / weights.sum()
    gradient = 2 * energies / energies.sum() - 4 * pull.reshape(len(bases), -1).sum(axis=1)
    value = np.log(energies.sum() / squares.min()) + np.log(weights.sum()) / hardness
    return float(value), gradient.view(float)


@cache
def packed_grids(antennas: int, size: int) -> Array:
    """Factors for copies of QAM that keep the points far apart for their energy.

    From random starts, the points push each other away ever more sharply.
    """
    symbols, rng = qam_symbols(size), np.random.default_rng(0)
    require(
        antennas * size <= _MOST_QAM_POINTS,
        f"a constellation has at most {_MOST_QAM_POINTS} points, not {antennas} times {size}",
    )
    tried = rng.uniform(-0.8, 0.8, (_STARTS, antennas, 2))
    # Copies of nearly one size often interleave well.
    tried[:, :, 0] *= rng.random((_STARTS, 1))
    if antennas > 2:
        # So do the copies that suit half as many antennas.
        half = np.log(packed_grids(antennas // 2, size))
        tried[::2, : len(half)] = np.column_stack([half.real, half.imag])
    found, bounds = list(tried.reshape(_STARTS, -1)), [(-3, 3)] * 2 * antennas
    for hardness, kept in ((3, 256 // antennas), (12, 6), (100, 2)):
        order = np.argsort([_crowding(logs, symbols, hardness)[0] for logs in found])
        found = [
            optimize.minimize(
                _crowding, found[n], (symbols, hardness), "TNC", True, bounds=bounds
            ).x
            for n in order[:kept]
        ]
    best = min(found, key=lambda logs: _crowding(logs, symbols, 100)[0])
    return frozen(np.exp(best.view(complex)), np.complex128)
