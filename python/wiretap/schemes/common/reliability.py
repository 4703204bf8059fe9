"""Measuring Bob's frame error rate, for designs that must back off until a target holds."""

from typing import NamedTuple

import numpy as np

from ...channels import Channel
from ...core.arrays import Array, Rng, random_bits
from ...core.batches import batch_frames
from ...core.errors import require
from ...core.linear import Evidence, LinearCode, ShiftedEvidence
from ...core.statistics import rate_upper_limit
from ...core.workers import parallel_map, seeded_batches
from ...modulation import Modulation
from .link import Link

_RISK = 0.05


class Measured(NamedTuple):
    errors: int
    frames: int

    @property
    def upper_limit(self) -> float:
        return rate_upper_limit(self.errors, self.frames, _RISK)

    def __str__(self) -> str:
        return (
            f"Bob lost {self.errors:,} of {self.frames:,} frames: an error rate of at most "
            f"{self.upper_limit:.2g} with {1 - _RISK:.0%} confidence"
        )


def frames_to_show(error_rate: float) -> int:
    """How many frames without an error show that the rate is at most `error_rate`."""
    require(1e-6 <= error_rate < 1, f"a measured error rate must lie from 1e-6 to 1: {error_rate}")
    return int(np.ceil(np.log(_RISK) / np.log1p(-error_rate)))


def heard_by(bob: Channel, modulator: Modulation, bits: Array, rng: Rng) -> Evidence:
    """What he makes of [frames, bits] code bits."""
    symbols, aerial = modulator.modulate(bits), Link(steering=modulator.steering).aerial
    return modulator.evidence(aerial.to_bob(symbols, bob, rng))


def measure(
    linear: LinearCode, modulator: Modulation, bob: Channel, frames: int, rng: Rng, most_errors: int
) -> Measured:
    """Sends fresh random frames on random cosets, and stops early beyond `most_errors`."""

    def trial(batch: tuple[int, Rng]) -> Measured:
        count, own = batch
        message, coset = (random_bits(count, n, own) for n in (linear.dimension, linear.length))
        evidence = heard_by(bob, modulator, linear.encode(message) ^ coset, own)
        decoded = linear.decode(ShiftedEvidence(evidence, coset))
        return Measured(int((decoded.bits != message).any(axis=1).sum()), count)

    total = Measured(0, 0)
    batches = seeded_batches(frames, batch_frames(modulator.symbols), int(rng.integers(2**63)))
    for errors, count in parallel_map(trial, batches):
        total = Measured(total.errors + errors, total.frames + count)
        if total.errors > most_errors:
            break
    return total
