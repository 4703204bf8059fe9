"""Groups of frames under zfec's Reed-Solomon code: any `count` of a group's frames give all."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

from ..core.errors import InputError, require

LARGEST_GROUP = 256
"""Frames of data and of repair together. The code's symbols are bytes."""

MOST_PERCENT = 400


@dataclass(frozen=True)
class Groups:
    """How a message is cut into groups, each followed by `percent` more frames for its repair.

    The last group has room for `extra` frames more, which hold the message's check.
    """

    percent: float
    extra: int = 1

    def __post_init__(self) -> None:
        number = isinstance(self.percent, Real) and not isinstance(self.percent, bool)
        require(
            number and 0 <= self.percent <= MOST_PERCENT,
            f"repair must be from 0 to {MOST_PERCENT} per cent, not {self.percent!r:.20}",
        )

    def _share(self, count: int) -> int:
        return math.ceil(count * self.percent / 100)

    @cached_property
    def size(self) -> int:
        """Data frames in a full group."""
        most = max(n for n in range(LARGEST_GROUP) if n + self._share(n) <= LARGEST_GROUP)
        return most - self.extra

    def spares(self, count: int, only: bool) -> int:
        """Repair frames for a group. A long message's short last one must survive a run too."""
        return self._share(count if only else max(count, self.size // 4))

    def place(self, index: int) -> int:
        """Where a message's data frame stands among all its frames."""
        return index + index // self.size * self._share(self.size)

    def total(self, count: int, extra: int) -> int:
        """All the frames of a message that has `count` of data, and `extra` for its check."""
        last = (count - 1) % self.size + 1
        return self.place(count - 1) + 1 + extra + self.spares(last + extra, only=last == count)


def library() -> Any:
    try:
        import zfec
    except ImportError:
        raise InputError("repair frames need zfec: python3-zfec, or `pip install zfec`") from None
    return zfec


def spare_blocks(blocks: Sequence[bytes], spares: int) -> list[bytes]:
    """Spare n of a group is block `len(blocks) + n` of its codeword."""
    count = len(blocks)
    numbers = tuple(range(count, count + spares))
    return list(library().Encoder(count, count + spares).encode(tuple(blocks), numbers))


def restored(blocks: Mapping[int, bytes], spares: Mapping[int, bytes], count: int) -> list[bytes]:
    """All `count` blocks of a group, from some of them and enough spares, each by its number."""
    unused = iter(spares)
    numbers = [n if n in blocks else count + next(unused) for n in range(count)]
    given = [blocks[n] if n < count else spares[n - count] for n in numbers]
    return list(library().Decoder(count, max(numbers) + 1).decode(given, numbers))
