"""Alice's antennas. All that differs between one and several is asked of these two classes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...channels import Awgn, Channel
from ...channels.fading import Rayleigh, fading
from ...channels.reception import Reception
from ...core.arrays import Array, Rng
from ...modulation import Steering
from ...secrecy import Figure, SecrecyReport
from ...secrecy.verdict import Terms, judged
from .air import Air, FadingAir, PlainAir

_UNSTEERED = Terms(
    remark="A radio of one antenna steers nothing, so Eve receives the very symbols that Bob does."
)


class Aerial:
    """One antenna, which sends each symbol as it is.

    Attributes:
        bobs_gains, eves_gains: how many gains each of them is told with a sample.
    """

    antennas, bobs_gains, eves_gains = 1, 0, 0

    def white_noise(self, snr: float) -> Channel:
        """The channel to decode for, if the symbols arrive with white noise and nothing else."""
        return Awgn(snr)

    def air(
        self,
        frame: int,
        bobs: Sequence[Channel],
        eve: Channel,
        rng: int | Rng | None = None,
        simulated: bool = False,
    ) -> Air:
        """For frames of `frame` symbols. Only if `simulated` does Alice draw from `rng` too."""
        return PlainAir(bobs, eve, np.random.default_rng(rng))

    def to_bob(self, symbols: Array, bob: Channel, rng: Rng) -> Reception:
        """Simulates [frames, symbols] symbols, where no one else listens."""
        return Reception(bob.transmit(symbols, rng), (bob,))

    def gathered(
        self, streams: Array, gains: Array, bob: Channel, frame: int
    ) -> tuple[Array, Array]:
        """Bob's samples, and the gains that he is told, of [slots, antennas] streams and gains."""
        return streams[:, 0], gains[:, :0]

    def on_one_antenna(self, report: SecrecyReport, terms: Terms) -> tuple[SecrecyReport, Terms]:
        """What is left of a report, and what to judge it by, when a radio has only one."""
        return report, terms


class SteeredAerial(Aerial):
    """Several antennas, steered by what Alice is told of Bob's gains."""

    def __init__(self, steering: Steering) -> None:
        self.steering, self.bobs_gains = steering, steering.gives_gains
        self.antennas = self.eves_gains = steering.antennas

    def white_noise(self, snr: float) -> Channel:
        return Rayleigh(snr)

    def air(
        self,
        frame: int,
        bobs: Sequence[Channel],
        eve: Channel,
        rng: int | Rng | None = None,
        simulated: bool = False,
    ) -> Air:
        return FadingAir(self.steering, frame, bobs[0], eve, np.random.default_rng(rng), simulated)

    def to_bob(self, symbols: Array, bob: Channel, rng: Rng) -> Reception:
        return FadingAir(self.steering, symbols.shape[1], bob, bob, rng, True).to_bob(symbols)

    def gathered(
        self, streams: Array, gains: Array, bob: Channel, frame: int
    ) -> tuple[Array, Array]:
        """One stream has been through the gains already. Silent slots are left out."""
        pauses, model = self.steering.pauses, fading(bob)
        step = pauses.listening_slots(model, frame)
        streams, gains = (each[: len(streams) // step * step] for each in (streams, gains))
        with np.errstate(invalid="ignore", over="ignore"):
            samples = streams[:, 0] if streams.shape[1] == 1 else (streams * gains).sum(axis=1)
        kept = pauses.heard_active(samples, gains, model, frame)
        told = self.steering.bobs_gains(gains) if self.bobs_gains else gains[:, :0]
        return samples[kept], told.reshape(len(gains), self.bobs_gains)[kept]

    def on_one_antenna(self, report: SecrecyReport, terms: Terms) -> tuple[SecrecyReport, Terms]:
        bare = replace(
            report,
            leakage_bits=Figure(float(report.secret_bits), "bound"),
            distance=None,
            proved=None,
            margin=None,
            extras=(),
            assumptions=report.assumptions[:1],
        )
        return judged(bare, _UNSTEERED), _UNSTEERED
