"""Which bits of a block are repeated in its neighbours: section IV-B of the paper."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Array
from ...core.errors import require
from ...polar.places import Move, Places
from .sets import SourceSets

_NAMES = "G0", "G1", "G2", "G12", "C0", "C1", "C2", "C12"


class Tie:
    """The bits at `source` in one block are added to those at `carrier` in its neighbour."""

    def __init__(self, source: Array, carrier: Array, length: int) -> None:
        self.source, self.carrier = source, carrier
        self.to_carrier = Move(source, carrier, length)
        self.to_source = Move(carrier, source, length)
        self.spread = Move(np.arange(len(source)), source, length)


@dataclass(frozen=True, eq=False)
class Layout:
    """The partition of a block, equations (32) to (44).

    Attributes:
        case: the paper's, from A to D.
        leader: which receiver, 0 or 1, decodes forward. It is the one with fewer reliable bits.
        private: the set C, as a mask.
        forward: to the next block go Psi, Gamma, Pi and Lambda.
        backward: to the previous block go Theta and Gamma, under a key.
        secret: [blocks, n], a mask of the confidential message.
        sizes: of the sets of equations (14) to (21), by name.
    """

    case: str
    leader: int
    private: Array
    forward: Tie
    backward: Tie
    secret: Array
    sizes: dict[str, int]

    @classmethod
    def of(cls, sets: SourceSets, reliable: Array, blocks: int) -> "Layout":
        """`reliable`, [2, n], marks the bits that each receiver can decode."""
        leader = int(np.argmin((reliable & sets.uniform).sum(axis=1)))
        first, second = reliable[leader], reliable[1 - leader]
        private = sets.uniform & ~sets.hidden
        # Equations (14) to (21). A subscript names the receivers that cannot decode the set.
        parts = first & second, ~first & second, first & ~second, ~first & ~second
        g0, g1, g2, g12 = (np.flatnonzero(sets.hidden & part) for part in parts)
        c0, c1, c2, c12 = (np.flatnonzero(private & part) for part in parts)
        require(
            len(g0) + len(g2) > len(c1) + len(c12),
            f"the worse receiver decodes {(first & sets.uniform).sum():,} bits of a block, and "
            f"{private.sum():,} are not hidden from Eve",
        )

        # Bits that both receivers can read serve both directions at once. Case B has too few of
        # them for Gamma, and case D needs more of them for Psi.
        gamma_left = max(0, len(c12) - len(g0))
        psi_left = max(0, len(c2) - len(g1))
        r12, r12_extra, g0_rest = np.split(g0, [len(c12), len(c12) + psi_left])
        r1_extra, g2_rest = np.split(g2, [gamma_left])
        r1, message = np.split(np.concatenate([g2_rest, g0_rest]), [len(c1) - psi_left])
        pi = np.intersect1d(message, g2)
        r2_extra, r2, r_pi, g1_rest = np.split(g1, np.cumsum([gamma_left, len(c2), len(pi)]))
        repeated = np.concatenate([g12, g1_rest])
        forward = Tie(
            np.concatenate([c2, c12, pi, repeated]),
            np.concatenate([r2, r12_extra, r12, r2_extra, r_pi, repeated]),
            sets.length,
        )
        backward = Tie(
            np.concatenate([c1, c12]), np.concatenate([r1, r12_extra, r12, r1_extra]), sets.length
        )

        secret = np.tile(sets.hidden, (blocks, 1))
        secret[1:, forward.carrier] = secret[:-1, backward.carrier] = False
        case = "B" if gamma_left else "D" if psi_left else "A" if len(g2) > len(c1) else "C"
        sizes = dict(zip(_NAMES, map(len, (g0, g1, g2, g12, c0, c1, c2, c12)), strict=True))
        return cls(case, leader, private, forward, backward, secret, sizes)

    @property
    def blocks(self) -> int:
        return len(self.secret)

    @cached_property
    def secret_places(self) -> Places:
        return Places(self.secret)

    @cached_property
    def private_places(self) -> Places:
        return Places(np.tile(self.private, (self.blocks, 1)))

    @property
    def pad_bits(self) -> int:
        """The keys kappa_Theta and kappa_Gamma, for every block but the first."""
        return (self.blocks - 1) * len(self.backward.source)

    def order(self, receiver: int) -> range:
        """The blocks, as receiver 0 or 1 decodes them."""
        return range(self.blocks)[:: 1 if receiver == self.leader else -1]
