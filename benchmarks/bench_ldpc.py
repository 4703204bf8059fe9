"""LDPC decoding of a (3,6) code against IT++, and its loss against exact sum-product."""

import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from gnuradio.wiretap import _kernels
from gnuradio.wiretap.core.arrays import Array
from gnuradio.wiretap.ldpc import Ensemble, ParityChecks

from tests.twins.ldpc import sum_product

from .harness import Result, compare, speed

LENGTH, ITERATIONS, BATCH = 8000, 20, 32
WATERFALL_SNR = -1.83
RULES = {
    "sum-product": _kernels.CheckRule.sum_product,
    "approximate min*": _kernels.CheckRule.min_star,
    "min-sum": _kernels.CheckRule.min_sum,
}


def _llrs(noise: Array, snr: float) -> Array:
    """The all-zero codeword over AWGN."""
    mean = 4 * 10 ** (snr / 10)
    return (np.sqrt(2 * mean) * noise - mean).astype(np.float32)


def _decode(checks: ParityChecks, llrs: Array, iterations: int, rule: _kernels.CheckRule) -> Array:
    return _kernels.propagate(checks.kernel, llrs, iterations, rule)[1]


def _loss(checks: ParityChecks, noise: Array, exact: int, rule: _kernels.CheckRule) -> float:
    """The extra SNR, in dB, at which we lose no more of the same frames than exact decoding."""
    for extra in np.arange(0, 1, 0.005):
        words = _decode(checks, _llrs(noise, WATERFALL_SNR + extra), 100, rule)
        if words.any(axis=1).sum() <= exact:
            return float(extra)
    return float("inf")


def run() -> Iterator[Result]:
    rng = np.random.default_rng(1)
    checks = Ensemble({3: 1}, {6: 1}).sample(LENGTH, LENGTH // 2, rng)
    noise = rng.normal(size=(96, LENGTH))
    llrs, edges = _llrs(noise[:BATCH], WATERFALL_SNR), len(checks.columns)
    matrix = checks.to_sparse()
    exact = sum((sum_product(matrix, row, 150) > 0).any() for row in _llrs(noise, WATERFALL_SNR))
    ones = np.column_stack(matrix.nonzero()).ravel()
    problem = " ".join(map(str, [checks.height, LENGTH, edges, ITERATIONS, *ones, *-llrs[0]]))

    with tempfile.TemporaryDirectory() as folder:
        peer, source = Path(folder, "peer"), Path(__file__).with_name("itpp_ldpc.cc")
        subprocess.run(["g++", "-O2", source, "-litpp", "-o", peer], check=True)
        for name, rule in RULES.items():
            decode = partial(_decode, checks, llrs, ITERATIONS, rule)
            yield compare(
                f"LDPC {name}, {BATCH} frames at once",
                "edge updates/s",
                partial(speed, decode, BATCH * ITERATIONS * edges),
                "IT++",
                lambda: float(subprocess.check_output([peer], input=problem, text=True)),
                f"{_loss(checks, noise, exact, rule):.3f} dB from exact sum-product",
            )
