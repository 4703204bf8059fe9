"""Sets of channels, for an Eve who may be on any one of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ..core.errors import require
from .base import Channel
from .text import ChannelLike, parse_channel

MAX_MEMBERS = 64


@dataclass(frozen=True)
class Eves:
    """Eve is on one of these channels, and nobody knows which."""

    members: tuple[Channel, ...]

    def __str__(self) -> str:
        return " | ".join(map(str, self.members))


EvesLike: TypeAlias = Eves | ChannelLike | Sequence[ChannelLike]


def parse_eves(eves: EvesLike, *, allow_files: bool = True) -> Eves:
    """The set that one channel, a list of them, or their texts parted by ` | ` stand for."""
    if isinstance(eves, Eves):
        return eves
    given = list(eves) if isinstance(eves, list | tuple) else [eves]
    parts = [p for each in given for p in (each.split(" | ") if isinstance(each, str) else [each])]
    require(1 <= len(parts) <= MAX_MEMBERS, f"give 1 to {MAX_MEMBERS} Eves, not {len(parts)}")
    members = (parse_channel(part, allow_files=allow_files) for part in parts)  # type: ignore[arg-type]
    return Eves(tuple(dict.fromkeys(members)))
