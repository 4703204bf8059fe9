"""The punctured LDPC wiretap code of Nouri et al., section IV-A."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ...channels import Channel, ChannelLike
from ...core.arrays import Array, Rng, RngLike, as_bits, random_bits
from ...core.errors import require
from ...core.linear import Decoded, ShiftedEvidence
from ...core.public import public
from ...core.statistics import RISK
from ...core.workers import parallel_map, seeded_batches
from ...ldpc import LdpcCode
from ...modulation.trellis import Modulator
from ...secrecy import Extra, Figure, SecrecyReport
from ...secrecy.fano import best_leakage_bound
from ...secrecy.verdict import Terms
from ...trellis import TrellisCode
from ..common.coset import CosetCode
from ..common.design import Design

_HEARD = "eve_information_bits"


def audit_frames(symbols: int) -> int:
    """Short frames are cheap, and need more of them for the same share of the message."""
    return int(np.clip(2**24 // symbols // 16 * 16, 64, 1024))


@public
@dataclass(frozen=True, eq=False, repr=False)
class PuncturedCode(CosetCode):
    """The secret bits are the message bits that the LDPC code does not send."""

    linear: LdpcCode

    scheme: ClassVar[str] = "punctured"
    assumes_uniform: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.secret_bits, "the LDPC code punctures none of its first message bits")

    @classmethod
    def of(
        cls,
        subcodes: Sequence[LdpcCode],
        trellis: TrellisCode,
        design: Design,
        rng: RngLike = None,
    ) -> Self:
        """From one punctured subcode for each input bit of the trellis. `rng` draws the coset."""
        m = trellis.input_bits
        require(len(subcodes) == m, f"this trellis needs {m} subcodes, not {len(subcodes)}")
        linear = LdpcCode.interleaved(subcodes)
        modulator = Modulator(trellis, linear.length // m)
        return cls(linear, random_bits(1, linear.length, rng)[0], modulator, design=design)

    @cached_property
    def secret_bits(self) -> int:
        sent = np.isin(self.linear.message, self.linear.sent)
        return int(np.append(sent, True).argmax())

    def mask(self, random: Array) -> int:
        return 0

    def frank(
        self, samples: ArrayLike, told: ArrayLike, channel: ChannelLike | None = None
    ) -> Decoded:
        """Frank's decoder (Remark 6): the random bits, from Eve's samples and what he is `told`.

        `told` is the secret bits of each frame, followed by any number of its first random bits.
        """
        return self._frank(np.asarray(samples), told, self.eve_channel(channel), self.coset)

    def _frank(self, samples: Array, told: ArrayLike, eve: Channel, coset: Array) -> Decoded:
        count = int(np.clip(np.shape(told)[-1], self.secret_bits, self.linear.dimension))
        told = as_bits(told, count, "what Frank is told")
        require(len(told) == len(samples), "tell Frank the secret bits of every frame")
        evidence = ShiftedEvidence(self.modulator.detect(samples, eve), coset)
        message, ok = self.linear.decode(evidence, told)
        return Decoded(message[:, self.secret_bits :], ok)

    def frank_failures(self, eve: Channel, revealed: int, frames: int, seed: int | None) -> int:
        """In how many random frames, each on a fresh coset, Frank misses a random bit."""

        def failures(batch: tuple[int, Rng]) -> int:
            count, rng = batch
            message = random_bits(count, self.linear.dimension, rng)
            coset = random_bits(count, self.linear.length, rng)
            samples = eve.transmit(
                self.modulator.modulate(self.linear.encode(message) ^ coset), rng
            )
            told = self.secret_bits + revealed
            guess = self._frank(samples, message[:, :told], eve, coset).bits
            return int((guess[:, revealed:] != message[:, told:]).any(axis=1).sum())

        return sum(parallel_map(failures, seeded_batches(frames, self.batch_frames, seed)))

    def _terms(self, report: SecrecyReport) -> Terms:
        """While the random bits could use up most of what Eve hears, only the proof has failed."""
        return Terms(loose=(report.extra(_HEARD) or 0) < self.random_bits + self.secret_bits / 2)

    def _audit(self, eve: Channel, seed: int | None) -> SecrecyReport:
        rng = np.random.default_rng(seed)
        density = self.modulator.best_density(eve, int(rng.integers(2**63)))
        information = density.mean.upper_limit(RISK / 2)
        bound = best_leakage_bound(
            information,
            self.secret_bits,
            self.random_bits,
            lambda revealed, frames: self.frank_failures(
                eve, revealed, frames, int(rng.integers(2**63))
            ),
            frames=audit_frames(self.symbols),
            risk=RISK / 2,
        )
        assumptions = []
        if bound is None:
            leakage = Figure(float(self.secret_bits), "bound")
        else:
            leakage = Figure(bound.bits, "estimate", 1 - RISK)
            assumptions += [
                "The secret bits are uniform and independent. For a real file, with its redundancy "
                "and frame headers, the figure is only a guide.",
                "The figure is an average over the public coset.",
                f"Lemma 1 of Nouri et al.: Eve's channel gives her at most {information:,.0f} bits "
                f"a frame. Frank, who has her samples, the secret bits and {bound.revealed:,} of "
                f"the random bits, failed to find the rest in {bound.failures} of "
                f"{bound.frames:,} frames.",
            ]
        heard = Extra(_HEARD, "Eve's channel gives her, bits a frame", math.ceil(information))
        return self._report(eve, leakage, *assumptions, extras=(heard,))
