"""Chained polar codes, after Wei and Ulukus, "Polar Coding for the General Wiretap Channel"."""

from .code import ChainedPolarCode
from .compound import CompoundCode, design_compound
from .design import design_polar
from .hashed import design_hashed_polar
from .layout import Chain
