"""Bob's and Eve's channels for a code: from text, or else its design's, and checked against it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias, TypeVar

import numpy as np

from ...channels import Channel, ChannelLike
from ...channels.envelopes import SPECTRUM_POINTS, Envelope
from ...channels.sets import Cover, Eves, EvesLike, parse_eves
from ...channels.text import parse_bob
from ...core.arrays import Array, as_count
from ...core.errors import require
from ...core.spectra import power_spectrum
from .core import Code, typical

SomeCode = TypeVar("SomeCode", bound=Code)

BobsLike: TypeAlias = ChannelLike | Sequence[ChannelLike | None] | None
"""The channels of the first receivers, in order. Any other has the one it was designed for."""

_SPECTRUM_SYMBOLS = 1 << 16


def bob(code: Code, channel: ChannelLike | None = None, receiver: int = 1) -> Channel:
    index = as_count(receiver, 1, code.link.receivers, "the receiver") - 1
    parsed = parse_bob(code.design.bobs[index] if channel is None or channel == "" else channel)
    code.check_channel(parsed)
    return parsed


def each_bob(code: Code, channels: BobsLike) -> list[tuple[ChannelLike | None, int]]:
    """What was given for each receiver, if anything, and his number."""
    given = (
        [channels] if channels is None or isinstance(channels, str | Channel) else list(channels)
    )
    count = code.link.receivers
    require(
        len(given) <= count,
        f"{len(given)} channels were given for Bob, but a {code.scheme} code serves {count}",
    )
    given += [None] * (count - len(given))
    return [(each, number) for number, each in enumerate(given, start=1)]


def with_bobs(code: SomeCode, channels: Sequence[Channel]) -> SomeCode:
    first, *others = channels
    return code._with(replace(code.design, bob=first, other_bobs=tuple(others)))


def eves(code: Code, eve: EvesLike | None = None) -> Eves:
    parsed = parse_eves(code.design.eve_set if eve is None or eve in ("", (), []) else eve)
    for cover in parsed.covers:
        code.check_eve(cover)
    return parsed


def spectrum(code: Code) -> Array:
    if "spectrum" not in code._memo:
        sent = typical(code, -(-_SPECTRUM_SYMBOLS // code.symbols), np.random.default_rng(0))
        code._memo["spectrum"] = power_spectrum(sent.symbols.ravel(), SPECTRUM_POINTS)
    return np.asarray(code._memo["spectrum"])


def worst_member(code: Code, eve: Cover) -> Channel:
    """The worst that is found, for this code's spectrum."""
    return eve.worst(spectrum(code)) if isinstance(eve, Envelope) else eve
