"""The classes that a code file may hold.

These names, and each class's field names and defaults, are the file format: never change one.
"""

from typing import Any

from ..channels.input_law import InputLaw
from ..ldpc import LdpcCode, ParityChecks
from ..ldpc.spanning import SpanningCode
from ..polar.code import PolarCode
from ..schemes import Design, HashedCode, PuncturedCode
from ..schemes.broadcast import BroadcastCode, SourceSets
from ..schemes.polar import Chain, ChainedPolarCode
from ..schemes.tcsm import Mapper, TcsmCode, TcsmTrellis
from ..schemes.two_edge import TwoEdgeCode
from ..secrecy import Extra, Figure, SecrecyReport
from ..secrecy.toeplitz import ToeplitzHash
from ..trellis import Modulator, TrellisCode

KINDS: dict[str, Any] = {
    "design": Design,
    "figure": Figure,
    "extra": Extra,
    "report": SecrecyReport,
    "modulator": Modulator,
    "trellis-code": TrellisCode,
    "parity-checks": ParityChecks,
    "ldpc-code": LdpcCode,
    "spanning-code": SpanningCode,
    "toeplitz-hash": ToeplitzHash,
    "input-law": InputLaw,
    "polar-code": PolarCode,
    "polar-chain": Chain,
    "chained-polar": ChainedPolarCode,
    "two-edge": TwoEdgeCode,
    "tcsm-trellis": TcsmTrellis,
    "tcsm-mapper": Mapper,
    "tcsm": TcsmCode,
    "hashed": HashedCode,
    "punctured": PuncturedCode,
    "source-sets": SourceSets,
    "broadcast": BroadcastCode,
}
