"""The classes that a code file may hold.

These names, and each class's field names and defaults, are the file format: never change one.
"""

import dataclasses
import re
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from ..channels.input_law import InputLaw
from ..core.errors import InputError, log, require
from ..core.public import public
from ..ldpc import LdpcCode, ParityChecks
from ..ldpc.spanning import SpanningCode
from ..modulation.beam import Beam
from ..modulation.ofdm import Ofdm
from ..modulation.qam import Qam
from ..modulation.trellis import Modulator
from ..polar.code import PolarCode
from ..polar.compound import CompoundChain
from ..polar.placed import PlacedPolarCode
from ..schemes import Design, HashedCode, PuncturedCode
from ..schemes.broadcast import BroadcastCode, SourceSets
from ..schemes.polar import Chain, ChainedPolarCode, CompoundCode
from ..schemes.tcsm import Mapper, PlainMapper, SmTcCode, TcsmCode, TcsmTrellis, WaitingMapper
from ..schemes.two_edge import TwoEdgeCode
from ..secrecy import Extra, Figure, SecrecyReport
from ..secrecy.report import Margin
from ..secrecy.toeplitz import ToeplitzHash
from ..trellis import TrellisCode

KINDS: dict[str, Any] = {
    "design": Design,
    "figure": Figure,
    "extra": Extra,
    "margin": Margin,
    "report": SecrecyReport,
    "modulator": Modulator,
    "qam": Qam,
    "ofdm": Ofdm,
    "beam": Beam,
    "placed-polar": PlacedPolarCode,
    "trellis-code": TrellisCode,
    "parity-checks": ParityChecks,
    "ldpc-code": LdpcCode,
    "spanning-code": SpanningCode,
    "toeplitz-hash": ToeplitzHash,
    "input-law": InputLaw,
    "polar-code": PolarCode,
    "polar-chain": Chain,
    "chained-polar": ChainedPolarCode,
    "compound-chain": CompoundChain,
    "compound": CompoundCode,
    "two-edge": TwoEdgeCode,
    "tcsm-trellis": TcsmTrellis,
    "tcsm-mapper": Mapper,
    "tcsm-waiting-mapper": WaitingMapper,
    "tcsm": TcsmCode,
    "sm-tc-mapper": PlainMapper,
    "sm-tc": SmTcCode,
    "hashed": HashedCode,
    "punctured": PuncturedCode,
    "source-sets": SourceSets,
    "broadcast": BroadcastCode,
}

ENTRY_POINTS = "gr_wiretap.kinds"
"""Other packages add to the kinds here: each entry's name is a kind, and its object the class."""


@public
def register_kind(name: str, cls: type) -> None:
    """Lets code files hold a frozen dataclass, such as a scheme's code, under this name."""
    require(re.fullmatch(r"[\w.-]{1,60}", name), f"a kind is named by one word, not {name!r:.70}")
    is_class = isinstance(cls, type) and dataclasses.is_dataclass(cls)
    require(is_class, f"the kind {name} must be a dataclass, not {cls!r:.60}")
    for known, other in KINDS.items():
        require((known == name) == (other is cls), f"{known} already stands for {other.__name__}")
    KINDS[name] = cls


@cache
def _load_entry_points() -> None:
    """All are loaded, whatever kind is wanted: a file must have no say in what is run."""
    for entry in entry_points(group=ENTRY_POINTS):
        try:
            register_kind(entry.name, entry.load())
        except Exception as error:
            log.warning("cannot load the kind %s from %s: %s", entry.name, entry.value, error)


def class_of(kind: str) -> Any:
    if kind not in KINDS:
        _load_entry_points()
    require(
        kind in KINDS,
        f"it holds a {kind!r:.40}, which needs a newer gr-wiretap, or the package that adds it",
    )
    return KINDS[kind]


def kind_of(cls: type) -> str:
    cls = vars(cls).get("stored_as", cls)
    if cls not in KINDS.values():
        _load_entry_points()
    for kind, known in KINDS.items():
        if known is cls:
            return kind
    raise InputError(f"a code file cannot hold a {cls.__name__}; name it with register_kind")
