"""The interface of a modulation. The hashing layer and the punctured codes work over any."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..channels import Channel
from ..channels.reception import Reception
from ..channels.sets import Cover
from ..core.arrays import Array, frozen
from ..core.errors import InputError
from ..core.immutable import Immutable
from ..core.linear import Evidence, JoinedEvidence
from ..core.public import public
from ..core.statistics import RISK, Rates
from .density import Density
from .steering import Steering

MAX_SYMBOLS = 1 << 24


class Constellation(NamedTuple):
    """The points that symbols take, and how often each. By default, all are as likely."""

    points: Array
    chances: Array | None = None


ANTIPODAL = Constellation(frozen([-1, 1], np.complex64))


@public
@dataclass(frozen=True, eq=False)
class Modulation(Immutable, ABC):
    """Turns a frame of code bits into a frame of complex symbols of unit mean energy, or less."""

    @property
    def steering(self) -> Steering | None:
        """How the symbols go out, if there are several antennas."""
        return None

    @property
    def constellation(self) -> Constellation | None:
        """None if the symbols take many values."""
        return None

    @property
    def echoes(self) -> int:
        """The most taps that `detect` makes use of. With more, it is better to equalise first."""
        return 1

    def bit_classes(self, bob: Channel) -> Array:
        """[bits], numbered from 0. Bob hears the bits of one class about equally well."""
        return np.zeros(self.bits, int)

    def figures(self) -> dict[str, float]:
        """What a report should say of this modulation, by JSON key."""
        return {}

    def remark(self, eve: Channel) -> str:
        """Words to follow the verdict."""
        return ""

    @property
    @abstractmethod
    def bits(self) -> int:
        """Code bits in a frame."""

    @property
    @abstractmethod
    def symbols(self) -> int:
        """Channel uses in a frame, guards included."""

    @abstractmethod
    def modulate(self, bits: Array) -> Array:
        """[frames, bits] to [frames, symbols]."""

    @abstractmethod
    def detect(self, samples: Array, channel: Channel) -> Evidence:
        """Soft bits from [frames, symbols] samples."""

    def evidence(self, heard: Reception) -> Evidence:
        """As `detect`, where each frame may have its own channel, and gains."""
        parts = [self.detect(run.rows(), channel) for run, channel in heard.runs()]
        return JoinedEvidence(parts) if parts[1:] else parts[0]

    @abstractmethod
    def detector_bytes(self, channel: Channel) -> int:
        """The memory that detecting one frame takes. Refuses a channel that it cannot serve."""

    @abstractmethod
    def density(self, eve: Cover) -> Density | None:
        """Proved bounds on Eve's information density, over one frame of uniform code bits.

        They cover every sample that she receives, and every member of an envelope. None if there
        is no proof for such a channel.
        """

    def estimates(self, eve: Channel) -> bool:
        """Whether `simulated_density` has anything to add to the proof."""
        return False

    def simulated_density(
        self, eve: Channel, seed: int | None = None, *, risk: float = RISK
    ) -> Density:
        """An estimate, which fails with probability `risk`."""
        raise NotImplementedError

    def best_density(self, eve: Channel, seed: int | None = None, *, risk: float = RISK) -> Density:
        """The estimate if there is one, and otherwise the proof."""
        if self.estimates(eve):
            return self.simulated_density(eve, seed, risk=risk)
        if (density := self.density(eve)) is None:
            raise InputError(f"nothing is known of this modulation over {eve}")
        return density

    @abstractmethod
    def rates(self, bob: Channel, eve: Channel, seed: int | None = None) -> Rates:
        """What each of them gets of uniform code bits, in bits a symbol."""
