"""What a code needs around it. Every use of a code is written once, against this."""

from dataclasses import dataclass
from typing import NamedTuple

from ...channels import Awgn, Channel
from ...channels.fading import Rayleigh
from ...core.arrays import Array, as_count, settle
from ...core.errors import require
from ...core.linear import Decoded
from ...core.public import public
from ...modulation import Steering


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

    def heard_items(self, symbols: int) -> int:
        """In what a receiver gets of a frame: its samples, and perhaps the gains of each."""
        return symbols * (1 + (self.steering.gives_gains if self.steering else 0))

    def white_noise(self, snr: float) -> Channel:
        """The channel to decode for, if the symbols arrive with white noise and nothing else."""
        return Rayleigh(snr) if self.steering else Awgn(snr)


class Sent(NamedTuple):
    """[frames, symbols] symbols, and each receiver's [frames, side_bits] side message, if any."""

    symbols: Array
    sides: tuple[Array, ...] = ()


class Overheard(NamedTuple):
    """Eve's [frames, symbols] samples.

    Attributes:
        gains: from each of several antennas to her, [frames, symbols, antennas].
        first: whether the stream starts here, and with it a block of the fading.
    """

    samples: Array
    gains: Array | None = None
    first: bool = False


class Views(NamedTuple):
    """Each receiver's [frames, symbols] samples, and Eve's."""

    bobs: tuple[Array, ...]
    eve: Overheard


class Trial(NamedTuple):
    """What each receiver, and Eve, made of a batch of frames."""

    bobs: tuple[Decoded, ...]
    eve: Decoded
