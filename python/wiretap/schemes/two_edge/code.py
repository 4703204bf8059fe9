"""The coset code: Alice sends a uniform solution of [H1; H2] x = [0; secret]."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ... import _kernels
from ...channels import Bec, Channel, ChannelLike, Memoryless
from ...core.arrays import Array, Rng, as_bits, as_frames, random_bits
from ...core.errors import InputError, require
from ...core.linear import Decoded
from ...core.statistics import Rates
from ...core.workers import checkpoint, parallel_map, seeded_batches
from ...ldpc import ParityChecks
from ...ldpc.decoder import turbo_decode
from ...secrecy import Extra, Figure, SecrecyReport
from ...secrecy.report import RISK, eve_assumptions
from ...trellis import Modulator
from ...trellis.rates import source_rates
from ..base import Design, WiretapCode

_AUDIT_FRAMES = 512


def erasure_rate(eve: Channel) -> float:
    """The most erasures of a channel of which Eve's is a degraded form."""
    if not isinstance(eve, Memoryless):
        raise InputError(f"a two-edge code's secrecy needs a memoryless Eve, not {eve}")
    return min(1.0, float(eve.output_table(upgraded=True).min(axis=0).sum()))


def _stacked(fine: ParityChecks, secret: ParityChecks) -> ParityChecks:
    require(fine.width == secret.width, f"H1 has {fine.width} columns but H2 has {secret.width}")
    return ParityChecks.of(sparse.vstack([fine.to_sparse(), secret.to_sparse()]))


@dataclass(frozen=True, eq=False, repr=False)
class TwoEdgeCode(WiretapCode):
    """`fine` is H1, which every word satisfies. The syndrome of `secret`, H2, is the message."""

    fine: ParityChecks
    secret: ParityChecks

    scheme: ClassVar[str] = "two-edge"

    def __post_init__(self) -> None:
        require(self.secret_bits, "H2 adds nothing to H1, so the code carries nothing")
        independent = self._encoder.rank - self.fine.rank == self.secret_bits
        require(independent, "some rows of H2 depend on others; use TwoEdgeCode.of")

    @classmethod
    def of(cls, fine: ParityChecks, secret: ParityChecks, design: Design) -> Self:
        """Drops the rows of `secret` that other rows determine: they could carry no free bit."""
        both = _stacked(fine, secret)
        if both.rank - fine.rank < secret.height:
            transposed = ParityChecks.of(both.to_sparse().T)
            solver, free = transposed.solver(np.ones(both.height, bool)), transposed.free_columns
            seeds = np.zeros((len(free), both.height), np.uint8)
            seeds[np.arange(len(free)), free] = 1
            relations = ParityChecks.of(solver.solve(seeds)[0][:, fine.height :])
            secret = ParityChecks.of(secret.to_sparse()[relations.free_columns])
        return cls(fine, secret, design=design)

    @cached_property
    def _both(self) -> ParityChecks:
        return _stacked(self.fine, self.secret)

    @cached_property
    def _encoder(self) -> _kernels.Gf2Solver:
        return self._both.solver(np.ones(self.symbols, bool))

    @cached_property
    def _modulator(self) -> Modulator:
        return Modulator.bpsk(self.symbols)

    @cached_property
    def _syndrome(self) -> Any:
        return self.secret.to_sparse().astype(np.uint8)

    @property
    def secret_bits(self) -> int:
        return self.secret.height

    @property
    def random_bits(self) -> int:
        return self.symbols - self._encoder.rank

    @property
    def symbols(self) -> int:
        return self.fine.width

    def check_channel(self, channel: Channel) -> None:
        self._modulator.detector_bytes(channel)

    def encode(self, secret: ArrayLike, rng: Rng | None = None) -> Array:
        secret = as_bits(secret, self.secret_bits, "the secret bits")
        # The solver keeps the free columns of a random word, and overwrites the others.
        words = random_bits(len(secret), self.symbols, rng)
        syndromes = np.pad(secret, ((0, 0), (self.fine.height, 0)))
        return self._modulator.modulate(self._encoder.solve(words, syndromes)[0])

    def decode(self, samples: ArrayLike, channel: ChannelLike | None = None) -> Decoded:
        evidence = self._modulator.detect(np.asarray(samples), self.bob_channel(channel))
        words, solved, _ = turbo_decode(self.fine, np.arange(self.symbols), evidence)
        return Decoded(np.ascontiguousarray((self._syndrome @ words.T).T & 1), solved)

    def equivocation(self, erased: ArrayLike) -> Array:
        """Exactly how many secret bits stay unknown, for each [frames, symbols] erasure pattern."""
        bits = []
        for pattern in as_bits(erased, self.symbols, "the erasure pattern"):
            checkpoint()
            bits.append(self._both.solver(pattern).rank - self.fine.solver(pattern).rank)
        return np.array(bits, int)

    def frame_figures(self, samples: Array, eve: Channel) -> dict[str, Array]:
        if not isinstance(eve, Bec):
            return {}
        samples = as_frames(samples, self.symbols, np.complex64, "samples")
        return {"equivocation_bits": self.equivocation(eve.llrs(samples) == 0)}

    def mean_leakage(self, erasure: float, frames: int, seed: int | None) -> Figure:
        """One erasure moves the equivocation by a bit at most, so McDiarmid's inequality holds."""

        def leaked(batch: tuple[int, Rng]) -> Array:
            count, rng = batch
            return self.secret_bits - self.equivocation(rng.random((count, self.symbols)) < erasure)

        mean = float(
            np.concatenate(list(parallel_map(leaked, seeded_batches(frames, 8, seed)))).mean()
        )
        if erasure in (0, 1):
            return Figure(mean, "exact")
        margin = float(np.sqrt(self.symbols * np.log(2 / RISK) / (2 * frames)))
        interval = max(0.0, mean - margin), min(float(self.secret_bits), mean + margin)
        return Figure(mean, "estimate", 1 - RISK, interval)

    def _rates(self, bob: Channel, eve: Channel, seed: int | None) -> Rates:
        return source_rates(bob, eve, None, seed)

    def _audit(self, eve: Channel, seed: int | None) -> SecrecyReport:
        erasure = erasure_rate(eve)
        frames = int(np.clip(_AUDIT_FRAMES * 20_000 // self.symbols, 32, _AUDIT_FRAMES))
        leakage = self.mean_leakage(erasure, frames, seed)
        kept = self.secret_bits - leakage.value
        assumptions = [
            *eve_assumptions(eve),
            f"Her equivocation was found exactly, by rank, for {frames} random erasure patterns. "
            "It is for a uniform message; no other message leaks more bits.",
        ]
        if not isinstance(eve, Bec):
            assumptions.append(
                f"Eve is given the better channel bec:{erasure:.4g}, of which hers is a degraded "
                "form, so she truly learns no more than this."
            )
            if not leakage.interval:
                leakage = Figure(leakage.value, "bound")
        verdict = (
            f"Weak secrecy only: on average {kept:,.1f} of the {self.secret_bits:,} secret bits "
            f"stay unknown to Eve, and she learns {leakage.value:,.1f} sums of them."
        )
        lost = kept < self.secret_bits / 2
        return SecrecyReport(
            eve=eve,
            secret_bits=self.secret_bits,
            random_bits=self.random_bits,
            symbols=self.symbols,
            leakage_bits=leakage,
            meets_target=False if lost else None,
            verdict=f"Secrecy is lost: Eve may learn most of the message. {verdict}"
            if lost
            else verdict,
            assumptions=tuple(assumptions),
            extras=(Extra("equivocation_bits", "Eve's mean equivocation, bits a frame", kept),),
        )
