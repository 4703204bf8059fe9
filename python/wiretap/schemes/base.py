"""The one interface that framing, simulation, blocks and commands are written against."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

from numpy.typing import ArrayLike

from ..channels import Channel, ChannelLike, parse_channel
from ..core.arrays import Array, Rng, settle
from ..core.errors import InputError
from ..core.linear import Decoded
from ..core.statistics import Rates
from ..secrecy import SecrecyReport

AUDIT_SEED = 0
"""Audits are repeatable by default. No design may draw from this seed."""


@dataclass(frozen=True)
class Design:
    """Where a code comes from. None of this changes what it sends.

    Attributes:
        bob, eve: the channels it was designed for, which are the defaults everywhere.
        command: the command that made it.
        report: its audit against `eve`, kept so that a link can start without simulating.
    """

    bob: Channel
    eve: Channel
    command: str = ""
    report: SecrecyReport | None = None

    def __post_init__(self) -> None:
        settle(self, bob=parse_channel(self.bob), eve=parse_channel(self.eve))


@dataclass(frozen=True, eq=False)
class WiretapCode(ABC):
    """An immutable code that turns frames of secret bits into frames of channel symbols."""

    design: Design = field(kw_only=True)

    scheme: ClassVar[str]

    @property
    @abstractmethod
    def secret_bits(self) -> int:
        """Message bits in a frame."""

    @property
    @abstractmethod
    def random_bits(self) -> int:
        """Private random bits that Alice spends on a frame."""

    @property
    @abstractmethod
    def symbols(self) -> int:
        """Channel uses in a frame, guards included."""

    @abstractmethod
    def encode(self, secret: ArrayLike, rng: Rng | None = None) -> Array:
        """[frames, secret_bits] bits to [frames, symbols] complex symbols.

        Only a simulation may pass `rng`. Without it, the operating system supplies the random bits.
        """

    @abstractmethod
    def decode(self, samples: ArrayLike, channel: ChannelLike | None = None) -> Decoded:
        """Bob's decoder: the secret bits from [frames, symbols] samples of `channel`."""

    @abstractmethod
    def _audit(self, eve: Channel, seed: int | None) -> SecrecyReport: ...

    @abstractmethod
    def _rates(self, bob: Channel, eve: Channel, seed: int | None) -> Rates: ...

    def reseeded(self, rng: Rng | None = None) -> Self:
        """The same code with its public seed drawn afresh."""
        raise InputError(f"a {self.scheme} code has no public seed")

    def rates(
        self,
        bob: ChannelLike | None = None,
        eve: ChannelLike | None = None,
        seed: int | None = None,
    ) -> Rates:
        """The information rates of this code's channel input."""
        return self._rates(self.bob_channel(bob), self.eve_channel(eve), seed)

    def eavesdrop(self, samples: ArrayLike, channel: ChannelLike | None = None) -> Decoded:
        """The best attack that we have. Its failure is no proof of secrecy; see `audit`."""
        return self.decode(samples, self.eve_channel(channel))

    def check_channel(self, channel: Channel) -> None:  # noqa: B027
        """Raises InputError if this code cannot be received over `channel`."""

    def audit(self, eve: ChannelLike | None = None, seed: int | None = AUDIT_SEED) -> SecrecyReport:
        """Works out what an Eve on this channel learns from a frame."""
        return self._audit(self.eve_channel(eve), seed)

    def report(self, eve: ChannelLike | None = None) -> SecrecyReport:
        """As `audit`, but the report kept with the code serves when it is for this very channel."""
        kept = self.design.report
        return kept if kept and kept.eve == self.eve_channel(eve) else self.audit(eve)

    def audited(self) -> Self:
        """The same code, keeping its audit against the Eve it was designed for."""
        return replace(self, design=replace(self.design, report=self.audit()))

    def bob_channel(self, channel: ChannelLike | None = None) -> Channel:
        """`channel`, checked; None or empty text means the one designed for."""
        return self._channel(channel or self.design.bob)

    def eve_channel(self, channel: ChannelLike | None = None) -> Channel:
        return self._channel(channel or self.design.eve)

    def _channel(self, channel: ChannelLike) -> Channel:
        parsed = parse_channel(channel)
        self.check_channel(parsed)
        return parsed

    @property
    def secret_rate(self) -> float:
        return self.secret_bits / self.symbols

    @property
    def batch_frames(self) -> int:
        """Frames to process together: enough to fill SIMD lanes, few enough to be prompt."""
        return next(n for n in (128, 64, 32, 16, 8, 4, 2, 1) if n * self.symbols <= 2**20 or n == 1)

    def __repr__(self) -> str:
        return f"<{self.scheme} code: {self.secret_bits} secret bits in {self.symbols} symbols>"
