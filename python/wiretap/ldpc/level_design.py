"""LDPC degrees for bits of several reliabilities, such as the levels of a constellation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ..core.arrays import Array, Rng
from ..core.errors import InputError
from .code import LdpcCode
from .ensemble import apportion, grow_matrix
from .exit_design import from_checks, needed, spread

_DEGREES = np.array([2, 3, 4, 5, 6, 8, 10, 13, 16])
_PROGRESS = np.concatenate([np.linspace(0, 0.95, 50), 1 - np.geomspace(0.04, 0.004, 8)])
_SPREADS = np.linspace(0, 14, 85)
_MOST_CHECK_DEGREE = 80
# How far the EXIT tunnel stays open.
_TUNNEL = 0.015
# Mean check degrees to try, times the share of the bits that a code near capacity spends on checks.
_CHECK_LOADS = np.arange(2.4, 5.01, 0.15)
# Fewer edges decode faster: one edge less for each bit is worth this share of the rate.
_EDGE_COST = 0.004


class BitClass(NamedTuple):
    """A share of the bits; what one sends on for each spread from its checks; its Bhattacharyya."""

    share: float
    curve: Array
    bhattacharyya: float

    @classmethod
    def of(cls, share: float, llrs: Array) -> "BitClass":
        """From samples of true LLRs. Their sizes alone give the law, with less noise than signs."""
        sizes = np.quantile(np.abs(llrs), (np.arange(64) + 0.5) / 64)
        values = np.concatenate([sizes, -sizes])
        nodes, weights = special.roots_hermitenorm(32)
        priors = _SPREADS[:, None] ** 2 / 2 + _SPREADS[:, None] * nodes
        doubt = np.logaddexp(0, -(priors[..., None] + values)) @ special.expit(values) / len(sizes)
        curve = 1 - doubt @ weights / weights.sum() / np.log(2)
        return cls(share, curve, float((1 / np.cosh(sizes / 2)).mean()))


class Profile(NamedTuple):
    """The share of all bits in each class with each of the degrees, and the code's rate."""

    nodes: Array
    rate: float


def _profile(classes: Sequence[BitClass], check: float, twos: float, most: int) -> Profile | None:
    """A linear program in the shares of bits: the fewest edges for checks of this mean degree."""
    around = np.array([int(check), int(check) + 1])
    shares = around * np.array([1 - check % 1, check % 1]) / check
    incoming = np.linspace(0, 1, 2001)
    least = np.interp(needed(_PROGRESS, _TUNNEL), from_checks(around, incoming) @ shares, incoming)
    heard = spread(_PROGRESS)[:, None] * np.sqrt(_DEGREES - 1)
    sent = np.hstack([np.interp(heard, _SPREADS, each.curve) for each in classes])
    degrees = np.tile(_DEGREES, len(classes))
    noisy = np.repeat([each.bhattacharyya for each in classes], len(_DEGREES))
    # Bits of degree 2 make error floors: they must be fewer than the checks, and stable with room.
    limits = (
        (degrees == 2) - twos * degrees / check,
        (degrees == 2) * 2 * noisy * (check - 1) - twos * degrees,
    )
    tunnel = (least[:, None] - sent) * degrees / (1 - least[:, None] + 1e-6)
    best = optimize.linprog(
        degrees,
        np.vstack([tunnel, *limits]),
        np.zeros(len(_PROGRESS) + 2),
        np.kron(np.eye(len(classes)), np.ones(len(_DEGREES))),
        [each.share for each in classes],
        [(0, 1 if degree <= most else 0) for degree in degrees],
    )
    return Profile(best.x.reshape(len(classes), -1), 1 - best.fun / check) if best.success else None


def best_profile(classes: Sequence[BitClass], length: int, twos: float = 0.8) -> Profile:
    """Of highest rate. `twos` is the most bits of degree 2 for each check."""
    capacity = sum(each.share * each.curve[0] for each in classes)
    most = int(np.clip(np.sqrt(length * (1 - capacity)) / 10, 4, _DEGREES[-1]))
    checks = np.minimum(_CHECK_LOADS / max(1 - 0.95 * capacity, 0.01), _MOST_CHECK_DEGREE)
    found = [
        each
        for check in np.unique(checks)
        if (each := _profile(classes, max(check, 2.2), twos, most))
    ]
    if not found or max(each.rate for each in found) <= 0:
        raise InputError("no LDPC ensemble works on so weak a channel")
    return max(
        found,
        key=lambda each: np.log(max(each.rate, 1e-9)) - _EDGE_COST * (each.nodes @ _DEGREES).sum(),
    )


def build(profile: Profile, classes: Array, rng: Rng) -> LdpcCode:
    """A code whose bit j suits the class `classes[j]`."""
    degrees = np.empty(len(classes), int)
    for number, nodes in enumerate(profile.nodes):
        if (own := np.flatnonzero(classes == number)).size:
            counts = apportion(np.maximum(nodes, 0) + 1e-12 * (_DEGREES == 3), len(own))
            degrees[own] = rng.permutation(np.repeat(_DEGREES, counts))
    count = int(np.ceil(len(classes) * (1 - profile.rate)))
    checks = grow_matrix(degrees, apportion(np.ones(count), int(degrees.sum())), rng)
    # On small checks the exact rule is as fast, and a little stronger.
    quick = bool(degrees.sum() >= 8 * count)
    return LdpcCode(checks, checks.free_columns, np.arange(len(classes)), quick)
