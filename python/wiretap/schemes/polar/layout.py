"""What each index of each block of a chain carries."""

import zlib
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from ...core.arrays import Array, as_count, frozen, settle
from ...core.errors import require
from ...core.immutable import Immutable
from ...modulation.base import MAX_SYMBOLS
from ...polar.construction import checked_length
from ...polar.places import Places


class Role(IntEnum):
    """The paper's sets of equations 17 to 21. The numbers are part of the file format."""

    FROZEN = 0
    """Bad for Bob and hidden from Eve: uniform and public (F_r)."""
    SECRET = 1
    """Good for Bob and hidden from Eve (S)."""
    RANDOM = 2
    """Good for Bob but not hidden: private randomness that confuses Eve (G_Y^Z)."""
    CARRIER = 3
    """Like SECRET, but holds the next block's CHAINED bits (C_Y\\Z)."""
    CHAINED = 4
    """Bad for Bob and not hidden: he must know these already, and Eve must not (G_Z\\Y)."""
    DETERMINED = 5
    """All but fixed by the earlier bits, when the input is not uniform (F_d)."""
    CHECK = 6
    """Like SECRET, but holds a checksum of the block's SECRET and CARRIER bits.

    Successive cancellation always ends on some codeword, so Bob needs it to notice a failure.
    """


@dataclass(frozen=True, eq=False)
class Chain(Immutable):
    """A frame is `starters` blocks and then `blocks` that carry the message.

    The CHAINED bits of the first block have no earlier block to come from. The paper makes them
    public, which leaks. Starter blocks do the same but carry no message: their hidden bits are
    hashed into the CHAINED bits of the first message block, so no shared key is needed.

    Attributes:
        roles: a `Role` for each index of a block.
        strong: whether the last block's carriers hold message bits. The paper freezes them.
    """

    roles: Array
    blocks: int = 1
    starters: int = 0
    strong: bool = True

    def __post_init__(self) -> None:
        roles = np.asarray(self.roles)
        require(roles.ndim == 1 and np.isin(roles, list(Role)).all(), "each index needs a role")
        most = MAX_SYMBOLS // checked_length(len(roles))
        blocks = as_count(self.blocks, 1, most, "the number of blocks")
        starters = as_count(self.starters, 0, most - blocks, "the number of starter blocks")
        settle(self, roles=frozen(roles, np.uint8), blocks=blocks, starters=starters)
        require(self.count(Role.CARRIER) == self.link_bits, "each chained bit needs one carrier")
        require(self.count(Role.CHECK) <= 32, "a block has at most 32 checksum bits")
        require(self.count(Role.SECRET), "the chain has no index for secret bits")
        require(
            not starters or 0 < self.link_bits <= self.starter_bits,
            "the starter blocks do not fit the chain",
        )

    def mask(self, *roles: Role) -> Array:
        chosen = np.zeros(self.length, bool)
        for role in roles:
            chosen |= self.roles == role.value
        return chosen

    def count(self, *roles: Role) -> int:
        return int(np.count_nonzero(self.mask(*roles)))

    @cached_property
    def _places(self) -> dict[tuple[Role, ...], Places]:
        return {}

    def places(self, *roles: Role) -> Places:
        if roles not in self._places:
            self._places[roles] = Places(self.mask(*roles))
        return self._places[roles]

    def checksum(self, block: Array) -> Array:
        """The CHECK bits for [frames, length] unpadded bits."""
        covered = np.packbits(self.places(Role.SECRET, Role.CARRIER).take(block), axis=1)
        sums = np.array([zlib.crc32(row.tobytes()) for row in covered], int)
        return sums[:, None] >> np.arange(self.places(Role.CHECK).count) & 1

    @property
    def length(self) -> int:
        return len(self.roles)

    @property
    def total_blocks(self) -> int:
        return self.starters + self.blocks

    @cached_property
    def link_bits(self) -> int:
        """Bits that pass from each block to the next."""
        return self.count(Role.CHAINED)

    @property
    def starter_bits(self) -> int:
        return self.starters * self.count(Role.SECRET, Role.CARRIER)

    def holds_message(self, block: int) -> Array:
        """The mask of the message's indices in a block."""
        if block < self.starters:
            return self.mask()
        spare = self.strong and block == self.total_blocks - 1
        return self.mask(Role.SECRET, Role.CARRIER) if spare else self.mask(Role.SECRET)

    def is_public(self, block: int) -> Array:
        """The mask of the indices that hold just their public bits in a block."""
        roles = [Role.FROZEN]
        if block < max(1, self.starters):
            roles.append(Role.CHAINED)
        if block == self.total_blocks - 1 and not self.strong:
            roles.append(Role.CARRIER)
        return self.mask(*roles)

    @cached_property
    def message_places(self) -> Places:
        """Where the secret bits lie in a frame's blocks."""
        return Places(np.array([self.holds_message(block) for block in range(self.total_blocks)]))
