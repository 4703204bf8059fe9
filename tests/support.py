"""Small codes and flowgraph helpers that several test files use."""

import itertools
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
from gnuradio.wiretap import (
    Design,
    Ensemble,
    HashedCode,
    LdpcCode,
    Modulator,
    PuncturedCode,
    TrellisCode,
    design_broadcast,
)

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
BOB = "isi:snr=5:taps=0.8,0.5j,-0.3"
EVE = "isi:snr=-14:taps=0.7,-0.7"


def all_words(length):
    return np.array(list(itertools.product((0, 1), repeat=length)), np.uint8)


def random_trellis(rng, states, m, n):
    """A trellis code whose branches from one state all differ."""
    blocks = np.array([rng.permutation(2**n)[: 2**m] for _ in range(states)])
    return TrellisCode(
        rng.integers(states, size=(states, 2**m)), 2 * all_words(n).astype(int)[blocks] - 1
    )


def regular_ldpc(length, checks, rng, punctured=0):
    matrix = Ensemble({3: 1}, {6: 1}).sample(length, checks, rng)
    return LdpcCode.shuffled(matrix, rng, punctured)


@cache
def small_hashed():
    """1,003 symbols of BPSK, which Bob decodes with ease."""
    rng = np.random.default_rng(7)
    linear = regular_ldpc(1001, 500, rng)
    return HashedCode.around(linear, Design(BOB, EVE), Modulator.bpsk(1001, 2), rng=rng)


@cache
def small_punctured():
    """Two subcodes into a trellis code of rate 2/3."""
    rng = np.random.default_rng(8)
    subcodes = [regular_ldpc(400 + hidden, 250, rng, hidden) for hidden in (50, 73)]
    return PuncturedCode.of(subcodes, random_trellis(rng, 4, 2, 3), Design(BOB, EVE), rng)


@cache
def small_broadcast():
    """Four blocks of 256 symbols."""
    rng = np.random.default_rng(9)
    return design_broadcast(["bec:0.02", "bec:0.1"], "bec:0.8", 256, blocks=4, rng=rng)


def command(*arguments, **options):
    """Runs the command line in a process of its own."""
    program = [sys.executable, "-m", "gnuradio.wiretap", *map(str, arguments)]
    return subprocess.run(program, capture_output=True, text=True, timeout=250, **options)
