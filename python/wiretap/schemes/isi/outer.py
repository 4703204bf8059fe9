"""The LDPC subcodes for a trellis code, one for each of its input bits."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...channels import Channel
from ...core.arrays import Array, Rng, RngLike
from ...core.errors import InputError
from ...core.public import public
from ...core.workers import seeded_map
from ...ldpc import Ensemble, LdpcCode
from ...ldpc.evolution import Detector, density_evolution
from ...ldpc.exit_design import MOST_TWOS, ExitCurve, Receiver, optimize_degrees
from ...ldpc.nested import Nested
from ...trellis import TrellisCode
from ...trellis.level import LevelDetector

_POPULATION = 100_000

# Density evolution has decoded when it leaves no more than this share of a population wrong.
DECODED = 5e-5


class Level(NamedTuple):
    """One input bit's EXIT curves."""

    bob: ExitCurve
    eve: ExitCurve


class Subcode(NamedTuple):
    """An ensemble, and the share of its variables that are punctured."""

    ensemble: Ensemble
    punctured: float

    @property
    def carried(self) -> float:
        """Message bits for one sent bit."""
        return self.ensemble.rate / (1 - self.punctured)

    @property
    def bobs_view(self) -> tuple[Ensemble, float]:
        return self.ensemble, self.punctured

    def evolve(self, detector: Detector, rng: Rng, told: bool) -> Array:
        return density_evolution(self.ensemble, detector, rng, punctured=self.punctured, told=told)

    def build(self, sent: int, rng: Rng) -> LdpcCode:
        hidden = round(sent * self.punctured / (1 - self.punctured))
        width = sent + hidden
        checks = self.ensemble.sample(width, round(width * (1 - self.ensemble.rate)), rng)
        return LdpcCode.shuffled(checks, rng, hidden)


@public
def measure_levels(
    code: TrellisCode, bob: Channel, eve: Channel, rng: RngLike, sections: int = 200_000
) -> list[Level]:
    """For each input bit of the code, the detector's EXIT curves at Bob and at Eve."""

    def curve(job: tuple[int, Channel], own: Rng) -> ExitCurve:
        level, channel = job
        return ExitCurve.measure(LevelDetector(code, channel, level, sections, own), own)

    jobs = [(level, channel) for level in range(code.input_bits) for channel in (bob, eve)]
    curves = seeded_map(curve, jobs, rng)
    return [Level(*pair) for pair in zip(curves[::2], curves[1::2], strict=True)]


@public
def design_subcode(
    level: Level,
    sent: int,
    margin: float,
    deviations: float,
    *,
    punctured: bool,
    most_twos: float = MOST_TWOS,
) -> Subcode:
    """The highest rate that Bob decodes on a frame this many standard `deviations` below average.

    A punctured subcode must let Frank decode too. Of the shares that can be punctured, it takes the
    one that leaves the smallest part of the message to Eve, by Lemma 1.
    """
    curve = level.bob.unlucky(sent, deviations)
    if not punctured:
        return Subcode(optimize_degrees([Receiver(curve)], margin, sent, most_twos), 0.0)
    at_frank, best, least = level.eve.unlucky(sent, deviations), None, np.inf
    for share in np.arange(0.04, 0.5, 0.02):
        receivers = Receiver(curve, share), Receiver(at_frank, share, told=True)
        try:
            ensemble = optimize_degrees(receivers, margin, sent, most_twos)
        except InputError:
            continue
        leaked = (level.eve.area * (1 - share) - (ensemble.rate - share)) / share
        if leaked < least:
            best, least = Subcode(ensemble, float(share)), leaked
    if best is None:
        raise InputError("no punctured LDPC ensemble lets both Bob and Frank decode")
    return best


def evolve(
    subcode: Subcode | Nested,
    code: TrellisCode,
    level: int,
    channel: Channel,
    rng: Rng,
    *,
    told: bool = False,
) -> Array:
    """The error probability after each round, through the superchannel itself."""
    return subcode.evolve(LevelDetector(code, channel, level, _POPULATION, rng), rng, told)


def confirmed(
    subcodes: Sequence[Subcode | Nested],
    code: TrellisCode,
    bob: Channel,
    rng: Rng,
    progress: Callable[[str], None],
) -> bool:
    """Whether density evolution agrees with the EXIT model that Bob decodes every subcode."""
    for level, subcode in enumerate(subcodes):
        errors = evolve(subcode, code, level, bob, rng)
        if errors[-1] > DECODED:
            progress(f"density evolution stops at an error rate of {errors[-1]:.2g}")
            return False
    return True
