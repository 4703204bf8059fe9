"""The error events of an SO-TCSM trellis one by one, which the search only sums in closed form."""

import heapq
from dataclasses import dataclass

import numpy as np
from gnuradio.wiretap.core.arrays import Array
from gnuradio.wiretap.core.errors import require
from gnuradio.wiretap.schemes.tcsm.search import TARGET_BER, Pairs
from gnuradio.wiretap.schemes.tcsm.signal_set import TcsmTrellis


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The error events that can begin in a section, by ascending squared Euclidean distance.

    `events` is their mean number at each distance, and `bit_errors` their wrong bits in all.
    """

    squared_distances: Array
    events: Array
    bit_errors: Array


def analysed(trellis: TcsmTrellis) -> tuple[Pairs, Array]:
    pairs = Pairs(trellis)
    distances = pairs.distances(trellis)
    require(
        not pairs.catastrophic(distances),
        f"the generator {trellis.generator.tolist()} is catastrophic",
    )
    return pairs, distances


def distance_spectrum(trellis: TcsmTrellis, terms: int = 8) -> Spectrum:
    """The first `terms` lines of the spectrum, at unit symbol energy."""
    pairs, distances = analysed(trellis)
    leaving = [np.flatnonzero(pairs.source == node) for node in range(pairs.nodes)]
    # Open paths as (distance, node): [exact distance, events, bit errors], shortest first.
    paths: dict[tuple[float, int], list[float]] = {}
    queue: list[tuple[float, bool, int]] = []
    lines: list[list[float]] = []

    def extend(node: int, distance: float, events: float, errors: float) -> None:
        for pair in leaving[node]:
            total, target = distance + distances[pair], int(pairs.target[pair])
            key = round(float(total), 9), target
            if key not in paths:
                paths[key] = [total, 0, 0]
                heapq.heappush(queue, (key[0], target == 0, target))
            paths[key][1] += events * pairs.share[pair]
            paths[key][2] += (errors + events * pairs.errors[pair]) * pairs.share[pair]

    extend(0, 0, 1, 0)
    while queue and len(lines) < terms:
        distance, ended, node = heapq.heappop(queue)
        path = paths.pop((distance, node))
        if ended:
            lines.append(path)
        else:
            extend(node, *path)
    return Spectrum(*np.array(lines).T)


def union_bound(trellis: TcsmTrellis, snr: float) -> float:
    """The union bound over all error events on the BER in AWGN at Es/N0 = `snr` dB; at most 1/2."""
    pairs, distances = analysed(trellis)
    return min(pairs.bound(distances, snr), 0.5)


def required_snr(trellis: TcsmTrellis, ber: float = TARGET_BER) -> float:
    """The Es/N0 in dB at which the union bound falls to `ber`."""
    pairs, distances = analysed(trellis)
    return pairs.required_snr(distances, ber)
