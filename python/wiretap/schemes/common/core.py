"""All that a code is: its sizes, sending, receiving, and its figures for one Eve."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike

from ...channels import Channel
from ...channels.envelopes import Envelope
from ...channels.reception import Reception
from ...channels.sets import Cover, Eves
from ...core.arrays import Array, Rng, RngLike, random_bits
from ...core.batches import batch_frames
from ...core.errors import InputError
from ...core.immutable import Immutable
from ...core.keys import Key, ThrowawayKey
from ...core.linear import Decoded
from ...core.public import public
from ...core.statistics import Rates
from ...modulation import Constellation
from ...secrecy import Figure, SecrecyReport
from ...secrecy.report import eve_assumptions
from ...secrecy.verdict import Target, Terms
from .air import Sent
from .design import Design
from .link import Link

_ONE_STREAM = Link()


@public
@dataclass(frozen=True, eq=False)
class Code(Immutable, ABC):
    """What a scheme supplies. It subclasses `WiretapCode`, which adds the conveniences.

    A name with an underscore is for a scheme to override, and not for its users to call.
    """

    design: Design = field(kw_only=True)

    scheme: ClassVar[str]
    assumes_uniform: ClassVar[bool] = False
    """Whether the secrecy figures hold only for uniform, independent messages."""

    # Sizes

    @property
    @abstractmethod
    def secret_bits(self) -> int:
        """Message bits in a frame."""

    @property
    def random_bits(self) -> int:
        """Private random bits that Alice spends on a frame."""
        return 0

    @property
    @abstractmethod
    def symbols(self) -> int:
        """Channel uses in a frame, guards included."""

    @property
    def secret_rate(self) -> float:
        return self.secret_bits / self.symbols

    @property
    def batch_frames(self) -> int:
        return batch_frames(self.symbols, slow=self.link.slow_attack)

    # Sending and receiving

    @property
    def link(self) -> Link:
        return _ONE_STREAM

    @property
    def constellation(self) -> Constellation | None:
        """The points that its symbols take, if they are few. A radio tracks better by them."""
        return None

    @property
    def echoes(self) -> int:
        """The most taps that its decoder makes use of. A radio equalises a longer channel first."""
        return 1

    @abstractmethod
    def encode(self, secret: ArrayLike, rng: RngLike = None) -> Array:
        """[frames, secret_bits] bits to [frames, symbols] complex symbols.

        Only a simulation may pass `rng`. Without it, the operating system supplies the random bits.
        """

    def send(self, secret: ArrayLike, key: Key | None = None, rng: RngLike = None) -> Sent:
        """As `encode`, with all that leaves Alice."""
        return Sent(self.encode(secret, rng))

    def _receive(self, heard: Reception, key: Key | None) -> Decoded:
        """Bob's decoder. One that needs only samples of one channel may be `decode` instead."""
        raise NotImplementedError(f"a {self.scheme} code must have `decode` or `_receive`")

    def check_channel(self, channel: Channel) -> None:  # noqa: B027
        """Raises InputError if this code cannot be received over `channel`."""

    # Figures for one Eve

    def check_eve(self, eve: Cover) -> None:
        """Raises InputError if this code cannot be audited against `eve`."""
        self.check_channel(Eves.of(eve).worst())

    def _audit(self, eve: Channel, seed: int | None) -> SecrecyReport:
        """The figures, with no verdict. By default, nothing can be shown."""
        return self._report(eve, Figure(float(self.secret_bits), "bound"))

    def _audit_envelope(self, eve: Envelope) -> SecrecyReport | None:
        """The figures for every member of a set that no one member stands for, if there are any."""
        return None

    def _terms(self, report: SecrecyReport) -> Terms:
        """What the figures are judged by."""
        return Terms(loose=type(self)._audit is Code._audit)

    def _shortfall(self, eve: Cover, target: Target, seed: int | None) -> float | None:
        """Something smoother than the figures that is above zero just when the target is missed."""
        return None

    @property
    def _subject(self) -> str:
        """Changes if the code does in a way that its figures would not survive."""
        return ""

    def _still_holds(self, report: SecrecyReport) -> bool:
        """Whether old figures are right, for these receivers and by today's methods."""
        return True

    def _rates(self, bob: Channel, eve: Channel, seed: int | None) -> Rates:
        raise InputError(f"a {self.scheme} code does not know its information rates")

    def frame_figures(self, samples: Array, eve: Channel) -> dict[str, Array]:
        """What can be said exactly of Eve's knowledge of each frame, by name."""
        return {}

    def reseeded(self, rng: RngLike = None) -> Self:
        """The same code with its public seed drawn afresh."""
        raise InputError(f"a {self.scheme} code has no public seed")

    def _report(
        self, eve: Channel, leakage: Figure, *assumptions: str, **more: Any
    ) -> SecrecyReport:
        """For `_audit`: a report with this code's sizes, and with what every report assumes."""
        return SecrecyReport(
            eve=eve,
            secret_bits=self.secret_bits,
            random_bits=self.random_bits,
            symbols=self.symbols,
            leakage_bits=leakage,
            assumptions=(*eve_assumptions(eve), *filter(None, assumptions)),
            subject=self._subject,
            **more,
        )

    @cached_property
    def _memo(self) -> dict[Any, Any]:
        """What others have worked out about this code, and would not again."""
        return {}

    def _with(self, design: Design) -> Self:
        """Unlike `replace`, this keeps what has been worked out already."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), design=design)
        return twin

    def __repr__(self) -> str:
        return f"<{self.scheme} code: {self.secret_bits} secret bits in {self.symbols} symbols>"


def typical(code: Code, frames: int, rng: Rng) -> Sent:
    """Random messages, under a throwaway key."""
    key = ThrowawayKey(rng) if code.link.key_bits else None
    return code.send(random_bits(frames, code.secret_bits, rng), key, rng)
