"""Polar SC and list decoding against gr-fec, on the same code and the same noise."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from gnuradio import blocks, fec
from gnuradio.wiretap.core.arrays import Array, random_bits
from gnuradio.wiretap.polar.decoder import PolarDecoder, polar_transform
from gnuradio.wiretap.polar.narrow import NarrowDecoder

from tests.twins.polar import quantise

from .harness import Result, compare, graph_speed, speed, wide_targets

LEVELS = 12
LENGTH = 2**LEVELS
SNR_DB = -1.25


def _free_positions(noise: float) -> Array:
    """The better half, by the Bhattacharyya bound."""
    z = np.exp([-1 / noise])
    for _ in range(LEVELS):
        z = np.column_stack([2 * z - z * z, z * z]).ravel()
    return z < np.median(z)


def _race(
    name: str, list_size: int, frames: int, narrow: bool = False, whole: bool = False
) -> Result:
    """A `narrow` decoder is given floats, or with `whole` the integers that they become."""
    rng = np.random.default_rng(1)
    noise = 10 ** (-SNR_DB / 10)
    free = _free_positions(noise)
    u = random_bits(frames, LENGTH, rng) * free
    samples = 2.0 * polar_transform(u) - 1 + rng.normal(0, np.sqrt(noise / 2), u.shape)
    llrs = (4 / noise * samples).astype(np.float32)
    decoder = NarrowDecoder(free) if narrow else PolarDecoder(free, list_size)
    given = quantise(llrs) if whole else llrs

    frozen = list(map(int, np.flatnonzero(~free)))
    code = (LENGTH, LENGTH - len(frozen), frozen, [0] * len(frozen))
    reversal = np.arange(LENGTH).reshape([2] * LEVELS).T.ravel()
    sink = blocks.vector_sink_b()

    def peer(graph: Any) -> None:
        if list_size == 1:
            kernel = fec.polar_decoder_sc.make(*code)
        else:
            kernel = fec.polar_decoder_sc_list.make(list_size, *code)
        sink.reset()
        source = blocks.vector_source_f(llrs[:, reversal].ravel())
        graph.connect(source, fec.decoder(kernel, 4, 1), sink)

    def errors(bits: Array) -> str:
        wrong = bits != u[:, free]
        return f"FER {wrong.any(axis=1).mean():.3f}, BER {wrong.mean():.2e}"

    graph_speed(peer, llrs.size)
    ours, theirs = decoder.decode(given).bits[:, free], np.reshape(sink.data(), (frames, -1))
    return compare(
        f"{name}, n = {LENGTH}, rate 1/2",
        "coded bits/s",
        lambda: speed(lambda: decoder.decode(given), llrs.size),
        "gr-fec",
        lambda: graph_speed(peer, llrs.size),
        f"{frames} frames at {SNR_DB} dB: {errors(ours)}; gr-fec {errors(theirs)}",
    )


def run() -> Iterator[Result]:
    yield _race("Polar SC", 1, 256)
    for target in wide_targets():
        name = f"Polar SC in 8 bits, {target}"
        yield _race(f"{name}, from quantised LLRs", 1, 256, narrow=True, whole=True)
        yield _race(f"{name}, from floats", 1, 256, narrow=True)
    yield _race("Polar list 8", 8, 64)
