"""After Yin, Yang and Jiao, "Security-Oriented Trellis Code Design for Spatial Modulation"."""

from . import (
    eavesdropper,  # noqa: F401  It registers the attack.
    power as tcsm_power,
)
from .baseline import PlainMapper, SmTcCode
from .code import TcsmCode
from .mapper import Mapper
from .signal_set import TcsmTrellis
from .waiting import WaitingMapper
