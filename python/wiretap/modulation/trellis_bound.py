"""A proved tail of Eve's information density, for a trellis code over any Gaussian channels.

The reference law Q is Gaussian, so the noise integrates out and leaves a quadratic form of the
symbols. Its moment is a product of transfer matrices. docs/proofs.md has the derivation.
"""

from functools import lru_cache

import numpy as np
from scipy import fft, linalg, optimize, special

from ..channels.envelopes import Envelope
from ..core.arrays import Array
from ..core.spectra import minimum_phase, response
from ..core.workers import checkpoint
from ..trellis import TrellisCode
from .density import Density, moment_density

_MOST_LAGS, _MOST_BRANCHES = 16, 1 << 12
# Sections. After a few rounds, the growth in one more bounds that in all the rest. A trellis whose
# period divides this loses nothing by that.
_ROUND = 60
_SEARCH_POINTS = 1024
# Keeps b above zero, as a share of the slope.
_FLOOR = 1e-9


def _correlations(symbols: Array, first: int, lags: int) -> Array:
    """[paths, lags + 1]: for each lag d, the sum of conj(x[t]) x[t - d] over t from `first`."""
    padded = np.pad(symbols, ((0, 0), (lags, 0)))
    late, end = symbols[:, first:].conj(), padded.shape[1]
    sums = [(late * padded[:, lags + first - d : end - d]).sum(axis=1) for d in range(lags + 1)]
    return np.column_stack(sums)


