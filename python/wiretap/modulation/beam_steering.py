"""A beam at Bob, and artificial noise in every direction that he cannot hear (Goel and Negi)."""

import os
from dataclasses import dataclass

import numpy as np

from ..channels.fading import Rayleigh
from ..channels.noise import Noise
from ..core.arrays import Array, Rng
from .steering import Steering


def private_gaussian(count: int, rng: Rng | None = None) -> Array:
    """Complex Gaussian numbers of unit variance: the operating system's, unless simulating.

    A large radius takes 64 bits, so that the tail is right down to a probability of 2^-64.
    """
    source = os.urandom if rng is None else rng.bytes
    uniform = np.frombuffer(source(4 * count), "<u4") + 0.5
    coarse = np.flatnonzero(uniform < 2**24)
    uniform[coarse] += (np.frombuffer(source(4 * len(coarse)), "<i4") + 0.5) * 2.0**-32
    uniform *= 2.0**-32
    radius = np.sqrt(-np.log(uniform, out=uniform).astype(np.float32))
    angle = np.frombuffer(source(4 * count), "<i4").astype(np.float32) * np.float32(np.pi / 2**31)
    parts = np.empty((count, 2), np.float32)
    np.multiply(radius, np.cos(angle), out=parts[:, 0])
    np.multiply(radius, np.sin(angle), out=parts[:, 1])
    return parts.view(np.complex64).ravel()


def _sizes(gains: Array) -> Array:
    parts = np.ascontiguousarray(gains, np.complex64).view(np.float32)
    return np.sqrt(np.einsum("ij,ij->i", parts, parts))


def _usable(told: Array) -> tuple[Array, Array]:
    """The gains and their sizes. Where Alice is told nothing of use, the first antenna alone."""
    with np.errstate(all="ignore"):
        sizes = _sizes(told)
    if (useful := (sizes > 1e-15) & (sizes < 1e15)).all():
        return told, sizes
    first = (np.arange(told.shape[1]) == 0).astype(np.complex64)
    return np.where(useful[:, None], told, first), np.where(useful, sizes, np.float32(1))


@dataclass(frozen=True)
class BeamSteering(Steering):
    """`share` of the power carries the symbols. The total is 1, whatever the fading."""

    count: int
    share: float

    gives_gains = 1

    @property
    def antennas(self) -> int:
        return self.count

    def steer(self, symbols: Array, told: Array, rng: Rng | None = None) -> Array:
        told, sizes = _usable(told)
        along = np.float32(np.sqrt(self.share)) * symbols / sizes
        radiated = told.conj()
        if self.share == 1:
            return radiated * along[:, None]
        noise = private_gaussian(told.size, rng).reshape(told.shape)
        noise.view(np.float32)[:] *= np.float32(np.sqrt((1 - self.share) / (self.count - 1)))
        # The part of the noise that Bob would hear is taken out along the beam.
        along -= np.einsum("ij,ij->i", told, noise) / sizes**2
        radiated *= along[:, None]
        radiated += noise
        return radiated

    def bobs_gains(self, gains: Array) -> Array:
        return np.float32(np.sqrt(self.share)) * _sizes(gains)

    def _combiner(self, gains: Array, beams: Array, variance: float) -> tuple[Array, Array]:
        """Eve's weights for each block's [hers, Alice's] gains, and her SINR over `share`."""
        if gains.shape[1] > self.count:
            # All that Alice sends arrives in as many dimensions as she has antennas.
            basis, fewer = np.linalg.qr(gains)
            weights, quality = self._combiner(fewer, beams, variance)
            return basis.conj() @ weights, quality
        wanted = gains @ beams
        others = gains - wanted @ beams.conj().swapaxes(1, 2)
        disturbance = others @ others.conj().swapaxes(1, 2) * (1 - self.share) / (self.count - 1)
        disturbance += variance * np.eye(gains.shape[1])
        weights = np.linalg.solve(disturbance, wanted).conj()
        return weights, np.maximum((weights * wanted).real.sum(axis=(1, 2)), 1e-30)

    def overhear(
        self, radiated: Array, gains: Array, told: Array, eve: Rayleigh, noise: Noise
    ) -> tuple[Array, Array]:
        """Her best linear combiner, which loses nothing, since all that disturbs her is Gaussian.

        It is scaled to leave her own noise variance. The symbols' gain is in the first column.
        """
        changes = np.ones(len(gains), bool)
        changes[1:] = (gains[1:, 0] != gains[:-1, 0]) | (told[1:, 0] != told[:-1, 0])
        gains = gains.reshape(len(gains), eve.antennas, self.count)
        still, blocks = gains[changes].astype(complex), np.cumsum(changes) - 1
        beams = _usable(told[changes])[0].conj().astype(complex)[..., None]
        beams /= np.linalg.norm(beams, axis=1, keepdims=True)
        weights, quality = self._combiner(still, beams, eve.noise_variance)
        weights = weights[..., 0] * np.sqrt(eve.noise_variance / quality)[:, None]
        heard = eve.add_noise(np.einsum("ikj,ij->ik", gains, radiated), noise)
        combined = np.zeros(told.shape, np.complex64)
        combined[:, 0] = np.sqrt(self.share * eve.noise_variance * quality)[blocks]
        return np.einsum(
            "ik,ik->i", weights.astype(np.complex64).take(blocks, axis=0), heard
        ), combined
