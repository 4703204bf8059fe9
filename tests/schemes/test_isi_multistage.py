from dataclasses import replace

import numpy as np
import pytest
from flow import through
from gnuradio import wiretap
from gnuradio.wiretap import InputError, LdpcCode, ParityChecks
from gnuradio.wiretap.core.linear import Evidence
from support import regular_ldpc, small_broadcast, small_punctured


class Chained(Evidence):
    """Each section shows its first bit, and the sum of its two bits. Notes the priors it gets."""

    iterative = True

    def __init__(self, first, total):
        self.first, self.total, self.frames, self.priors = first, total, len(first), []

    def llrs(self, frames, priors=None):
        self.priors.append(priors.copy())
        known = np.tanh(priors[:, 0::2] / 2) * np.tanh(self.total[frames] / 2)
        return np.stack([self.first[frames], -2 * np.arctanh(known)], 2).reshape(priors.shape)


def test_each_stage_is_a_lone_decoder_that_knows_the_stages_before(rng):
    parts = [regular_ldpc(200, 100, rng) for _ in range(2)]
    code = replace(LdpcCode.interleaved(parts), stages=2)
    message = rng.integers(2, size=(6, code.dimension))
    a, b = code.encode(message).reshape(6, -1, 2).transpose(2, 0, 1)
    first, total = (rng.normal(8.0 * bits - 4, 2.2).clip(-9, 9) for bits in (a, a ^ b))
    first[5] = rng.normal(size=200)
    evidence = Chained(first, total)
    bits, ok = code.decode(evidence)
    assert ok.tolist() == [True] * 5 + [False] and (bits == message)[:5].all()
    # The second stage starts with the second call about every frame that has no priors of its own.
    starts = [i for i, p in enumerate(evidence.priors) if len(p) == 6 and not p[:, 1::2].any()]
    assert not any(p[:, 1::2].any() for p in evidence.priors[: starts[-1]])
    given = evidence.priors[starts[-1]][:, 0::2]
    assert (given[:5] == 100.0 * a[:5] - 50).all() and not given[5].any()


def test_the_block_decodes_what_the_plain_code_sent(rng):
    code = small_punctured()
    secret = rng.integers(2, size=(9, code.secret_bits), dtype=np.uint8)
    samples = code.design.bob.transmit(code.encode(secret, rng), rng)
    samples[4] = 0
    bits, failed = through(samples, wiretap.multistage_decoder(code))
    assert (bits.reshape(secret.shape) == secret).all(axis=1).sum() == 8 and len(failed) == 1


def test_code_files_keep_the_stages_and_frank_still_decodes(tmp_path):
    wiretap.save_code(wiretap.multistage(small_punctured()), tmp_path / "staged.wtc")
    code = wiretap.load_code(tmp_path / "staged.wtc")
    assert code.linear.stages == 2
    assert wiretap.fingerprint(code) != wiretap.fingerprint(small_punctured())
    assert code.frank_failures(code.design.bob, 0, 8, 1) == 0


def test_codes_without_stages_are_refused():
    with pytest.raises(InputError, match="its checks join them"):
        replace(LdpcCode.of(ParityChecks.of([[1, 1, 1, 1]])), stages=2)
    with pytest.raises(InputError, match="LDPC subcodes on a trellis"):
        wiretap.multistage(small_broadcast())
