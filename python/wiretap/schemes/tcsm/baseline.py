"""SM-TC, the paper's baseline: the same trellis code on plain spatial modulation."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ...channels import Channel, ChannelLike
from ...channels.fading import Fading, Rayleigh, fading
from ...channels.noise import Noise
from ...channels.reception import Reception
from ...core.arrays import Array, Rng, as_count, random_bits
from ...core.errors import require
from ...core.keys import Key
from ...core.linear import Decoded
from ...core.public import public
from ...core.statistics import Estimate, Rates
from ...core.workers import parallel_map, seeded_batches
from ...secrecy import SecrecyReport
from ...secrecy.verdict import Terms
from ..common.link import Link
from .attacks import ATTACKS
from .code import EvesShare, TcsmCode
from .leakage import eve_information
from .mapper import Mapper, Pattern

_REMARK = "SM-TC hides nothing: its mapping is fixed and public, so Eve decodes as Bob does."
_ASSUMPTION = (
    "The message is uniform. The figure is a mean over the fading and over the frames of a stream."
)


@public
@dataclass(frozen=True, eq=False)
class PlainMapper(Mapper):
    """Subset m always leaves antenna m as it is, whatever the channel."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.limit is None, "SM-TC compensates nothing, so it takes no power limit")

    @property
    def gives_gains(self) -> int:
        return self.antennas

    def bobs_gains(self, gains: Array) -> Array:
        return gains

    def pattern(self, state: Array) -> Pattern:
        antenna = np.tile(np.arange(self.antennas), (len(state), 1))
        return Pattern(antenna, np.zeros_like(antenna), np.ones(antenna.shape, np.complex64))


@public
@dataclass(frozen=True, eq=False, repr=False)
class SmTcCode(TcsmCode):
    """A `PlainMapper`'s code. Its symbols are SO-TCSM's points, which only name the labels."""

    scheme: ClassVar[str] = "sm-tc"
    _needs_gains: ClassVar[bool] = True

    @property
    def link(self) -> Link:
        return Link(steering=self.mapper)

    def attacked_by(self, attack: str | None) -> Self:
        """Eve knows the mapping, so whichever attack is named she just decodes."""
        require(not attack or attack in ATTACKS, f"there is no attack {attack!r:.40}")
        return self

    def _receive(self, heard: Reception, key: Key | None) -> Decoded:
        """Without gains, or with only ones, the symbols are taken to have come unsteered."""
        gains: Array = np.ones((*heard.samples.shape, self.antennas), np.complex64)
        if heard.gains is not None:
            gains[:] = heard.gains
        gains[(gains == 1).all(axis=(1, 2))] = self.mapper.trellis.base_points
        runs = replace(heard, gains=gains).runs()
        return Decoded.joined(
            self.decode_with_gains(run.samples, np.asarray(run.gains), fading(bob))
            for run, bob in runs
        )

    def _rate(self, channel: Rayleigh, rng: Rng) -> Estimate:
        """For a receiver who knows its gains."""
        trellis, noise, shape = self.mapper.trellis, Noise(rng), (1024, 256)
        labels = trellis.labels(rng.integers(2, size=(shape[0], shape[1] * trellis.input_bits)))
        block = (
            rng.integers(1 << 40, size=(shape[0], 1)) + np.arange(shape[1])
        ) // channel.coherence
        fresh = np.diff(block, axis=1, prepend=-1).ravel() != 0
        gains = noise.gaussian(int(fresh.sum()) * self.antennas).reshape(-1, self.antennas)
        gains = gains[fresh.cumsum() - 1]
        samples = channel.receive(self.mapper.map(labels.ravel(), gains), gains, noise)
        metrics = self.mapper.label_metrics(samples.reshape(shape), gains, channel)
        start = np.arange(trellis.states) == 0
        shares = self.mapper.label_kernel.path_log_share(start, metrics, labels)
        return Estimate.of_mean(trellis.input_bits + shares / np.log(2) / shape[1])

    def _rates(self, bob: Channel, eve: Channel, seed: int | None) -> Rates:
        rng = np.random.default_rng(seed)
        return Rates(self._rate(fading(bob), rng), self._rate(fading(eve), rng))

    def _eves_share(self, bob: Rayleigh, eve: Rayleigh, seed: int | None) -> EvesShare:
        # Bob's channel plays no part. With a slow one, the audit draws no lists of channels.
        own = replace(eve, correlation=0)
        still = Rayleigh(0, 1024)
        return eve_information(self.mapper, self.length, still, own, seed), [], (_ASSUMPTION,)

    def _terms(self, report: SecrecyReport) -> Terms:
        return Terms(remark=_REMARK, trusted=False)

    def _still_holds(self, report: SecrecyReport) -> bool:
        return True


@public
def sm_tc_error_rate(
    code: TcsmCode, bob: ChannelLike | None = None, *, frames: int, seed: int | None = None
) -> float:
    """Bob's bit error rate when Alice compensates nothing, and he knows his channel exactly."""
    channel, mapper = fading(code.bob_channel(bob)), code.mapper

    def errors(batch: tuple[int, Rng]) -> int:
        count, rng = batch
        secret = random_bits(count, code.secret_bits, rng)
        antenna, point = np.divmod(code.labels(secret), mapper.trellis.psk)
        gains = Fading(code.antennas, channel, channel, rng).take(antenna.size)[0]
        clean = gains[np.arange(antenna.size), antenna.ravel()] * mapper.alphabet[point.ravel()]
        samples = channel.add_noise(clean, Noise(rng)).reshape(antenna.shape)
        decoded = code.decode_with_gains(samples, gains.reshape(*antenna.shape, -1), channel)
        return int((decoded.bits != secret).sum())

    batches = seeded_batches(as_count(frames, 1, 10**12, "frames"), code.batch_frames, seed)
    return sum(parallel_map(errors, batches)) / (frames * code.secret_bits)
