"""After Yin, Yang and Jiao, "Security-Oriented Trellis Code Design for Spatial Modulation"."""

from . import power as tcsm_power
from .code import TcsmCode
from .mapper import Mapper
from .signal_set import TcsmTrellis

__all__ = ["Mapper", "TcsmCode", "TcsmTrellis", "tcsm_power"]
