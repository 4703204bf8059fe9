"""What a code needs around it. Every use of a code is written once, against this."""

from dataclasses import dataclass
from functools import cached_property

from ...channels import Channel
from ...core.arrays import as_count, settle
from ...core.errors import require
from ...core.public import public
from ...modulation import Steering
from .aerial import Aerial, SteeredAerial


@public
@dataclass(frozen=True, kw_only=True)
class Link:
    """A code's streams, what Alice must be told, and what each receiver needs.

    The default is one stream of symbols to one receiver, and nothing else.

    Attributes:
        key_bits: one-time key that a frame spends. Alice and every receiver need it.
        side_bits: for each receiver, the public bits that must reach it beside each frame, without
            error. Empty if there are none.
        steering: how the symbols go out from several antennas. Alice must then be told Bob's
            gains, and Eve's attack gets her own.
        slow_attack: whether Eve's attack takes so long that batches must be small.
    """

    receivers: int = 1
    key_bits: int = 0
    side_bits: tuple[int, ...] = ()
    steering: Steering | None = None
    slow_attack: bool = False

    def __post_init__(self) -> None:
        sides = tuple(as_count(n, 1, 1 << 24, "a side message's bits") for n in self.side_bits)
        settle(self, receivers=as_count(self.receivers, 1, 8, "receivers"), side_bits=sides)
        settle(self, key_bits=as_count(self.key_bits, 0, 1 << 30, "key_bits"))
        require(len(sides) in (0, self.receivers), "give each receiver a side message, or none")
        require(self.receivers == 1 or not self.steering, "antennas are steered at one receiver")

    @cached_property
    def aerial(self) -> Aerial:
        return SteeredAerial(self.steering) if self.steering else Aerial()

    def heard_items(self, symbols: int) -> int:
        """In what a receiver gets of a frame: its samples, and perhaps the gains of each."""
        return symbols * (1 + self.aerial.bobs_gains)

    def white_noise(self, snr: float) -> Channel:
        return self.aerial.white_noise(snr)
