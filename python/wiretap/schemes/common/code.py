"""The one interface that framing, simulation, blocks and commands are written against."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...channels import Channel, ChannelLike
from ...channels.envelopes import SPECTRUM_POINTS, Envelope, envelope
from ...channels.sets import Cover, Eves, EvesLike, parse_eves
from ...channels.text import parse_bob
from ...core.arrays import Array, Rng, RngLike, as_count, random_bits
from ...core.batches import batch_frames
from ...core.errors import InputError, require
from ...core.immutable import Immutable
from ...core.keys import Key, KeyLike, ThrowawayKey, load_key
from ...core.linear import Decoded
from ...core.progress import note_progress
from ...core.public import public
from ...core.spectra import power_spectrum
from ...core.statistics import Rates
from ...secrecy import Figure, SecrecyReport, margins
from ...secrecy.over_sets import audit_set
from ...secrecy.report import eve_assumptions
from ...secrecy.verdict import Target, Terms, judged, shortfall
from .air import make_air
from .design import Design
from .link import Link, Overheard, Sent, Trial

_ONE_STREAM = Link()

AUDIT_SEED = 0
"""Audits are repeatable by default. No design may draw from this seed."""

BobsLike: TypeAlias = ChannelLike | Sequence[ChannelLike | None] | None
"""The channels of the first receivers, in order. Any other has the one it was designed for."""


@public
@dataclass(frozen=True, eq=False)
class WiretapCode(Immutable, ABC):
    """An immutable code that turns frames of secret bits into frames of channel symbols.

    A scheme supplies `scheme`, `secret_bits`, `symbols`, `encode` and `decode`, and a `link` if it
    needs more than one stream. Without an `_audit`, its report says that nothing can be shown.
    """

    design: Design = field(kw_only=True)

    scheme: ClassVar[str]
    assumes_uniform: ClassVar[bool] = False
    """Whether the secrecy figures hold only for uniform, independent messages."""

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

    @abstractmethod
    def encode(self, secret: ArrayLike, rng: RngLike = None) -> Array:
        """[frames, secret_bits] bits to [frames, symbols] complex symbols.

        Only a simulation may pass `rng`. Without it, the operating system supplies the random bits.
        """

    @abstractmethod
    def decode(self, samples: ArrayLike, channel: ChannelLike | None = None) -> Decoded:
        """Bob's decoder: the secret bits from [frames, symbols] samples of `channel`."""

    @property
    def link(self) -> Link:
        return _ONE_STREAM

    def _audit(self, eve: Channel, seed: int | None) -> SecrecyReport:
        """The figures. `audit` adds the verdict."""
        return self._report(eve, Figure(float(self.secret_bits), "bound"))

    def _report(
        self, eve: Channel, leakage: Figure, *assumptions: str, **more: Any
    ) -> SecrecyReport:
        """A report with this code's sizes, and with what every report assumes."""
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

    def _terms(self, report: SecrecyReport) -> Terms:
        """What the figures are judged by."""
        return Terms(loose=type(self)._audit is WiretapCode._audit)

    def _still_holds(self, report: SecrecyReport) -> bool:
        """Whether a kept report's figures are right, for these receivers and by today's methods."""
        return True

    @property
    def _subject(self) -> str:
        """Changes if the code does in a way that its kept report would not survive."""
        return ""

    def _rates(self, bob: Channel, eve: Channel, seed: int | None) -> Rates:
        raise InputError(f"a {self.scheme} code does not know its information rates")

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
        return self.link.steering.antennas if self.link.steering else 1

    def send(self, secret: ArrayLike, key: Key | None = None, rng: RngLike = None) -> Sent:
        """As `encode`, with all that leaves Alice."""
        return Sent(self.encode(secret, rng))

    def receive(
        self,
        samples: ArrayLike,
        channel: ChannelLike | None = None,
        *,
        receiver: int = 1,
        side: ArrayLike | None = None,
        key: Key | None = None,
    ) -> Decoded:
        """As `decode`, for any receiver, counted from 1, with all that it holds."""
        return self.decode(samples, self.bob_channel(channel, receiver))

    def trial(self, secret: Array, bobs: Sequence[Channel], eve: Channel, rng: RngLike) -> Trial:
        """Simulates frames of secret bits through Alice, every channel and every decoder."""
        key = ThrowawayKey(rng) if self.key_bits else None
        symbols, sides = self.send(secret, key, rng)
        views = make_air(self.link, self.symbols, bobs, eve, rng, simulated=True).carry(symbols)
        heard = tuple(
            self.receive(samples, bob, receiver=n + 1, side=sides[n] if sides else None, key=key)
            for n, (bob, samples) in enumerate(zip(bobs, views.bobs, strict=True))
        )
        return Trial(heard, self.heard_by(bobs).overhear(views.eve, eve))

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
        return type(self).reseeded is not WiretapCode.reseeded

    def reseeded(self, rng: RngLike = None) -> Self:
        """The same code with its public seed drawn afresh."""
        raise InputError(f"a {self.scheme} code has no public seed")

    def rates(
        self,
        bob: BobsLike = None,
        eve: ChannelLike | None = None,
        seed: int | None = None,
    ) -> Rates:
        """The information rates of this code's channel input; Bob's is the worst receiver's."""
        each = (self._rates(one, self.eve_channel(eve), seed) for one in self.bob_channels(bob))
        return min(each, key=lambda rates: rates.bob.value)

    def attacked_by(self, attack: str | None) -> Self:
        """The same code, with `eavesdrop` running the named attack."""
        require(not attack, f"a {self.scheme} code has one attack, so there is none to choose")
        return self

    def eavesdrop(
        self, samples: ArrayLike, channel: ChannelLike | None = None, gains: ArrayLike | None = None
    ) -> Decoded:
        """The best attack that we have. Its failure is no proof of secrecy; see `audit`."""
        return self.decode(samples, self.eve_channel(channel))

    def overhear(self, view: Overheard, eve: Channel) -> Decoded:
        """As `eavesdrop`, on all that the air gave her."""
        return self.eavesdrop(view.samples, eve)

    def frame_figures(self, samples: Array, eve: Channel) -> dict[str, Array]:
        """What can be said exactly of Eve's knowledge of each frame, by name."""
        return {}

    def check_channel(self, channel: Channel) -> None:  # noqa: B027
        """Raises InputError if this code cannot be received over `channel`."""

    def check_eve(self, eve: Cover) -> None:
        """Raises InputError if this code cannot be audited against `eve`."""
        self.check_channel(Eves.of(eve).worst())

    def _audit_envelope(self, eve: Envelope) -> SecrecyReport:
        """The figures for every member of a set that no one member stands for."""
        return WiretapCode._audit(self, self._member(eve), None)

    def _figures(self, eve: Cover, seed: int | None) -> SecrecyReport:
        note_progress(f"against {eve!s:.60}")
        report = self._audit_envelope(eve) if isinstance(eve, Envelope) else self._audit(eve, seed)
        return report if report.verdict else judged(report, self._terms(report))

    def _shortfall(self, eve: Cover, target: Target, seed: int | None) -> float:
        """Above zero just when the target is missed. The smoother, the sooner a margin is found."""
        return shortfall(self._figures(eve, seed), target)

    @cached_property
    def _spectrum(self) -> Array:
        symbols = typical_symbols(self, 1 << 16, np.random.default_rng(0))
        return power_spectrum(symbols.ravel(), SPECTRUM_POINTS)

    def _member(self, eve: Cover) -> Channel:
        """The worst member found, for this code's spectrum."""
        return eve.worst(self._spectrum) if isinstance(eve, Envelope) else eve

    def audit(
        self, eve: EvesLike | None = None, seed: int | None = AUDIT_SEED, *, margin: bool = True
    ) -> SecrecyReport:
        """Works out what Eve learns from a frame, on this channel or on any of a set.

        Finding the `margin` takes a few audits more.
        """
        seed = None if seed is None else as_count(seed, 0, 2**64, "the seed")
        eves = self.eves(eve)
        report = audit_set(
            eves,
            lambda cover: self._figures(cover, seed),
            self._terms,
            (lambda cover, target: self._shortfall(cover, target, seed)) if margin else None,
        )
        return _warned(report, eves)

    def report(self, eve: EvesLike | None = None) -> SecrecyReport:
        """As `audit`, but the report kept with the code serves when it is for this very Eve."""
        kept, eves = self.design.report, self.eves(eve)
        if kept and kept.eve_set == eves and self._still_holds(kept):
            fit = (kept.margin or not self._has_margin(kept)) and kept.subject == self._subject
            return _warned(kept if fit else self._own_audit, eves)
        return self.audit(eves)

    def _has_margin(self, report: SecrecyReport) -> bool:
        return bool(self._terms(report).target and margins.Dial.of(report.eve))

    @cached_property
    def _own_audit(self) -> SecrecyReport:
        return self.audit()

    def audited(self) -> Self:
        """The same code, keeping its audit against the Eve it was designed for."""
        return self._with(replace(self.design, report=self.audit()))

    def knowing(self, eve: EvesLike | None) -> Self:
        """The same code with this Eve as its own, and her report kept."""
        report = self.report(eve)
        design = replace(self.design, eve=report.eve, eves=report.eves, report=report)
        return self._with(design)

    def _with(self, design: Design) -> Self:
        """Unlike `replace`, this keeps what the code has worked out already."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), design=design)
        if (design.bobs, design.eve_set) != (self.design.bobs, self.design.eve_set):
            vars(twin).pop("_own_audit", None)
        return twin

    def reviewed_design(self) -> Design:
        """A stored design, with the verdict of its report drawn afresh from the figures."""
        kept = self.design.report
        if kept and not kept.subject:
            kept = replace(kept, subject=self._subject)
        sound = kept and kept.subject == self._subject and self._still_holds(kept)
        return replace(
            self.design, report=judged(kept, self._terms(kept)) if kept and sound else None
        )

    def heard_by(self, bobs: BobsLike) -> Self:
        """The same code with these receivers as its own. Secrecy may depend on their channels."""
        first, *others = self.bob_channels(bobs)
        return self._with(replace(self.design, bob=first, other_bobs=tuple(others)))

    def eves(self, eve: EvesLike | None = None) -> Eves:
        """`eve`, checked; nothing means the Eve, or the Eves, that the code was designed for."""
        if eve is None or eve in ("", (), []):
            eve = self.design.eve_set
        eves = parse_eves(eve)
        for cover in eves.covers:
            self.check_eve(cover)
        return eves

    def bob_channel(self, channel: ChannelLike | None = None, receiver: int = 1) -> Channel:
        """`channel`, checked; None or empty text means the one designed for."""
        index = as_count(receiver, 1, self.receivers, "the receiver") - 1
        return self._channel(channel, self.design.bobs[index])

    def bob_channels(self, bobs: BobsLike = None) -> tuple[Channel, ...]:
        """The channel of every receiver, checked."""
        given = [bobs] if bobs is None or isinstance(bobs, str | Channel) else list(bobs)
        require(
            len(given) <= self.receivers,
            f"{len(given)} channels were given for Bob, but a {self.scheme} code serves "
            f"{self.receivers}",
        )
        given += [None] * (self.receivers - len(given))
        return tuple(self.bob_channel(bob, number) for number, bob in enumerate(given, start=1))

    def eve_channel(self, channel: EvesLike | None = None) -> Channel:
        """The channel that gives Eve's samples: of a set, the worst member found."""
        eves = parse_eves(self.design.eve if channel is None or channel == "" else channel)
        if eves.covers[1:]:
            return self._channel(self._worst_of(eves), self.design.eve)
        return self._channel(self._member(eves.covers[0]), self.design.eve)

    def _worst_of(self, eves: Eves) -> Channel:
        gaussian = all(map(envelope, eves.covers))
        return eves.worst(self._spectrum) if gaussian else self.audit(eves, margin=False).eve

    def _channel(self, channel: ChannelLike | None, designed: Channel) -> Channel:
        parsed = parse_bob(designed if channel is None or channel == "" else channel)
        self.check_channel(parsed)
        return parsed

    @property
    def secret_rate(self) -> float:
        return self.secret_bits / self.symbols

    @property
    def batch_frames(self) -> int:
        return batch_frames(self.symbols, slow=self.link.slow_attack)

    def __repr__(self) -> str:
        return f"<{self.scheme} code: {self.secret_bits} secret bits in {self.symbols} symbols>"


def _warned(report: SecrecyReport, eves: Eves) -> SecrecyReport:
    """A good verdict that rests on a kind default must not pass in silence."""
    return replace(report, warning=eves.warning) if eves.warning and not report.warning else report


def typical_symbols(code: WiretapCode, count: int, rng: Rng) -> Array:
    """[frames, symbols]: at least `count` symbols of random messages, under a throwaway key."""
    key = ThrowawayKey(rng) if code.key_bits else None
    secret = random_bits(-(-count // code.symbols), code.secret_bits, rng)
    return code.send(secret, key, rng).symbols
