"""A code as its users know it: `Code`, and a one-line way to each thing that is done with one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ...channels import Channel, ChannelLike
from ...channels.reception import Reception
from ...channels.sets import Eves, EvesLike
from ...core.arrays import Array, RngLike, as_bits
from ...core.errors import require
from ...core.keys import Key, KeyLike, ThrowawayKey, load_key
from ...core.linear import Decoded
from ...core.public import public
from ...core.released import overrides
from ...core.statistics import Rates
from ...secrecy import SecrecyReport
from . import audit, parties
from .attack import attack, best_attack
from .audit import AUDIT_SEED
from .core import Code
from .design import Design
from .parties import BobsLike


class Trial(NamedTuple):
    """What each receiver, and Eve, made of a batch of frames."""

    bobs: tuple[Decoded, ...]
    eve: Decoded


def _taking_receptions(receive: Callable[..., Decoded]) -> Callable[..., Decoded]:
    """A subclass's own `receive` may know only arrays."""

    @wraps(receive)
    def wrapper(code: Code, samples: Any, *more: Any, **named: Any) -> Decoded:
        if not isinstance(samples, Reception):
            return receive(code, samples, *more, **named)
        return Decoded.joined(
            receive(code, run.rows(), channel, receiver=run.receiver, side=run.side, **named)
            for run, channel in samples.runs()
        )

    return wrapper


