"""An SO-TCSM code around a searched trellis."""

from collections.abc import Callable
from dataclasses import replace

from ...channels import ChannelLike, parse_channel
from ...channels.fading import Fading, fading
from ...core.arrays import RngLike
from ...core.errors import require
from ...core.public import public
from ..common.design import Design
from ..common.several_eves import for_worst_eve
from .baseline import PlainMapper, SmTcCode
from .code import TcsmCode
from .mapper import Mapper
from .search import search_trellis
from .signal_set import TcsmTrellis
from .waiting import WaitingMapper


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
    qam: int | None = None,
    per_symbol: bool = False,
    sm_tc: bool = False,
    paper: bool = False,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> TcsmCode:
    """Searches generators and subset orders for the best distance spectrum.

    Args:
        qam: the points of Alice's QAM, in place of PSK.
        per_symbol: the paper's rule for `silence`, in place of ours.
        sm_tc: makes the baseline, SM-TC, on the same trellis.
        paper: takes the paper's trellis, and searches nothing.
    """
    model = fading(parse_channel(bob))
    design = Design(model, fading(parse_channel(eve)))
    require(qam is None or psk == 4, "give a PSK order or a QAM order, not both")
    require(silence or not per_symbol, "the per-symbol rule is a rule for silence; ask for both")
    require(not paper or (psk, qam) == (4, None), "the paper's trellises are for QPSK")
    size, square = psk if qam is None else qam, qam is not None
    kind = PlainMapper if sm_tc else WaitingMapper if per_symbol else Mapper
    # A plain code first, so that bad arguments come to light before the search.
    trellis = TcsmTrellis.paper(antennas) if paper else TcsmTrellis.general(antennas, size, square)
    code = (SmTcCode if sm_tc else TcsmCode)(kind(trellis, limit, silence), length, design=design)
    code.mapper.pauses.listening_slots(model, length)
    Fading(antennas, model, fading(design.eve), 0)
    if not paper:
        trellis = search_trellis(antennas, size, states, rng=rng, progress=progress, qam=square)
    return replace(code, mapper=kind(trellis, limit, silence)).audited()
