"""Trellis codes and Markov sources, their superchannels, BCJR detection and information rates."""

from .machine import MarkovSource, TrellisCode, uncoded
from .rates import information_rate
from .superchannel import Superchannel