class _Paths:
    """The trellis with the last `depth` inputs in its state, so that it knows `lags` symbols back.

    A branch is a path of depth + 1 sections, and a node one of `depth`.
    """

    def __init__(self, code: TrellisCode, sections: int) -> None:
        inputs, n = code.next_state.shape[1], code.section_symbols
        deepest = int(np.log2(max(1, _MOST_BRANCHES // code.next_state.size)) / code.input_bits)
        # On a short frame, more lags would gain less than a bit.
        lags = _MOST_LAGS if sections * n > 4000 else _MOST_LAGS // 2
        depth = min(max(1, min(deepest, -(-lags // n))), sections - 1)
        if code.next_state.size * inputs**depth > 64 * _MOST_BRANCHES:
            depth = 0
        self.lags, self.steps = depth * n, sections - depth
        table = code.symbols.astype(np.result_type(code.symbols, float))
        states, symbols = np.arange(code.states), np.zeros((code.states, 0))
        for _ in range(depth + 1):
            self.opening = _correlations(symbols[: len(symbols) // code.states], 0, self.lags)
            symbols = np.hstack([np.repeat(symbols, inputs, axis=0), table[states].reshape(-1, n)])
            states = code.next_state[states].ravel()
        self.features = _correlations(symbols, depth * n, self.lags)
        tails = inputs**depth
        self.following = (code.next_state.reshape(-1, 1) * tails + np.arange(tails)).reshape(-1)
        self.inputs = inputs

    @staticmethod
    def _exponents(features: Array, lags: Array) -> Array:
        return np.asarray((2 * features @ lags - features[:, :1] * lags[:1]).real)

    def _weights(self, lags: Array) -> tuple[Array, Array]:
        """Scaled to at most 1. Raising the smallest can only raise the moment."""
        exponents = self._exponents(self.features, lags)
        top = exponents.max(axis=0)
        return np.exp(np.maximum(exponents - top, -200)) / self.inputs, top

    def _step(self, weights: Array, future: Array) -> Array:
        terms = weights * future.take(self.following, axis=0)
        return sum(terms[each :: self.inputs] for each in range(self.inputs))  # type: ignore[return-value]

    def log_moments(self, lags: Array) -> Array:
        """Upper limits on ln E exp(sum of b |X|^2), for each column of b's coefficients."""
        weights, top = self._weights(lags)
        future: Array = np.ones((len(weights) // self.inputs, lags.shape[1]))
        total = self.steps * top
        rounds = max(0, self.steps // _ROUND - 3)

        def run(future: Array, steps: int) -> tuple[Array, Array]:
            scale = np.zeros(lags.shape[1])
            for _ in range(steps):
                future = self._step(weights, future)
                peak = future.max(axis=0)
                future, scale = np.maximum(future / peak, 1e-100), scale + np.log(peak)
            return future, scale

        future, scale = run(future, self.steps - rounds * _ROUND)
        if rounds:
            # If a round multiplies no entry of this vector by more, no later round can.
            later, growth = run(future, _ROUND)
            scale += rounds * (growth + np.log((later / future).max(axis=0)))
        opening = self._exponents(self.opening, lags) + np.log(future[: len(self.opening)])
        return total + scale + special.logsumexp(opening, axis=0) - np.log(len(opening))

    def growth(self, lags: Array) -> tuple[float, Array]:
        """Roughly: the log-moment for each section, and the mean features that it favours."""
        weights, top = (each[..., 0] for each in self._weights(lags[:, None]))
        future: Array = np.ones(len(weights) // self.inputs)
        past: Array = future
        for _ in range(40):
            future = self._step(weights, future)
            past = np.bincount(self.following, weights * past.repeat(self.inputs), len(past))
            future, past = future / future.max() + 1e-100, past / past.max() + 1e-100
        flows = past.repeat(self.inputs) * weights * future[self.following]
        return float(
            top + np.log(flows.sum() / (past @ future))
        ), flows @ self.features / flows.sum()


@lru_cache(maxsize=4)
def _paths(code: TrellisCode, sections: int) -> _Paths:
    return _Paths(code, sections)


def _noise_terms(slope: float, gains: Array, b: Array) -> tuple[Array, Array]:
    """For each real dimension: its part of the log-moment, and that part's derivative by b."""
    variance = np.maximum(slope / (1 + slope) + gains * slope / (2 * b), 1)
    precision = 1 + slope - slope / variance
    change = slope / (2 * variance) * (1 - 1 / (variance * precision)) * -gains * slope / (2 * b**2)
    return (slope * np.log(variance) - np.log(precision)) / 2, change


def _lags(taps: Array) -> Array:
    """The coefficients of b = |response of taps|^2, from lag 0."""
    lags = np.correlate(taps, taps, "full")[len(taps) - 1 :]
    return lags + _FLOOR * (np.arange(len(lags)) == 0)


def _best_shape(paths: _Paths, gains: Array, slope: float, n: int, real: bool) -> Array:
    """The coefficients of a good b, over the slope. Any b gives a valid bound."""
    count, dimensions = paths.lags + 1, 1 if real else 2
    phases = response(np.eye(count), len(gains))
    start = minimum_phase(gains / (2 + gains) + 1e-3 * gains.mean() + 1e-12)[:count]
    unit = np.linalg.norm(start)

    def taps_of(values: Array) -> Array:
        return unit * (values if real else np.ascontiguousarray(values).view(complex))

    def cost(values: Array) -> tuple[float, Array]:
        checkpoint()
        taps = taps_of(values)
        sizes = taps @ phases
        terms, change = _noise_terms(slope, gains, slope * (np.abs(sizes) ** 2 + _FLOOR))
        growth, mean = paths.growth(slope * _lags(taps))
        gradient = dimensions * phases.conj() @ (change * sizes) / len(gains)
        gradient = 2 / unit * (gradient + linalg.toeplitz(mean.conj(), mean) @ taps / n)
        total = (dimensions * terms.mean() + growth / n) / slope / unit**2
        return total, gradient.real.copy() if real else gradient.view(float)

    first = (start.real if real else start.view(float)) / unit
    options = {"maxiter": 40, "ftol": 1e-6}
    return _lags(
        taps_of(optimize.minimize(cost, first, jac=True, method="L-BFGS-B", options=options).x)
    )


def trellis_density(code: TrellisCode, sections: int, guard: int, eve: Envelope) -> Density:
    """For a frame of `sections` sections from state 0, followed by `guard` known symbols."""
    paths, real = _paths(code, sections), not np.iscomplexobj(code.symbols)
    symbols = sections * code.section_symbols

    def gains(size: int) -> Array:
        """Of a real dimension with unit noise. A real signal is the same at f and at -f."""
        each = eve.gains(size)
        return each + np.roll(each[::-1], 1) if real else 2 * each

    coarse = gains(_SEARCH_POINTS)
    typical = min(2.0, 8 / np.sqrt(symbols * (coarse / (1 + coarse)).mean() + 1e-9))
    shape = _best_shape(paths, coarse, typical, code.section_symbols, real)
    slopes = typical * np.geomspace(1 / 40, 8, 44)
    scales = slopes * (1 + slopes) / (1 + typical)
    # With this much zero padding, the channel's convolution and b's are both circular.
    size = fft.next_fast_len(symbols + max(eve.memory, paths.lags))
    fine, b = gains(size), 2 * response(shape, size).real - shape[0].real
    moments = paths.log_moments(np.outer(shape, scales))
    for index, (slope, scale) in enumerate(zip(slopes, scales, strict=True)):
        checkpoint()
        terms = _noise_terms(slope, fine, scale * np.maximum(b, _FLOOR / 2))[0]
        moments[index] += (1 if real else 2) * terms.sum()
    handed = min(symbols, max(0, eve.memory - guard))
    moments += slopes * handed * np.log(len(np.unique(code.symbols)))
    method = (
        "The tail of Eve's information density has a proved Chernoff bound, from a Gaussian "
        "reference law and a transfer matrix."
    )
    edges = f"Eve is also handed the frame's last {handed} symbols, whose echo outlasts the guard."
    return moment_density(slopes, moments, method, edges if handed else "")
