"""The coset code: Alice sends a uniform solution of [H1; H2] x = [0; secret]."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse, special

from ... import _kernels
from ...channels import Bec, Channel, Memoryless
from ...channels.reception import Reception
from ...core.arrays import Array, Rng, RngLike, as_bits, as_frames, random_bits
from ...core.errors import InputError, require
from ...core.keys import Key
from ...core.linear import Decoded
from ...core.public import public
from ...core.statistics import RISK, Rates
from ...core.workers import checkpoint, parallel_map, seeded_batches
from ...ldpc import ParityChecks
from ...ldpc.decoder import turbo_decode
from ...modulation import Constellation
from ...modulation.trellis import Modulator
from ...secrecy import Extra, Figure, SecrecyReport
from ...secrecy.orders import less_noisy_erasures
from ...secrecy.verdict import Target, Terms
from ...trellis.rates import source_rates
from ..common.code import WiretapCode
from ..common.design import Design
from .patterns import MOST_LISTED_SYMBOLS, equivocation_by_erasures

DEFAULT_EQUIVOCATION = 0.99
# An audit of 20,000 symbols takes this many frames, or more if its target is strict.
_AUDIT_FRAMES, _MOST_AUDIT_FRAMES = 512, 16_384


def erasure_rate(eve: Channel) -> float:
    """The most erasures of a channel that is less noisy than Eve's."""
    if not isinstance(eve, Memoryless):
        raise InputError(f"a two-edge code's secrecy needs a memoryless Eve, not {eve}")
    return eve.erasure if isinstance(eve, Bec) else less_noisy_erasures(eve)


def _stacked(fine: ParityChecks, secret: ParityChecks) -> ParityChecks:
    require(fine.width == secret.width, f"H1 has {fine.width} columns but H2 has {secret.width}")
    return ParityChecks.of(sparse.vstack([fine.to_sparse(), secret.to_sparse()]))


@public
@dataclass(frozen=True, eq=False, repr=False)
class TwoEdgeCode(WiretapCode):
    """`fine` is H1, which every word satisfies. The syndrome of `secret`, H2, is the message.

    Attributes:
        target: the share of the message that must stay unknown to Eve, if the design named one.
    """

    fine: ParityChecks
    secret: ParityChecks
    target: float | None = None

    scheme: ClassVar[str] = "two-edge"

    def __post_init__(self) -> None:
        require(self.secret_bits, "H2 adds nothing to H1, so the code carries nothing")
        independent = self._encoder.rank - self.fine.rank == self.secret_bits
        require(independent, "some rows of H2 depend on others; use TwoEdgeCode.of")
        require(0 < self._equivocation < 1, f"an equivocation cannot be {self._equivocation}")

    @property
    def _equivocation(self) -> float:
        """Files without a `target` may still have it in the command that made them."""
        stated = re.search(r"--equivocation (0\.\d+|\d(\.\d+)?e-\d+)", self.design.command)
        default = float(stated[1]) if stated else DEFAULT_EQUIVOCATION
        return default if self.target is None else self.target

    @property
    def _allowed_bits(self) -> float:
        return (1 - self._equivocation) * self.secret_bits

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

    @property
    def constellation(self) -> Constellation:
        return self._modulator.constellation

    @property
    def echoes(self) -> int:
        return self._modulator.echoes

    def check_channel(self, channel: Channel) -> None:
        self._modulator.detector_bytes(channel)

    def encode(self, secret: ArrayLike, rng: RngLike = None) -> Array:
        secret = as_bits(secret, self.secret_bits, "the secret bits")
        # The solver keeps the free columns of a random word, and overwrites the others.
        words = random_bits(len(secret), self.symbols, rng)
        syndromes = np.pad(secret, ((0, 0), (self.fine.height, 0)))
        return self._modulator.modulate(self._encoder.solve(words, syndromes)[0])

    def _receive(self, heard: Reception, key: Key | None) -> Decoded:
        evidence = self._modulator.evidence(heard)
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

    @property
    def _listable(self) -> bool:
        return self.symbols <= MOST_LISTED_SYMBOLS

    @cached_property
    def _leakage_by_erasures(self) -> Array:
        return self.secret_bits - equivocation_by_erasures(self.fine, self._both)

    def _listed_leakage(self, erasure: float) -> Figure:
        erased = np.arange(self.symbols + 1)
        chances = special.comb(self.symbols, erased) * erasure**erased
        chances *= (1 - erasure) ** erased[::-1]
        return Figure(min(float(chances @ self._leakage_by_erasures), self.secret_bits), "exact")

    def _rates(self, bob: Channel, eve: Channel, seed: int | None) -> Rates:
        return source_rates(bob, eve, None, seed)

    def _terms(self, report: SecrecyReport) -> Terms:
        words = f"target equivocation of {100 * self._equivocation:g}%"
        return Terms(Target(words, self._allowed_bits))

    def _still_holds(self, report: SecrecyReport) -> bool:
        if self._listable:
            return report.leakage_bits.kind != "estimate"
        # An interval found for a substitute channel says nothing of how much Eve must learn.
        return isinstance(report.eve, Bec) or not report.leakage_bits.interval

    def _audit_frames(self) -> int:
        """If it can be afforded, enough for a margin of half of what may leak."""
        wanted = 2 * self.symbols * np.log(2 / RISK) / self._allowed_bits**2
        usual, most = (
            n * min(1, 20_000 / self.symbols) for n in (_AUDIT_FRAMES, _MOST_AUDIT_FRAMES)
        )
        return int(max(32, np.clip(np.ceil(wanted), usual, most)))

    def _audit(self, eve: Channel, seed: int | None) -> SecrecyReport:
        erasure, frames = erasure_rate(eve), self._audit_frames()
        if self._listable:
            leakage, patterns = self._listed_leakage(erasure), f"all {2**self.symbols:,}"
        else:
            leakage, patterns = self.mean_leakage(erasure, frames, seed), f"{frames:,} random"
        assumptions = [
            f"Her equivocation was found exactly, by rank, for {patterns} erasure patterns. "
            "It is for a uniform message; no other message leaks more bits.",
        ]
        label = "Eve's mean equivocation, bits a frame"
        if not isinstance(eve, Bec):
            assumptions.append(
                f"Eve is given the channel bec:{erasure:.4g}, which is less noisy than hers, so "
                "the figure is an upper limit only."
            )
            kind = "estimate" if leakage.interval else "bound"
            leakage, label = Figure(leakage.upper, kind, leakage.confidence), f"{label}, at least"
        unknown = Extra("equivocation_bits", label, self.secret_bits - leakage.value)
        return self._report(eve, leakage, *assumptions, extras=(unknown,))
