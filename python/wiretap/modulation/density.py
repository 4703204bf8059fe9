"""The law of Eve's information density i = log2 W(z|x)/Q(z) over one frame of uniform code bits."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ..core.arrays import Array
from ..core.statistics import Estimate


@dataclass(frozen=True)
class Density:
    """Upper bounds on the tail of i: P[i > thresholds[j]] <= exp(log_tails[j]).

    Attributes:
        mean: the mean of i, which bounds Eve's information on the code bits.
        simulated: whether the bounds are upper confidence limits rather than proved.
        method: how they were found, for the report.
        edges: how the report accounts for what Eve hears at the ends of a frame.
    """

    thresholds: Array
    log_tails: Array
    mean: Estimate
    simulated: bool
    method: str
    edges: str = ""

    def either(self, other: "Density") -> "Density":
        """Both sets of bounds. Each holds for a law Q of its own, and any Q will do."""
        better = min(self, other, key=lambda each: each.mean.value)
        thresholds = np.concatenate([self.thresholds, other.thresholds])
        return replace(
            better, thresholds=thresholds, log_tails=np.append(self.log_tails, other.log_tails)
        )


_DEPTHS = np.geomspace(1e-3, 750, 5000)


def slopes_for(uses: float) -> Array:
    """The slopes s, for i in nats, that are worth trying on a sum of about so many terms."""
    return np.geomspace(0.05 / np.sqrt(uses), 8, 80)


def moment_density(slopes: Array, log_moments: Array, method: str, edges: str = "") -> Density:
    """Chernoff's bound, from proved limits on ln E exp(s i) with i in nats."""
    thresholds = ((log_moments + _DEPTHS[:, None]) / slopes).min(axis=1) / np.log(2)
    # By Jensen's inequality the mean lies below each of these.
    mean = Estimate(float((log_moments / slopes).min() / np.log(2)))
    return Density(thresholds, -_DEPTHS, mean, False, method, edges)


def memoryless_density(values: Array, probabilities: Array, uses: int) -> Density:
    """The sum of `uses` independent draws from a law of finitely many values."""
    values, probabilities = values[probabilities > 0], probabilities[probabilities > 0]
    mean = Estimate(uses * float(values @ probabilities))
    if len(values) <= 2:
        low, high = values.min(), values.max()
        counts = np.arange(uses + 1)
        tails = special.bdtrc(counts, uses, min(1.0, probabilities[values.argmax()]))
        log_tails = np.append(np.log(np.maximum(tails[:-1], 1e-300)), -np.inf)
        method = "The tail of Eve's information density is binomial, and computed exactly."
        return Density(uses * low + counts * (high - low), log_tails, mean, False, method)

    spread = float(np.sqrt(uses * (probabilities @ (values - mean.value / uses) ** 2))) + 1e-9
    slopes = np.geomspace(0.1, 300, 200) / spread
    log_moments = uses * np.array([special.logsumexp(s * values, b=probabilities) for s in slopes])
    thresholds, log_tails = chernoff(slopes, log_moments, mean.value, spread)
    method = "The tail of Eve's information density has a proved Chernoff bound."
    thresholds = np.append(thresholds, uses * values.max())
    log_tails = np.append(log_tails, -np.inf)
    return Density(thresholds, log_tails, mean, False, method)


def chernoff(slopes: Array, log_moments: Array, mean: float, spread: float) -> tuple[Array, Array]:
    """P[i > t] <= E[exp(s i)] exp(-s t), at the best slope s for each of many thresholds t."""
    thresholds = mean + max(spread, 1.0) * np.linspace(0, 60, 12001)
    return thresholds, (log_moments - np.outer(thresholds, slopes)).min(axis=1, initial=0.0)
