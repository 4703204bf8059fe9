"""The channels that a code was made for, and the report that is kept with it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ...channels import Channel
from ...channels.envelopes import SPECTRUM_POINTS, envelope
from ...channels.sets import Eves, EvesLike, parse_eves
from ...channels.text import ChannelLike, parse_bob
from ...core.arrays import settle
from ...core.errors import InputError
from ...core.public import public
from ...secrecy import SecrecyReport


@public
@dataclass(frozen=True)
class Design:
    """Where a code comes from. None of this changes what it sends.

    Attributes:
        bob, eve: the channels it was designed for, which are the defaults everywhere.
        command: the command that made it.
        report: its audit against `eve`, kept so that a link can start without simulating.
        other_bobs: the channels of any receivers after the first.
        eves: every channel that Eve may have, if `eve` is only the worst of them. A set given as
            `eve` is moved here.
    """

    bob: Channel
    eve: Channel
    command: str = ""
    report: SecrecyReport | None = None
    other_bobs: tuple[Channel, ...] = ()
    eves: Eves | None = None

    def __post_init__(self) -> None:
        eves = parse_eves(self.eve)
        settle(self, bob=parse_bob(self.bob), other_bobs=tuple(map(parse_bob, self.other_bobs)))
        if not eves.only:
            # Alice's power will go where Bob hears well.
            bob = envelope(self.bob)
            sizes = bob.sizes(SPECTRUM_POINTS) ** 4 if bob else np.ones(SPECTRUM_POINTS)
            settle(self, eves=eves, eve=eves.worst(sizes / sizes.mean()))
        settle(self, eve=eves.only or self.eve)

    @classmethod
    def of(cls, bob: ChannelLike, eve: EvesLike) -> "Design":
        """The constructor, with the types that it takes."""
        return cls(bob, eve)  # type: ignore[arg-type]

    @property
    def eve_set(self) -> Eves:
        return self.eves or Eves.of(self.eve)

    def stronger(self, decibels: float) -> "Design":
        """The same receivers, and every Eve this much stronger."""
        if not decibels:
            return self
        stronger = Design.of(self.bob, self.eve_set.stronger(decibels))
        return replace(stronger, other_bobs=self.other_bobs)

    @property
    def bobs(self) -> tuple[Channel, ...]:
        return (self.bob, *self.other_bobs)


@contextmanager
def blaming(design: Design) -> Iterator[None]:
    """If Eve is one of a set, a refusal names the member that was designed for."""
    try:
        yield
    except InputError as error:
        if not design.eves:
            raise
        raise InputError(f"against {design.eve}: {error}") from None
