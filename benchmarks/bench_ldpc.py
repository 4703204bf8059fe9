"""LDPC decoding of a (3,6) code against IT++, its loss, and a whole hashed frame."""

import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from gnuradio.wiretap import Design, HashedCode, LdpcCode, Modulator, _kernels
from gnuradio.wiretap.core.arrays import Array, Rng, random_bits
from gnuradio.wiretap.ldpc import Ensemble, ParityChecks
from gnuradio.wiretap.secrecy.toeplitz import ToeplitzHash

from tests.twins.ldpc import sum_product

from .harness import Result, compare, cores, speed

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


def _hashed_frames(rng: Rng) -> Result:
    """All the coding of a long hashed frame, at an SNR that takes 15 to 20 iterations."""
    checks = Ensemble({2: 0.14, 3: 0.52, 10: 0.34}, {13: 1, 14: 1}).sample(65_536, 17_736, rng)
    linear = replace(LdpcCode.shuffled(checks, rng), quick=True)
    hashed = ToeplitzHash.draw(linear.dimension - 17_000, 17_000, rng)
    coset, design = random_bits(1, linear.length, rng)[0], Design("awgn:snr=0.7", "awgn:snr=-8")
    code = HashedCode(linear, coset, Modulator.bpsk(linear.length), hashed, 1e-9, design=design)
    secret = random_bits(2 * BATCH, code.secret_bits, rng)
    evidence = code.modulator.detect(design.bob.transmit(code.encode(secret), rng), design.bob)
    with cores(1):
        frames = speed(
            lambda: (code.encode_bits(secret), code.decode_bits(evidence)), len(secret), 2
        )
    name = "Hashing, encoding, decoding and unhashing 65,536 bits"
    return Result(
        name, frames * code.secret_bits, "secret bits/s", note=f"{1e3 / frames:.2f} ms a frame"
    )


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
    yield _hashed_frames(rng)
