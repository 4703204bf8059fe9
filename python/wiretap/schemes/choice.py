"""Picking a scheme for a pair of channels."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..channels import ChannelLike, Memoryless
from ..channels.envelopes import envelope
from ..channels.fading import Rayleigh
from ..channels.sets import EvesLike
from ..core.errors import require
from ..secrecy.hashing import DEFAULT_TARGET
from .broadcast import design_broadcast
from .common.code import WiretapCode
from .common.design import Design
from .polar import design_hashed_polar
from .qam.beam import design_beam
from .qam.multicarrier import design_ofdm
from .qam.single import design_qam


class Choice(NamedTuple):
    scheme: str
    reason: str
    design: Callable[..., WiretapCode]
    power_of_two: bool = False


def choose(bobs: Sequence[ChannelLike], eve: EvesLike) -> Choice:
    if len(bobs) > 1:
        return Choice(
            "broadcast",
            "it serves two receivers; it spends a key, unlike `design compound`",
            design_broadcast,
            True,
        )
    design = Design.of(bobs[0], eve)
    if isinstance(design.bob, Rayleigh):
        reason = "under fading, its proof does not depend on Eve's noise; it takes four antennas"
        return Choice("beam", reason, design_beam)
    if not all(map(envelope, (design.bob, *design.eve_set.covers))):
        require(
            isinstance(design.bob, Memoryless),
            "if Bob has echoes, Eve's channel must be Gaussian too",
        )
        reason = "a channel carries single bits, and hashing a list-decoded code gives a proof"
        return Choice("polar --secrecy hashed", reason, design_hashed_polar, True)
    if design.bob.memory or design.eve_set.memory:
        reason = "the channels have echoes, so power can go to the frequencies that favour Bob"
        return Choice("ofdm", reason, design_ofdm)
    return Choice("qam", "the channels are flat, so one carrier loses nothing", design_qam)


def design_any(
    bob: Sequence[ChannelLike],
    eve: EvesLike,
    length: int,
    progress: Callable[[str], None],
    **options: Any,
) -> WiretapCode:
    """Designs with the scheme that `choose` picks, and says why."""
    choice = choose(bob, eve)
    progress(f"chose `design {choice.scheme}`, because {choice.reason}")
    if choice.power_of_two and length > 0 and length.bit_count() > 1:
        length = 1 << length.bit_length() - 1
        progress(f"its length is a power of two, so it takes {length:,}")
    if bob[1:]:
        require(
            options.pop("target") == DEFAULT_TARGET,
            "two receivers take no --target; see `design broadcast`",
        )
    return choice.design(bob if bob[1:] else bob[0], eve, length, progress=progress, **options)
