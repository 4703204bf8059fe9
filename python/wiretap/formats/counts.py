"""Counts of errors, as every command reports them."""

from dataclasses import dataclass, field
from typing import Any

from ..channels import Channel
from ..core.arrays import Array


@dataclass(frozen=True)
class ErrorCount:
    """Errors in the secret bits."""

    frames: int = 0
    frame_errors: int = 0
    bits: int = 0
    bit_errors: int = 0

    @classmethod
    def between(cls, sent: Array, received: Array) -> "ErrorCount":
        """Compares two [frames, bits] arrays."""
        return cls.of((sent != received).sum(axis=1), sent.shape[1])

    @classmethod
    def of(cls, wrong: Array, width: int) -> "ErrorCount":
        """From the count of wrong bits in each frame of `width` bits."""
        return cls(len(wrong), int((wrong > 0).sum()), len(wrong) * width, int(wrong.sum()))

    def __add__(self, other: "ErrorCount") -> "ErrorCount":
        return ErrorCount(*(count + vars(other)[name] for name, count in vars(self).items()))

    @property
    def ber(self) -> float:
        return self.bit_errors / max(1, self.bits)

    @property
    def fer(self) -> float:
        return self.frame_errors / max(1, self.frames)

    def to_json(self) -> dict[str, Any]:
        return {"ber": self.ber, "fer": self.fer, **vars(self)}


@dataclass(frozen=True)
class Point:
    """One measurement. The speed counts all the work done, Eve's too.

    Attributes:
        receivers: the channel and the errors of each. `bob` stands for the worst of them.
    """

    receivers: tuple[tuple[Channel, ErrorCount], ...]
    eve_channel: Channel
    secret_rate: float
    symbols_per_second: float
    eve: ErrorCount
    eve_figures: dict[str, float] = field(default_factory=dict)

    @property
    def _worst(self) -> tuple[Channel, ErrorCount]:
        return max(self.receivers, key=lambda receiver: (receiver[1].fer, receiver[1].ber))

    @property
    def bob_channel(self) -> Channel:
        return self._worst[0]

    @property
    def bob(self) -> ErrorCount:
        return self._worst[1]

    @property
    def frames(self) -> int:
        return self.bob.frames

    @property
    def secret_bits_per_second(self) -> float:
        """The bits sent, whether or not they arrived."""
        return self.symbols_per_second * self.secret_rate

    def describe_speed(self) -> str:
        bits = self.secret_bits_per_second / 1e6
        return f"{self.symbols_per_second / 1e6:.2f} Msymbol/s, {bits:.3g} secret Mbit/s"

    def to_json(self) -> dict[str, Any]:
        def party(channel: Channel, count: ErrorCount) -> dict[str, Any]:
            return {"channel": str(channel), **count.to_json()}

        return {
            "frames": self.frames,
            "secret_rate": self.secret_rate,
            "symbols_per_second": self.symbols_per_second,
            "secret_bits_per_second": self.secret_bits_per_second,
            "bob": party(*self._worst),
            "receivers": [party(*receiver) for receiver in self.receivers],
            "eve": party(self.eve_channel, self.eve) | self.eve_figures,
        }
