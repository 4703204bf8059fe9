"""The hashing layer: any linear code becomes a wiretap code with strong secrecy."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

from ...channels import Channel
from ...core.arrays import Array, RngLike, random_bits, settle
from ...core.errors import require
from ...core.linear import LinearCode
from ...core.public import public
from ...core.statistics import RISK
from ...modulation import Modulation
from ...modulation.trellis import Modulator
from ...secrecy import Figure, SecrecyReport, hashing
from ...secrecy.toeplitz import ToeplitzHash
from ...secrecy.verdict import Target, Terms
from ..common.coset import CosetCode
from ..common.design import Design

# Sizing uses a far stricter confidence limit than an audit does, so that an audit on fresh random
# numbers still finds the target met.
_SIZING_RISK = 1e-14


@public
@dataclass(frozen=True, eq=False, repr=False)
class HashedCode(CosetCode):
    """The secret bits are masked by a hash of the random ones. `hash` and `coset` are the seed.

    Attributes:
        target: the distance from perfect secrecy, for one frame, that the code was sized for.
    """

    hash: ToeplitzHash
    target: float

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
        rng: RngLike = None,
    ) -> Self:
        """The code with the most secret bits that keeps `design.eve` within `target`.

        Args:
            modulator: plain BPSK by default, with a guard that covers Eve's memory.
            rng: draws the public seed; by default the operating system does.
        """
        modulator = modulator or Modulator.bpsk(linear.length, design.eve.memory)
        seed = None if rng is None else int(rng.integers(1, 2**63))
        density = modulator.density(design.eve, seed, risk=_SIZING_RISK)
        needed, carried = hashing.random_bits_needed(density, target), linear.dimension
        if density.mean.value < carried:
            cure = "a longer frame, a larger target distance or a code of higher rate would help"
        else:
            cure = (
                f"Eve's channel alone gives her {density.mean.value:,.0f} bits, so it takes a code "
                "of higher rate, and with it a better channel for Bob or a worse one for Eve"
            )
        require(
            needed < carried,
            f"no secret bit fits: a distance of {target:g} takes {needed:,} random bits and the "
            f"code carries {carried:,} bits; {cure}",
        )
        hashed = ToeplitzHash.draw(carried - needed, needed, rng)
        coset = random_bits(1, linear.length, rng)[0]
        return cls(linear, coset, modulator, hashed, target, design=design).audited()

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
        return Terms(Target(words, self.target, on_distance=True))

    def _audit(self, eve: Channel, seed: int | None) -> SecrecyReport:
        density = self.modulator.density(eve, seed)
        distance = hashing.distance(density, self.random_bits)
        leakage = hashing.leakage_from_distance(distance, self.secret_bits)
        kind = ("estimate", 1 - RISK) if density.simulated else ("bound", None)
        return self._report(
            eve,
            Figure(leakage, *kind),
            "The figures are averages over the public seed, and hold for any message that does "
            "not depend on that seed. F frames cost F times as much.",
            density.method,
            density.edges,
            distance=Figure(distance, *kind),
        )
