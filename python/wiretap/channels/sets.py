"""Sets of channels, for an Eve who may be on any one of them. See docs/eves.md."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from ..core.arrays import Array
from ..core.errors import require
from ..core.public import public
from .base import Channel, Memoryless
from .copies import combined
from .envelopes import SPECTRUM_POINTS, Envelope, NearTaps, envelope, heard
from .gaussian import MAX_SNR, Awgn, Isi
from .phased_array import PhasedArray
from .sector import Sector
from .text import ChannelLike, Interval, Reading, reading, value_text

MAX_MEMBERS = 64

_NO_COHERENCE = (
    "Eve's coherence was left out, so it is 1, the kindest value. An Eve who stands still learns "
    "more: add :coherence=N, the most symbols for which her fading may hold."
)

Cover: TypeAlias = Channel | Envelope
"""Stands for part of a set: a member of which the others are degraded forms, or an envelope."""


@dataclass(frozen=True)
class Eves:
    """Eve is on one of these channels, and nobody knows which.

    Attributes:
        warning: says so, if the text left out a value whose default is the kindest to Alice.
    """

    parts: tuple[Cover, ...]
    text: str
    warning: str | None = field(default=None, compare=False)

    @classmethod
    def of(cls, *covers: Cover) -> "Eves":
        return cls(covers, " | ".join(map(str, covers)))

    def __str__(self) -> str:
        return self.text

    @property
    def covers(self) -> tuple[Cover, ...]:
        """The parts, cut finer where that gives a lower bound."""
        pieces = (part.pieces() if isinstance(part, Sector) else [part] for part in self.parts)
        return tuple(dict.fromkeys(itertools.chain.from_iterable(pieces)))

    @property
    def only(self) -> Channel | None:
        """The channel, if the set is written as just one."""
        first = self.parts[0]
        return first if isinstance(first, Channel) and self.text == str(first) else None

    @property
    def memory(self) -> int:
        return max(cover.memory for cover in self.covers)

    def worst(self, spectrum: Array | None = None) -> Channel:
        """A guess at the member who hears most of a signal, by default a white one."""
        power = np.ones(SPECTRUM_POINTS) if spectrum is None else spectrum
        members = [c.worst(power) if isinstance(c, Envelope) else c for c in self.covers]
        return max(members, key=lambda c: _threat(c, power)) if members[1:] else members[0]

    def stronger(self, decibels: float) -> "Eves":
        require(0 <= decibels <= MAX_SNR, f"a margin lies from 0 to 100 dB, not {decibels}")
        if not decibels:
            return self
        for cover in self.covers:
            require(hasattr(cover, "snr"), f"{cover} has no SNR to add a margin to; give a range")
        covers: Any = self.parts
        return parse_eves([str(replace(c, snr=round(c.snr + decibels, 12))) for c in covers])


EvesLike: TypeAlias = Eves | ChannelLike | Sequence[ChannelLike]


def _threat(channel: Channel, spectrum: Array) -> float:
    if isinstance(channel, Isi):
        return heard(channel, spectrum) / np.log(2)
    if isinstance(channel, Memoryless):
        return channel.information_rate()
    return float(getattr(channel, "snr", 0) + 2 * MAX_SNR * getattr(channel, "antennas", 0))


def _best_end(name: str, value: Any) -> Any:
    """The value that gives a channel of which those of all the others are degraded forms."""
    if not isinstance(value, Interval) or name == "angle":
        return value
    if name == "crossover":
        return max(value, key=lambda end: abs(end - 0.5))
    ordered = name in ("snr", "antennas", "tolerance", "erasure")
    require(ordered, f"no bound covers a range of {name}; name each value as an Eve of its own")
    return value.low if name == "erasure" else value.high


def _cover(read: Reading) -> Cover:
    # Both ends must be values that the model takes.
    for end in (0, 1):
        read.build(**{k: v[end] for k, v in read.given.items() if isinstance(v, Interval)})
    given, extras = ({k: _best_end(k, v) for k, v in d.items()} for d in (read.given, read.extras))
    tolerance = extras.get("tolerance", 0.0)
    cover: Any
    if isinstance(angles := given.get("angle"), Interval):
        array = PhasedArray(*list(read.arguments().values())[2:])
        cover = Sector(given["snr"], array, angles.low, angles.high, tolerance)
    elif not tolerance:
        cover = read.build(**given)
    elif isinstance(centre := read.build(**given), Awgn):
        cover = Awgn(centre.snr + 20 * np.log10(1 + tolerance))
    else:
        cover = NearTaps(centre.snr, centre.taps, tolerance)
    return combined(cover, extras.get("antennas", 1))


def _part(text: Any, allow_files: bool) -> Eves:
    if isinstance(text, Channel):
        return Eves.of(text)
    with reading(text, allow_files) as read:
        cover = _cover(read)
    warning = _NO_COHERENCE if read.name == "rayleigh" and "coherence" not in read.given else None
    if not read.is_set and not read.extras:
        return Eves((cover,), str(cover), warning)
    named, unnamed = (read.given | read.extras).items(), ("erasure", "crossover")
    parts = [value_text(v) if k in unnamed else f"{k}={value_text(v)}" for k, v in named]
    return Eves((cover,), ":".join([read.name, *parts]), warning)


@public
def parse_eves(eves: EvesLike, *, allow_files: bool = True) -> Eves:
    """The set that one text, a list of them, or texts parted by ` | ` stand for.

    >>> parse_eves("bec:0.55..0.9").covers
    (Bec(erasure=0.55),)
    """
    if isinstance(eves, Eves):
        return eves
    given = list(eves) if isinstance(eves, list | tuple) else [eves]
    texts = [p for each in given for p in (each.split(" | ") if isinstance(each, str) else [each])]
    require(1 <= len(texts) <= MAX_MEMBERS, f"give 1 to {MAX_MEMBERS} Eves, not {len(texts)}")
    parts = [_part(text, allow_files) for text in texts]
    covers = dict.fromkeys(cover for part in parts for cover in part.parts)
    warning = next((part.warning for part in parts if part.warning), None)
    return Eves(tuple(covers), " | ".join(dict.fromkeys(map(str, parts))), warning)


def gaussian_covers(eves: Eves) -> list[Envelope]:
    """Refuses a set with any other kind of channel."""
    found = [each for cover in eves.covers if (each := envelope(cover))]
    require(len(found) == len(eves.covers), f"this needs isi, array or awgn channels, not {eves}")
    return found
