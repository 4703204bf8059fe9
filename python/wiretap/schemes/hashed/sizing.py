"""How many of a linear code's bits must be random."""

from typing import NamedTuple

from ...channels import Channel
from ...channels.sets import Cover, Eves
from ...core.errors import InputError, log
from ...core.statistics import RISK
from ...modulation import Density, Modulation
from ...secrecy import hashing
from ..common.design import Design

# Sizing uses a far stricter confidence limit than an audit does, so that an audit on fresh random
# numbers still finds the target met.
_SIZING_RISK = 1e-14


def density_of(
    modulator: Modulation, eve: Cover, estimate: bool, seed: int | None, risk: float = RISK
) -> Density:
    """The proof, unless there is none, or an `estimate` is wanted and can be made."""
    proved = None if estimate else modulator.density(eve)
    if not proved and isinstance(eve, Channel):
        try:
            return modulator.best_density(eve, seed, risk=risk)
        except InputError:
            # The channel may have too many taps to simulate.
            if not (proved := modulator.density(eve)):
                raise
    if density := proved or modulator.density(eve):
        return density
    raise InputError(f"nothing is known of this modulation over {eve}")


class Size(NamedTuple):
    """The random bits, and whether a proof stands where an estimate might have."""

    random_bits: int
    proved: bool


def size_hash(
    carried: int,
    design: Design,
    modulator: Modulation,
    target: float,
    estimate: bool = False,
    seed: int | None = None,
) -> Size:
    """For a code that carries so many bits. Refuses, and names the Eve, if none can be secret."""
    covers = design.eve_set.covers
    densities = [density_of(modulator, eve, estimate, seed, _SIZING_RISK) for eve in covers]
    sizes = [hashing.random_bits_needed(density, target) for density in densities]
    needed = max(sizes)
    simulable = any(modulator.estimates(eve) for eve in covers if isinstance(eve, Channel))
    if needed < carried:
        return Size(needed, simulable and not estimate)
    if simulable and not estimate:
        size = size_hash(carried, design, modulator, target, True, seed)
        log.warning("the proved bound leaves no secret bit here, so the code rests on an estimate")
        return size
    heard = densities[sizes.index(needed)].mean.value
    cure = "a longer frame, a larger target distance or a code of higher rate would help"
    if heard >= carried:
        cure = (
            f"Eve's channel alone gives her {heard:,.0f} bits, so it takes a code of higher rate, "
            "and with it a better channel for Bob or a worse one for Eve"
        )
    blame = f"against {Eves.of(covers[sizes.index(needed)]).worst()}: " if design.eves else ""
    raise InputError(
        f"{blame}no secret bit fits: a distance of {target:g} takes {needed:,} random bits and "
        f"the code carries {carried:,} bits; {cure}"
    )
