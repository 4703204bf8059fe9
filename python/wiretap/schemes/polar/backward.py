"""Section IV-C: an Eve who is told the message decodes the random bits, from the last block back.

If she can, the random bits use up all that her channel carries, and little is left to leak.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...channels import Channel, ChannelLike
from ...channels.reception import Reception
from ...core.arrays import Array, Rng, as_bits, as_count, as_frames, random_bits
from ...core.errors import require
from ...core.linear import Decoded
from ...core.statistics import RISK, rate_upper_limit
from ...core.workers import checkpoint, parallel_map, seeded_batches
from ...polar.construction import seen_through
from ...polar.decoder import polar_transform
from ...polar.places import Places
from ...polar.reception import BlockReceiver
from . import bounds
from .code import ChainedPolarCode, memoryless
from .layout import Role

_CONFUSING = Role.RANDOM, Role.CHAINED


class BackwardDecoder:
    """Works on the blocks that carry the message. Starter blocks are meant to stay unknown.

    Attributes:
        bits: how many she must find in a frame: those at RANDOM and CHAINED indices.
    """

    def __init__(self, code: ChainedPolarCode) -> None:
        chain = code.chain
        self.code, self._blocks = code, range(chain.starters, chain.total_blocks)
        self._pads = code.pad.reshape(chain.total_blocks, chain.length)
        unknown = chain.mask(*_CONFUSING, Role.DETERMINED)
        self._free = {block: unknown & ~chain.is_public(block) for block in self._blocks}
        first, last = (self._free[self._blocks[end]] for end in (0, -1))
        self._receivers = [BlockReceiver(free, code.law) for free in (first, last)]
        sought = np.zeros(self._pads.shape, bool)
        sought[chain.starters :] = chain.mask(*_CONFUSING) & list(self._free.values())
        self._sought = Places(sought)
        self.bits = self._sought.count
        require(self.bits, "this code has no random bits")

    def sent_in(self, codewords: Array) -> Array:
        """The bits that she is after, from [frames, symbols] values of V."""
        u = polar_transform(codewords.reshape(-1, self.code.chain.length))
        return self._sought.take(u.reshape(codewords.shape) ^ self.code.pad)

    def decode(
        self, samples: ArrayLike, secret: ArrayLike, channel: ChannelLike | None = None
    ) -> Decoded:
        """[frames, bits] from Eve's samples and the secret bits. Not ok if she had to guess."""
        code, chain = self.code, self.code.chain
        eve = memoryless(code.eve_channel(channel))
        samples = as_frames(samples, code.symbols, np.complex64, "samples")
        bits = chain.message_places.spread(as_bits(secret, code.secret_bits, "the secret bits"))
        require(len(bits) == len(samples), f"{len(samples)} frames need as many of secret bits")
        heard, ok = samples.reshape(bits.shape), np.ones(len(bits), bool)
        for block in reversed(self._blocks):
            checkpoint()
            known, pad = bits[:, block], self._pads[block]
            if block < self._blocks[-1]:
                link = chain.places(Role.CHAINED).take(bits[:, block + 1])
                known ^= chain.places(Role.CARRIER).spread(link)
            known ^= chain.places(Role.CHECK).spread(chain.checksum(known))
            receiver = self._receivers[0 if block == self._blocks[0] else 1]
            u, sure = receiver.decode(Reception(heard[:, block], (eve,)), known ^ pad)
            bits[:, block], ok = u ^ pad, ok & sure
        return Decoded(self._sought.take(bits), ok)

    def error_bound(self, eve: Channel) -> float:
        """The paper's, for exact successive cancellation, with Z where it prints Y."""
        chain, law = self.code.chain, self.code.law
        costs = seen_through(law, memoryless(eve), chain.length, False).bhattacharyya
        ideal = sum(costs[free].sum() for free in self._free.values())
        return min(1.0, float(ideal + chain.blocks * bounds.shaping_distance(chain, law)))


@dataclass(frozen=True)
class BackwardCheck:
    """How often Eve, told the message, missed any of a frame's `random_bits`."""

    eve: Channel
    random_bits: int
    frames: int
    failures: int
    error_bound: float

    @property
    def upper_limit(self) -> float:
        return rate_upper_limit(self.failures, self.frames, RISK)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"eve": str(self.eve), "upper_limit": self.upper_limit}

    def __str__(self) -> str:
        meaning = (
            "The paper's proof of weak secrecy rests on this."
            if 2 * self.failures < self.frames
            else "There are more random bits than she can decode, so the paper's argument does not "
            "apply. A strong code has that many on purpose."
        )
        return (
            f"Told the message, Eve on {self.eve} found all {self.random_bits:,} random bits in "
            f"{self.frames - self.failures:,} of {self.frames:,} frames.\n"
            f"Her frame error rate is at most {self.upper_limit:.2g} with {1 - RISK:.1%} "
            f"confidence, and at most {self.error_bound:.2g} by the paper's bound.\n"
            f"{meaning}\nThis is no measure of secrecy; `audit` gives the leakage."
        )


def check_backward(
    code: ChainedPolarCode,
    eve: ChannelLike | None = None,
    *,
    frames: int,
    seed: int | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> BackwardCheck:
    """Sends random frames to Eve, and compares what she finds with what Alice drew."""
    decoder, channel = BackwardDecoder(code), code.eve_channel(eve)
    frames = as_count(frames, 1, 10**12, "frames")

    def trial(batch: tuple[int, Rng]) -> tuple[int, int]:
        count, rng = batch
        secret = random_bits(count, code.secret_bits, rng)
        words = code.random_codewords(secret, rng)
        found = decoder.decode(channel.transmit(code.law.symbols(words, rng), rng), secret, channel)
        return count, int((found.bits != decoder.sent_in(words)).any(axis=1).sum())

    done = failures = 0
    for count, failed in parallel_map(trial, seeded_batches(frames, code.batch_frames, seed)):
        done, failures = done + count, failures + failed
        progress(done, frames)
    return BackwardCheck(channel, decoder.bits, frames, failures, decoder.error_bound(channel))
