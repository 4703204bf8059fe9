"""LDPC codes: sparse matrices, ensembles, construction, encoding and decoding."""

from .code import LdpcCode
from .ensemble import Ensemble
from .matrix import ParityChecks
