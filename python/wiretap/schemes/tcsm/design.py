"""An SO-TCSM code around a searched trellis."""

from collections.abc import Callable
from dataclasses import replace

from ...channels import ChannelLike, parse_channel
from ...channels.fading import Fading, fading
from ...core.arrays import RngLike
from ...core.public import public
from ..common.design import Design
from ..common.several_eves import for_worst_eve
from .code import TcsmCode
from .mapper import Mapper
from .search import search_trellis
from .signal_set import TcsmTrellis


@public
@for_worst_eve
def design_tcsm(
    bob: ChannelLike,
    eve: ChannelLike,
    length: int,
    *,
    antennas: int = 4,
    psk: int = 4,
    states: int = 16,
    limit: float | None = None,
    silence: bool = False,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> TcsmCode:
    """Searches generators and subset orders for the best distance spectrum."""
    model = fading(parse_channel(bob))
    design = Design(model, fading(parse_channel(eve)))
    # A plain code first, so that bad arguments come to light before the search.
    code = TcsmCode(
        Mapper(TcsmTrellis.general(antennas, psk), limit, silence), length, design=design
    )
    code.mapper.listening_slots(model, length)
    Fading(antennas, model, fading(design.eve), 0)
    trellis = search_trellis(antennas, psk, states, rng=rng, progress=progress)
    return replace(code, mapper=Mapper(trellis, limit, silence)).audited()
