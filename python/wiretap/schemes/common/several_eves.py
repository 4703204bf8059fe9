"""Designing for an Eve who may have any of several channels."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Any, TypeVar, cast

from ...channels import Channel
from ...channels.sets import Eves, parse_eves
from ...core.errors import InputError, require
from .code import WiretapCode

Designer = TypeVar("Designer", bound=Callable[..., WiretapCode])


def for_worst_eve(design: Designer) -> Designer:
    """Lets a function that designs for one `eve` take a set of them."""

    @wraps(design)
    def wrapper(*arguments: Any, **named: Any) -> WiretapCode:
        given = signature(design).bind(*arguments, **named).arguments
        eves = parse_eves(given["eve"])
        return _design_for_worst(lambda eve: design(**given | {"eve": eve}), eves)

    return cast(Designer, wrapper)


def _design_for_worst(make: Callable[[Channel], WiretapCode], eves: Eves) -> WiretapCode:
    if eves.only:
        return make(eves.only)
    tried = [eves.worst()]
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
