"""Reported bounds against the truth, on codes small enough to list every output."""

from functools import reduce

import numpy as np
import pytest
from gnuradio.wiretap import (
    Design,
    HashedCode,
    LdpcCode,
    Modulator,
    ParityChecks,
    PuncturedCode,
    parse_channel,
)
from gnuradio.wiretap.channels import Isi
from gnuradio.wiretap.secrecy.toeplitz import ToeplitzHash
from gnuradio.wiretap.trellis import uncoded
from scipy import special
from support import all_words, regular_ldpc
from twins.ldpc import rank

LENGTH, SEEDS = 10, 24
HASHED_EVES = ["bec:0.85", "bsc:0.35", "isi:snr=-14:taps=0.8,-0.6"]
PUNCTURED_EVES = ["bec:0.5", "bsc:0.12", "isi:snr=-3:taps=0.9,0.4"]


def output_laws(symbols, eve):
    """[words, outputs]. ISI samples are cut to their signs, with the echo after the frame kept."""
    if isinstance(eve, Isi):
        padded = np.pad(symbols.real, ((0, 0), (eve.memory, eve.memory)), constant_values=-1)
        clean = np.array([np.convolve(row, np.real(eve.taps), "valid") for row in padded])
        positive = special.ndtr(clean * np.sqrt(2 * 10 ** (eve.snr / 10)))
        laws = np.stack([1 - positive, positive], axis=-1)
    else:
        laws = eve.transitions[(symbols.real > 0).astype(int)]
    columns = laws.transpose(1, 0, 2)
    return reduce(lambda a, b: (a[:, :, None] * b[:, None]).reshape(len(a), -1), columns)


def truth(code, eve, rng, *, randomised=True):
    """Leakage, and the distance of the worst message from the common law, averaged over seeds."""
    secrets, randoms = all_words(code.secret_bits), all_words(code.random_bits) * randomised
    common = output_laws(2.0 * all_words(LENGTH) - 1, eve).mean(axis=0)
    leakages, distances = [], []
    for _ in range(SEEDS // 4 if len(common) > 5000 else SEEDS):
        seeded = code.reseeded(rng)
        words = (seeded.codewords(np.tile(s, (len(randoms), 1)), randoms) for s in secrets)
        laws = np.array([output_laws(code.modulator.modulate(w), eve).mean(axis=0) for w in words])
        leakages.append(special.rel_entr(laws, laws.mean(axis=0)).sum() / len(laws) / np.log(2))
        distances.append(np.abs(laws - common).sum(axis=1) / 2)
    return np.mean(leakages), np.mean(distances, axis=0).max()


def hashed_code(eve, rng):
    linear = LdpcCode.of(ParityChecks.of(np.ones((1, LENGTH))))
    parts = linear, np.zeros(LENGTH, int), Modulator.bpsk(LENGTH), ToeplitzHash.draw(1, 8, rng)
    return HashedCode(*parts, 0.5, design=Design("bec:0", eve))


def punctured_code(eve, rng):
    """Six secret and four random bits. Given the secret, the random bits are well protected."""
    protection = np.array(
        [[1, 1, 0, 1], [1, 0, 1, 1], [0, 1, 1, 1]] + [[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1]]
    )
    checks = ParityChecks.of(np.hstack([np.eye(6), protection, np.eye(6)]))
    linear = LdpcCode(checks, np.arange(10), np.arange(6, 16))
    return PuncturedCode.of([linear], uncoded(), Design("bec:0", eve), rng)


@pytest.mark.parametrize("text", HASHED_EVES)
def test_hashed_bounds_hold_and_fail_without_the_random_bits(text, rng):
    eve = parse_channel(text)
    code = hashed_code(eve, rng)
    report = code.audit()
    leakage, distance = truth(code, eve, rng)
    assert leakage <= report.leakage_bits.value and distance <= report.distance.value < 0.35
    assert truth(code, eve, rng, randomised=False)[1] > report.distance.value


@pytest.mark.parametrize("text", PUNCTURED_EVES)
def test_punctured_bounds_hold(text, rng):
    eve = parse_channel(text)
    code = punctured_code(eve, rng)
    assert truth(code, eve, rng)[0] <= code.audit().leakage_bits.value < code.secret_bits


def test_a_punctured_bound_holds_by_rank_and_fails_without_the_random_bits(rng):
    """Lemma 1 has a bit of slack, which hides the effect on ten symbols. Ranks reach 400."""
    linear = regular_ldpc(500, 250, rng, punctured=100)
    code = PuncturedCode.of([linear], uncoded(), Design("bec:0", "bec:0.58"), rng)
    generator, report = linear.encode(np.eye(linear.dimension)), code.audit()
    views = [generator[:, rng.random(400) > 0.58] for _ in range(50)]
    leakage = np.mean([rank(view) - rank(view[100:]) for view in views])
    unprotected = np.mean([rank(view[:100]) for view in views])
    assert 0 < leakage <= report.leakage_bits.value < unprotected
    assert report.leakage_bits.kind == "estimate" and report.distance is None


def test_a_punctured_code_is_lost_to_a_noiseless_eve(rng):
    report = punctured_code("bec:0", rng).audit()
    assert report.leakage_bits.value == 6 and "Secrecy is lost" in report.verdict
