"""SO-TCSM as a wiretap code. It has no secrecy proof, and its report says so."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ... import _kernels
from ...channels import Channel, Isi
from ...channels.fading import Rayleigh, fading
from ...channels.noise import Noise
from ...channels.reception import Reception
from ...core.arrays import Array, Rng, as_bits, as_count, settle
from ...core.errors import require
from ...core.keys import Key
from ...core.linear import Decoded
from ...core.public import public
from ...core.statistics import RISK, Estimate, Rates
from ...modulation import Constellation
from ...secrecy import Extra, Figure, SecrecyReport
from ...secrecy.report import eve_assumptions
from ...secrecy.verdict import Terms
from ...trellis.sova import sova_frames
from ..common.code import WiretapCode
from ..common.link import Link
from . import attacks, power, reports
from .leakage import Information, eve_information
from .mapper import Mapper
from .waiting import WaitingMapper
from .waiting_leakage import silence_information

EvesShare: TypeAlias = tuple[Information, list[Extra], tuple[str, ...]]
"""What Eve learns, with a report's further figures and assumptions."""


@public
@dataclass(frozen=True, eq=False, repr=False)
class TcsmCode(WiretapCode):
    """A frame is `length` symbols from state 0 back to state 0. Silent slots are not counted.

    Attributes:
        attack: the one that `eavesdrop` runs; by default the strongest that applies.
    """

    mapper: Mapper
    length: int
    attack: str = ""

    scheme: ClassVar[str] = "tcsm"
    _needs_gains: ClassVar[bool] = False
    assumes_uniform: ClassVar[bool] = True

    def __post_init__(self) -> None:
        trellis = self.mapper.trellis
        settle(self, length=as_count(self.length, trellis.tail + 1, 1 << 20, "the length"))
        require(
            bool(self.mapper.gives_gains) == self._needs_gains,
            f"a {self.scheme} code cannot use a {type(self.mapper).__name__}",
        )
        require(len(trellis.points) <= 256, "a constellation has at most 256 points")
        require(self.active_share > 0.01, "this power limit would keep Alice silent nearly always")
        if self.attack:
            attacks.require_applicable(self.attack, self.mapper)

    @property
    def secret_bits(self) -> int:
        return (self.length - self.mapper.trellis.tail) * self.mapper.trellis.input_bits

    @property
    def symbols(self) -> int:
        return self.length

    @property
    def link(self) -> Link:
        return Link(steering=self.mapper, slow_attack=self.attack not in ("naive", "correlated"))

    @property
    def constellation(self) -> Constellation:
        return Constellation(self.mapper.trellis.points.astype(np.complex64))

    @property
    def delay(self) -> int:
        """The soft-output decoder's, in symbols: well past where survivors merge."""
        return 4 * self.mapper.trellis.states.bit_length() * self.mapper.trellis.tail + 4

    @cached_property
    def active_share(self) -> float:
        """The share of the time in which Alice can send any symbol."""
        trellis, limit = self.mapper.trellis, self.mapper.compensation_limit
        return (
            float(power.block_silence_rate(trellis, limit))
            if self.mapper.silence and limit
            else 1.0
        )

    @cached_property
    def bob_kernel(self) -> _kernels.Trellis:
        """The trellis for the target constellation, taking `bob_features`."""
        return self.mapper.trellis.kernel()

    def bob_features(self, samples: Array, bob: Channel) -> Array:
        """Alice has undone the fading, so Bob's channel is white noise alone."""
        return Isi(fading(bob).snr, (1,)).features(samples)

    def check_channel(self, channel: Channel) -> None:
        fading(channel)

    def attacked_by(self, attack: str | None) -> Self:
        return replace(self, attack=attack) if attack else self

    def labels(self, secret: ArrayLike) -> Array:
        """The trellis encoder's output, [frames, symbols]."""
        trellis, secret = self.mapper.trellis, as_bits(secret, self.secret_bits, "the secret bits")
        return trellis.labels(np.pad(secret, ((0, 0), (0, trellis.tail * trellis.input_bits))))

    def encode(self, secret: ArrayLike, rng: Rng | None = None) -> Array:
        """The points that Bob is to receive. `mapper.map` gives what the antennas send."""
        return self.mapper.trellis.points.astype(np.complex64)[self.labels(secret)]

    def _decide(self, kernel: _kernels.Trellis, features: Array) -> Decoded:
        llrs = sova_frames(kernel, features, self.delay, True)[:, : self.secret_bits]
        # The cap keeps clear of subnormal numbers, which are slow.
        odds = np.exp(-np.minimum(np.abs(llrs), 40))
        return Decoded((llrs > 0).view(np.uint8), (odds / (1 + odds)).sum(axis=1) < 0.5)

    def _receive(self, heard: Reception, key: Key | None) -> Decoded:
        features = heard.each(lambda bob, samples: self.bob_features(samples, bob))
        return self._decide(self.bob_kernel, features)

    def decode_with_gains(self, samples: Array, gains: Array, channel: Rayleigh) -> Decoded:
        """For a receiver that each subset reaches with its own [frames, symbols, subsets] gain."""
        metrics = self.mapper.label_metrics(samples, gains, channel)
        return self._decide(self.mapper.label_kernel, metrics)

    def _rates(self, bob: Channel, eve: Channel, seed: int | None) -> Rates:
        trellis, rng = self.mapper.trellis, np.random.default_rng(seed)
        labels = trellis.labels(rng.integers(2, size=(256, 1000 * trellis.input_bits)))
        samples = fading(bob).add_noise(trellis.points[labels], Noise(rng)).astype(np.complex64)
        start = np.arange(trellis.states) == 0
        shares = self.bob_kernel.path_log_share(start, self.bob_features(samples, bob), labels)
        at_bob = Estimate.of_mean(trellis.input_bits + shares / np.log(2) / labels.shape[1])
        return Rates(at_bob, self._eves_share(fading(bob), fading(eve), seed)[0].rate)

    def _terms(self, report: SecrecyReport) -> Terms:
        more = [reports.WAITING_REMARK] if isinstance(self.mapper, WaitingMapper) else []
        return Terms(remark=" ".join([reports.REMARK, *more]), trusted=False)

    def _still_holds(self, report: SecrecyReport) -> bool:
        return reports.holds_for(report, fading(self.design.bob))

    def _eves_share(self, bob: Rayleigh, eve: Rayleigh, seed: int | None) -> EvesShare:
        mapper, extras = self.mapper, reports.bob_extras(bob)
        if not isinstance(mapper, WaitingMapper):
            found, share = eve_information(mapper, self.length, bob, eve, seed), self.active_share
        else:
            found, timing, share = silence_information(mapper, self.length, bob, eve, seed)
            label = "From the times of the silences alone, bits a frame at most"
            extras += [
                Extra(
                    "silence_information_rate",
                    "From the silences, bits a symbol",
                    timing.rate.value,
                ),
                Extra("silence_leakage_bits", label, self._frame_bits(timing)),
            ]
        if mapper.silence:
            extras.append(Extra("active_share", "Share of the time spent sending", share))
        return (
            found,
            extras,
            reports.assumptions(bob, found.candidates, isinstance(mapper, WaitingMapper)),
        )

    def _frame_bits(self, found: Information) -> float:
        return found.limit / self.mapper.trellis.input_bits * self.secret_bits

    def _audit(self, eve: Channel, seed: int | None) -> SecrecyReport:
        found, extras, assumptions = self._eves_share(fading(self.design.bob), fading(eve), seed)
        rate = Extra("eve_information_rate", "Eve's information, bits a symbol", found.rate.value)
        return SecrecyReport(
            eve=eve,
            secret_bits=self.secret_bits,
            random_bits=0,
            symbols=self.length,
            leakage_bits=Figure(self._frame_bits(found), "estimate", 1 - RISK),
            assumptions=(*eve_assumptions(eve)[:2], *assumptions),
            extras=(rate, *extras),
        )
