"""Frames of bits to symbols through a trellis code, and samples back to soft bits."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import _kernels
from ..channels import Channel, Memoryless
from ..channels.envelopes import envelope
from ..channels.gaussian import MAX_SNR, Awgn
from ..channels.sets import Cover
from ..core.arrays import Array, as_bits, as_count, as_frames, settle
from ..core.errors import require
from ..core.linear import Evidence, FixedEvidence
from ..core.public import public
from ..core.statistics import RISK, Rates
from ..core.workers import checkpoint
from ..trellis.machine import TrellisCode, uncoded
from ..trellis.rates import source_rates
from ..trellis.superchannel import OVERLAP, Superchannel, most_labels
from .base import MAX_SYMBOLS, Constellation, Modulation
from .density import Density, memoryless_density
from .trellis_bound import trellis_density
from .trellis_simulation import simulated_density

MAX_DETECTOR_BYTES = 1 << 30

# Each tap doubles the detector's work, or worse. Beyond these it would not keep up with a radio.
_MOST_ECHOES = 5


class TrellisEvidence(Evidence):
    """Windowed BCJR over [frames, sections * n] samples.

    What was sent before a frame is not known, so the samples that depend on it are left out.
    """

    iterative = True

    def __init__(self, superchannel: Superchannel, samples: Array) -> None:
        self.frames = len(samples)
        sections = samples.shape[1] // superchannel.code.section_symbols
        self._no_priors = np.zeros(sections * superchannel.code.input_bits, np.float32)
        self._detectors = []
        for frame in samples:
            checkpoint()
            features = superchannel.features(frame)
            per_sample = features.reshape(len(frame), -1)
            per_sample[: superchannel.channel.memory] = 0
            self._detectors.append(_kernels.Bcjr(superchannel.kernel, features, OVERLAP))
        sizes = [detector.workspace for detector in self._detectors]
        self._workspace = np.empty(max(sizes, default=0), np.float32)

    def llrs(self, frames: Array, priors: Array | None = None) -> Array:
        llrs = np.empty((len(frames), len(self._no_priors)), np.float32)
        for row, frame in enumerate(frames):
            checkpoint()
            prior = self._no_priors if priors is None else priors[row]
            llrs[row] = self._detectors[frame].extrinsic(prior, self._workspace)
        return llrs


@public
@dataclass(frozen=True, eq=False)
class Modulator(Modulation):
    """A frame is `sections` sections of `code` from state 0, then `guard` symbols of -1."""

    code: TrellisCode
    sections: int
    guard: int = 0

    def __post_init__(self) -> None:
        most = MAX_SYMBOLS // self.code.section_symbols
        sections = as_count(self.sections, 1, most, "sections")
        settle(self, sections=sections, guard=as_count(self.guard, 0, 4096, "guard"))
        require(np.ptp(self.code.input_probabilities()) == 0, "a Markov source cannot carry bits")

    @classmethod
    def bpsk(cls, bits: int, guard: int = 0) -> "Modulator":
        return cls(uncoded(), bits, guard)

    @property
    def bits(self) -> int:
        return self.sections * self.code.input_bits

    @property
    def symbols(self) -> int:
        return self.sections * self.code.section_symbols + self.guard

    @property
    def constellation(self) -> Constellation:
        return Constellation(self.code.alphabet.astype(np.complex64))

    @cached_property
    def echoes(self) -> int:
        for taps in range(_MOST_ECHOES, 1, -1):
            if (labels := most_labels(self.code, taps)) and self._bytes(
                labels
            ) <= MAX_DETECTOR_BYTES:
                return taps
        return 1

    def _bytes(self, labels: int) -> int:
        return 4 * labels * (self.sections + 32 * OVERLAP)

    def is_direct(self, channel: Channel) -> bool:
        """Whether each bit meets the channel alone, so that no trellis is needed."""
        return self.code.is_uncoded and isinstance(channel, Memoryless)

    def modulate(self, bits: Array) -> Array:
        bits = as_bits(bits, self.bits, "the modulator's input")
        symbols = np.empty((len(bits), self.symbols), np.complex64)
        body = self.symbols - self.guard
        plain = self.code.is_uncoded
        symbols[:, :body] = 2 * bits.view(np.int8) - 1 if plain else self.code.encode(bits)
        symbols[:, body:] = -1
        return symbols

    def detector_bytes(self, channel: Channel) -> int:
        if self.is_direct(channel):
            return 4 * self.bits
        size = self._bytes(Superchannel.of(self.code, channel).labels)
        require(
            size <= MAX_DETECTOR_BYTES,
            f"detecting one frame through {channel.memory + 1} taps would take {size >> 20:,} MB; "
            f"the limit is {MAX_DETECTOR_BYTES >> 20:,} MB",
        )
        return size

    def detect(self, samples: Array, channel: Channel) -> Evidence:
        samples = as_frames(samples, self.symbols, np.complex64, "samples")
        samples = samples[:, : self.symbols - self.guard]
        if isinstance(channel, Memoryless) and self.is_direct(channel):
            return FixedEvidence(channel.llrs(samples))
        self.detector_bytes(channel)
        return TrellisEvidence(Superchannel.of(self.code, channel), samples)

    def density(self, eve: Cover) -> Density | None:
        if isinstance(eve, Memoryless) and self.is_direct(eve):
            return memoryless_density(*eve.information_density(), self.bits)
        if not (covered := envelope(eve)):
            return None
        density = trellis_density(self.code, self.sections, self.guard, covered)
        if not self.code.is_uncoded:
            return density
        # A Gaussian reference law wastes bits where Eve's gain is high and nearly flat.
        flat = Awgn(min(10 * np.log10(covered.peak_gain() + 1e-10), MAX_SNR))
        if flat.snr == MAX_SNR:
            return density
        return density.either(memoryless_density(*flat.information_density(), self.bits))

    def estimates(self, eve: Channel) -> bool:
        return not self.is_direct(eve)

    def simulated_density(
        self, eve: Channel, seed: int | None = None, *, risk: float = RISK
    ) -> Density:
        density = simulated_density(self.code, self.sections, self.symbols, eve, seed, risk)
        edges = (
            f"A guard of {self.guard} symbols follows each frame. Eve is also handed as many of "
            f"the frame's last symbols as her channel remembers ({eve.memory}), so their echo "
            "tells her nothing more."
        )
        return replace(density, edges=edges if eve.memory else "")

    def rates(self, bob: Channel, eve: Channel, seed: int | None = None) -> Rates:
        return source_rates(bob, eve, self.code, seed)
