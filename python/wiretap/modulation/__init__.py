"""Bits to symbols and back, and the law of what Eve hears of them."""

from .base import Constellation, Modulation
from .density import Density
from .steering import Steering
from .trellis import Modulator
