"""SM-TC, the paper's baseline: the same trellis code on plain spatial modulation."""

import numpy as np

from ...channels import ChannelLike
from ...channels.fading import Fading, fading
from ...channels.noise import Noise
from ...core.arrays import Rng, as_count, random_bits
from ...core.public import public
from ...core.workers import parallel_map, seeded_batches
from .code import TcsmCode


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
        clean = gains[np.arange(antenna.size), antenna.ravel()] * mapper.turns[point.ravel()]
        samples = channel.add_noise(clean, Noise(rng)).reshape(antenna.shape)
        decoded = code.decode_with_gains(samples, gains.reshape(*antenna.shape, -1), channel)
        return int((decoded.bits != secret).sum())

    batches = seeded_batches(as_count(frames, 1, 10**12, "frames"), code.batch_frames, seed)
    return sum(parallel_map(errors, batches)) / (frames * code.secret_bits)
