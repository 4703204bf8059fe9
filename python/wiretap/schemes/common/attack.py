"""Eve's decoder. Its failure is no proof of secrecy; that takes the audit."""

from dataclasses import replace
from functools import singledispatch
from typing import TYPE_CHECKING, Any

from ...channels.reception import Reception
from ...core.linear import Decoded
from ...core.released import overrides

if TYPE_CHECKING:
    from .code import WiretapCode


@singledispatch
def best_attack(code: Any, heard: Reception) -> Decoded:
    """Bob's own decoder, unless a scheme registers a better one for its class."""
    return as_bob(code, heard)


def as_bob(code: "WiretapCode", heard: Reception) -> Decoded:
    """Of Eve's gains, his decoder gets the first, as many as he would be told."""
    count = code.link.aerial.bobs_gains
    gains = heard.gains[..., :count] if count and heard.gains is not None else None
    return code._decoded(replace(heard, gains=gains), None)


def attack(code: "WiretapCode", heard: Reception) -> Decoded:
    if overrides(code, "overhear") or overrides(code, "eavesdrop"):
        return Decoded.joined(code.overhear(run, eve) for run, eve in heard.runs())
    return best_attack(code, heard)
