"""Trellis codes and Markov sources, their superchannels, BCJR detection and information rates."""

from .machine import MarkovSource, TrellisCode, uncoded
from .modulator import Modulator
from .rates import information_rate
from .superchannel import Superchannel

__all__ = [
    "MarkovSource",
    "Modulator",
    "Superchannel",
    "TrellisCode",
    "information_rate",
    "uncoded",
]
