"""The channels that a code was made for, and the report that is kept with it."""

from dataclasses import dataclass

from ...channels import Channel, parse_channel
from ...channels.sets import Eves
from ...core.arrays import settle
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
        eves: every channel that Eve may have, if `eve` is only the worst of them.
    """

    bob: Channel
    eve: Channel
    command: str = ""
    report: SecrecyReport | None = None
    other_bobs: tuple[Channel, ...] = ()
    eves: Eves | None = None

    def __post_init__(self) -> None:
        settle(self, bob=parse_channel(self.bob), eve=parse_channel(self.eve))
        settle(self, other_bobs=tuple(map(parse_channel, self.other_bobs)))

    @property
    def bobs(self) -> tuple[Channel, ...]:
        return (self.bob, *self.other_bobs)
