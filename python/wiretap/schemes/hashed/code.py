"""The hashing layer: any linear code becomes a wiretap code with strong secrecy."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import ClassVar, Self

import numpy as np

from ...channels.envelopes import Envelope, envelope
from ...channels.sets import Cover, EvesLike
from ...core.arrays import Array, RngLike, random_bits, settle
from ...core.errors import require
from ...core.immutable import content_digest
from ...core.linear import LinearCode
from ...core.public import public
from ...core.statistics import RISK
from ...modulation import Modulation
from ...modulation.density import Density
from ...modulation.trellis import Modulator
from ...secrecy import Figure, SecrecyReport, hashing
from ...secrecy.report import Extra
from ...secrecy.toeplitz import ToeplitzHash
from ...secrecy.verdict import Target, Terms
from ..common.coset import CosetCode
from ..common.design import Design
from ..common.parties import worst_member
from .sizing import density_of, size_hash

_LABELS = {
    "eve_information_bits": "Eve's channel gives her at most, bits a frame",
    "points": "Points in the constellation",
    "power": "Mean power",
    "peak_to_average_db": "Peak-to-average power, dB",
    "carriers": "Carriers",
    "used_carriers": "Carriers in use",
    "prefix": "Cyclic prefix, symbols",
    "antennas": "Alice's antennas",
    "noise_share": "Share of the power in artificial noise",
}


@public
@dataclass(frozen=True, eq=False, repr=False)
class HashedCode(CosetCode):
    """The secret bits are masked by a hash of the random ones. `hash` and `coset` are the seed.

    Attributes:
        target: the distance from perfect secrecy, for one frame, that the code was sized for.
        proved: whether the proved bound must meet it, even where an estimate would be lower.
    """

    hash: ToeplitzHash
    target: float
    proved: bool = False

    scheme: ClassVar[str] = "hashed"

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, target=hashing.checked_target(self.target))
        require(self.hash.inputs == self.random_bits, "the hash does not fit the linear code")

    @classmethod
    def around(
        cls,
        linear: LinearCode,
        design: Design,
        modulator: Modulation | None = None,
        *,
        target: float = hashing.DEFAULT_TARGET,
        estimate: bool = False,
        rng: RngLike = None,
    ) -> Self:
        """The code with the most secret bits that keeps every Eve of `design` within `target`.

        Args:
            modulator: plain BPSK by default, with a guard that covers Eve's memory.
            estimate: over ISI or under a trellis code, trusts a simulated tail.
            rng: draws the public seed; by default the operating system does.
        """
        modulator = modulator or Modulator.bpsk(linear.length, design.eve_set.memory)
        seed = None if rng is None else int(rng.integers(1, 2**63))
        needed, proved = size_hash(linear.dimension, design, modulator, target, estimate, seed)
        hashed = ToeplitzHash.draw(linear.dimension - needed, needed, rng)
        coset = random_bits(1, linear.length, rng)[0]
        return cls(linear, coset, modulator, hashed, target, proved, design=design).audited()

    def resized(
        self,
        eve: EvesLike | None = None,
        target: float | None = None,
        *,
        margin_db: float = 0,
        estimate: bool = False,
        rng: RngLike = None,
    ) -> Self:
        """The same linear code and modulation, with a new hash for these Eves and this target."""
        eves = self.eves(eve)
        design = replace(Design.of(self.design.bob, eves), other_bobs=self.design.other_bobs)
        design = design.stronger(margin_db)
        target = self.target if target is None else target
        made = self.around(
            self.linear, design, self.modulator, target=target, estimate=estimate, rng=rng
        )
        return made.knowing(eves)

    @property
    def secret_bits(self) -> int:
        return self.hash.outputs

    def mask(self, random: Array) -> Array:
        return self.hash(random)

    def reseeded(self, rng: RngLike = None) -> Self:
        hashed = ToeplitzHash.draw(self.secret_bits, self.random_bits, rng)
        return replace(super().reseeded(rng), hash=hashed)

    def _terms(self, report: SecrecyReport) -> Terms:
        words = f"target distance of {self.target:g} a frame"
        return Terms(
            Target(words, self.target, on_distance=True), self.modulator.remark(report.eve)
        )

    @cached_property
    def _subject(self) -> str:
        sizes = self.secret_bits, self.random_bits, self.target, self.proved
        return content_digest(self.modulator, *sizes)

    def check_eve(self, eve: Cover) -> None:
        """A bound for a Gaussian channel needs no detector, so any number of taps will do."""
        if self.modulator.steering or not envelope(eve):
            super().check_eve(eve)

    @cached_property
    def _density(self) -> Callable[[Cover, bool, int | None], Density]:
        """The search for a margin starts where the audit ended."""
        return lru_cache(maxsize=8)(partial(density_of, self.modulator))

    def _shortfall(self, eve: Cover, target: Target, seed: int | None) -> float | None:
        if hashing.leakage_from_distance(self.target, self.secret_bits) >= self.secret_bits / 2:
            return None
        density = self._density(eve, not self.proved, seed)
        if density.log_tails.min() >= np.log(self.target):
            return None
        needed = hashing.bits_for(density, self.target)
        return float(np.log((max(needed, 0) + 1) / (self.random_bits + 1)))

    def _audit_envelope(self, eve: Envelope) -> SecrecyReport:
        return self._audit(eve, None)

    def _audit(self, eve: Cover, seed: int | None) -> SecrecyReport:
        density = self._density(eve, not self.proved, seed)
        distance = hashing.distance(density, self.random_bits)
        leakage = hashing.leakage_from_distance(distance, self.secret_bits)
        kind = ("estimate", 1 - RISK) if density.simulated else ("bound", None)
        proof = self.modulator.density(eve) if density.simulated else None
        heard = min(math.ceil(density.mean.upper_limit(RISK)), self.modulator.bits)
        figures = {"eve_information_bits": heard, **self.modulator.figures()}
        return self._report(
            worst_member(self, eve),
            Figure(leakage, *kind),
            "The figures are averages over the public seed, and hold for any message that does "
            "not depend on that seed. F frames cost F times as much.",
            density.method,
            density.edges,
            distance=Figure(distance, *kind),
            extras=tuple(Extra(k, _LABELS.get(k, k), v) for k, v in figures.items()),
            proved=proof and Figure(hashing.distance(proof, self.random_bits), "bound"),
        )