@public
@dataclass(frozen=True, eq=False, repr=False)
class WiretapCode(Code):
    """An immutable code that turns frames of secret bits into frames of channel symbols.

    A scheme supplies `scheme`, `secret_bits`, `symbols`, `encode` and `decode`; see `Code` for what
    else it may. Without an `_audit`, its report says that nothing can be shown.
    """

    def __init_subclass__(cls) -> None:
        if cls.receive is not WiretapCode.receive:
            cls.receive = _taking_receptions(cls.receive)  # type: ignore[method-assign]

    # Bob

    def receive(
        self,
        samples: Reception | ArrayLike,
        channel: ChannelLike | None = None,
        *,
        receiver: int = 1,
        side: ArrayLike | None = None,
        key: Key | None = None,
    ) -> Decoded:
        """The secret bits in a `Reception`, or in the one that the other arguments make."""
        if not isinstance(samples, Reception):
            samples = self._reception(samples, channel, receiver, side)
        return self._decoded(samples, key)

    def decode(self, samples: ArrayLike, channel: ChannelLike | None = None) -> Decoded:
        """As `receive`, for [frames, symbols] samples of `channel` and nothing else."""
        return self._receive(self._reception(samples, channel), None)

    def _decoded(self, heard: Reception, key: Key | None) -> Decoded:
        if overrides(self, "decode") and not overrides(self, "_receive"):
            return Decoded.joined(self.decode(run.rows(), each) for run, each in heard.runs())
        return self._receive(heard, key)

    def _reception(
        self,
        rows: ArrayLike,
        channel: ChannelLike | None,
        receiver: int = 1,
        side: ArrayLike | None = None,
    ) -> Reception:
        model, bits = self.bob_channel(channel, receiver), None
        if side is not None and self.side_bits:
            what = f"the side message of receiver {receiver}"
            bits = as_bits(side, self.side_bits[receiver - 1], what)
        heard = Reception.of_rows(rows, self.symbols, self.link.aerial.bobs_gains, model)
        return replace(heard, receiver=receiver, side=bits)

    def bob_channel(self, channel: ChannelLike | None = None, receiver: int = 1) -> Channel:
        """`channel`, checked; None or empty text means the one designed for."""
        return parties.bob(self, channel, receiver)

    def bob_channels(self, bobs: BobsLike = None) -> tuple[Channel, ...]:
        """The channel of every receiver, checked."""
        return tuple(self.bob_channel(*each) for each in parties.each_bob(self, bobs))

    def heard_by(self, bobs: BobsLike) -> Self:
        """The same code with these receivers as its own. Secrecy may depend on their channels."""
        return parties.with_bobs(self, self.bob_channels(bobs))

    # What Eve learns

    def audit(
        self, eve: EvesLike | None = None, seed: int | None = AUDIT_SEED, *, margin: bool = True
    ) -> SecrecyReport:
        """Works out what Eve learns from a frame, on this channel or on any of a set."""
        return audit.afresh(self, eve, seed, margin=margin)

    def report(self, eve: EvesLike | None = None) -> SecrecyReport:
        """As `audit`, but at once if the code keeps a report for this very Eve."""
        return audit.kept_or(self.audit, self, eve)

    def audited(self) -> Self:
        """The same code, keeping a fresh `audit` against its own Eve."""
        return self._with(replace(self.design, report=self.audit()))

    def knowing(self, eve: EvesLike | None) -> Self:
        """The same code, with this Eve as its own and her `report` kept."""
        return audit.keeping(self, self.report(eve))

    def reviewed_design(self) -> Design:
        return audit.reviewed(self)

    def eves(self, eve: EvesLike | None = None) -> Eves:
        """`eve`, checked; nothing means the Eve, or the Eves, that the code was designed for."""
        return parties.eves(self, eve)

    def eve_channel(self, channel: EvesLike | None = None) -> Channel:
        """The channel that gives Eve's samples: of a set, the worst member found."""
        return audit.worst_eve(self, channel)

    def rates(
        self, bob: BobsLike = None, eve: ChannelLike | None = None, seed: int | None = None
    ) -> Rates:
        """The information rates of this code's channel input; Bob's is the worst receiver's."""
        each = (self._rates(one, self.eve_channel(eve), seed) for one in self.bob_channels(bob))
        return min(each, key=lambda rates: rates.bob.value)

    # What Eve's decoder makes of it

    def eavesdrop(
        self, samples: ArrayLike, channel: ChannelLike | None = None, gains: ArrayLike | None = None
    ) -> Decoded:
        """The best attack that we have. Against several antennas, `gains` are Eve's own."""
        heard, aerial = self._reception(samples, self.eve_channel(channel)), self.link.aerial
        # Where Bob is told no gains, hers are what sets her apart from him.
        if aerial.eves_gains and (gains is not None or not aerial.bobs_gains):
            own = np.asarray(() if gains is None else gains, np.complex64)
            fits = own.size == heard.samples.size * aerial.eves_gains
            require(fits, "give Eve her gain for each slot and antenna")
            heard = replace(heard, gains=own.reshape(*heard.samples.shape, aerial.eves_gains))
        return best_attack(self, heard)

    def overhear(self, view: Reception, eve: Channel) -> Decoded:
        """As `eavesdrop`, on a `Reception`."""
        if overrides(self, "eavesdrop"):
            gains = () if view.gains is None else (view.gains,)
            return self.eavesdrop(view.samples, eve, *gains)
        return best_attack(self, replace(view, channels=(eve,)))

    def attacked_by(self, attack: str | None) -> Self:
        """The same code, with `eavesdrop` running the named attack."""
        require(not attack, f"a {self.scheme} code has one attack, so there is none to choose")
        return self

    def trial(self, secret: Array, bobs: Sequence[Channel], eve: Channel, rng: RngLike) -> Trial:
        """Simulates frames of secret bits through Alice, every channel and every decoder."""
        key = ThrowawayKey(rng) if self.key_bits else None
        sent = self.send(secret, key, rng)
        views = self.link.aerial.air(self.symbols, bobs, eve, rng, simulated=True).carry(sent)
        decoded = tuple(self.receive(heard, key=key) for heard in views.bobs)
        return Trial(decoded, attack(self.heard_by(bobs), views.eve))

    # Its link, and its seed

    @property
    def receivers(self) -> int:
        return self.link.receivers

    @property
    def key_bits(self) -> int:
        return self.link.key_bits

    @property
    def side_bits(self) -> tuple[int, ...]:
        return self.link.side_bits

    @property
    def antennas(self) -> int:
        return self.link.aerial.antennas

    def checked_key(self, key: KeyLike | None) -> Key | None:
        """`key`, opened. It must be given if, and only if, this code spends one."""
        require(self.key_bits or not key, f"a {self.scheme} code takes no key")
        require(
            key or not self.key_bits,
            f"a {self.scheme} code needs a key; `gr-wiretap key` makes one",
        )
        return load_key(key) if key else None

    def key_for_one_process(self, key: KeyLike | None) -> Key | None:
        """As `checked_key`, but where all parties share memory a throwaway key will do."""
        return self.checked_key(key or (ThrowawayKey() if self.key_bits else None))

    @property
    def has_seed(self) -> bool:
        """Whether the secrecy figures are averages over a public seed, which `reseeded` draws."""
        return type(self).reseeded is not Code.reseeded
