"""The sockets between Alice and the air. Each kind of aerial has its own pair."""

from collections.abc import Callable
from functools import singledispatch

import numpy as np

from ...core.arrays import Array
from ...schemes import WiretapCode
from ...schemes.common.aerial import Aerial, SteeredAerial
from ...schemes.common.air import Air, FadingAir, Views
from ...schemes.common.packing import as_sent, frame_items
from .steered import SteeredInlet, SteeredOutlet
from .streams import Inlet, Outlet

_Hearing = tuple[Inlet, Callable[[Array], Views]]


@singledispatch
def alices_outlet(aerial: Aerial, address: str, code: WiretapCode, tags: bool) -> Outlet:
    return Outlet(address, np.complex64, frame_items(code), tags)


@alices_outlet.register
def _steered_outlet(aerial: SteeredAerial, address: str, code: WiretapCode, tags: bool) -> Outlet:
    return SteeredOutlet(address, code, aerial.steering)


@singledispatch
def airs_inlet(air: Air, address: str, code: WiretapCode) -> _Hearing:
    """Where Alice's frames come from, and what the parties hear of one."""
    inlet = Inlet(address, np.complex64, frame_items(code))
    return inlet, lambda items: air.carry(as_sent(code, items[None]))


@airs_inlet.register
def _steered_inlet(air: FadingAir, address: str, code: WiretapCode) -> _Hearing:
    inlet = SteeredInlet(address, code, air)
    return inlet, inlet.hear
