"""Designing for an Eve who may have any of several channels."""

from collections.abc import Callable
from dataclasses import replace

from ...channels import Channel
from ...channels.sets import EvesLike, parse_eves
from ...core.errors import InputError, require
from ...trellis import information_rate
from .code import WiretapCode


def _threat(eve: Channel) -> float:
    """A first guess at who hears most."""
    try:
        return information_rate(eve, symbols=1 << 16, seed=0).value
    except InputError:
        return float(getattr(eve, "snr", 0))


def design_for_worst(make: Callable[[Channel], WiretapCode], eves: EvesLike) -> WiretapCode:
    """The code that `make` designs for the worst of the Eves, with its report for all of them."""
    eves = parse_eves(eves)
    if len(eves.members) == 1:
        return make(eves.members[0])
    tried = [max(eves.members, key=_threat)]
    while True:
        try:
            code = make(tried[-1])
        except InputError as error:
            raise InputError(f"against {tried[-1]}: {error}") from None
        code = replace(code, design=replace(code.design, eves=eves)).audited()
        report = code.report()
        if report.meets_target or report.eve == tried[-1]:
            return code
        if report.eve in tried:
            require(
                report.meets_target is None,
                f"no one of these Eves is the worst: a code for {tried[-1]} misses its target "
                f"against {report.eve}; name a channel that is as good as both",
            )
            return code
        tried.append(report.eve)
