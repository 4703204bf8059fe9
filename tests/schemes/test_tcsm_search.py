from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from gnuradio.wiretap.core.errors import InputError
from gnuradio.wiretap.schemes.tcsm import search
from gnuradio.wiretap.schemes.tcsm.signal_set import TcsmTrellis
from gnuradio.wiretap.trellis.sova import sova_frames
from scipy.special import erfc
from twins.spectrum import distance_spectrum, required_snr, union_bound

PAPER = TcsmTrellis.paper(4)


def simulated_ber(code, snr, sections, rng):
    variance = 10 ** (-snr / 10)
    bits = rng.integers(2, size=(1, sections * code.input_bits), dtype=np.uint8)
    noise = rng.normal(scale=np.sqrt(variance / 2), size=2 * sections).view(complex)
    features = code.features(code.points[code.labels(bits)] + noise, variance)
    return np.mean((sova_frames(code.kernel(), features, 32, False) > 0) != bits)


def enumerated_spectrum(code, limit):
    events, errors = Counter(), Counter()
    points, inputs = code.points[code.label], 1 << code.input_bits

    def follow(sent, other, distance, wrong, share):
        for u, v in product(range(inputs), repeat=2):
            total = distance + abs(points[sent, u] - points[other, v]) ** 2
            if (sent, u) == (other, v) or total > limit:
                continue
            after, count = (
                (code.next_state[sent, u], code.next_state[other, v]),
                (u ^ v).bit_count(),
            )
            if after[0] == after[1]:
                events[round(total, 6)] += share / inputs
                errors[round(total, 6)] += share / inputs * (wrong + count)
            else:
                follow(*after, total, wrong + count, share / inputs)

    for state in range(code.states):
        follow(state, state, 0, 0, 1 / code.states)
    return [(distance, events[distance], errors[distance]) for distance in sorted(events)]


@pytest.mark.parametrize("snr, ber", [(6, 4.4e-2), (8, 1.3e-2), (10, 2.3e-3), (12, 2.3e-4)])
def test_the_papers_code_has_the_reference_error_rates(rng, snr, ber):
    sections = 2_000_000 if snr > 10 else 400_000
    assert simulated_ber(PAPER, snr, sections, rng) == pytest.approx(ber, rel=0.1)


@pytest.mark.parametrize("antennas", [2, 4, 8])
def test_the_spectrum_against_enumeration(antennas):
    code = TcsmTrellis.paper(antennas)
    found = distance_spectrum(code, 3)
    expected = enumerated_spectrum(code, found.squared_distances[-1] + 1e-6)
    lines = np.column_stack([found.squared_distances, found.events, found.bit_errors])
    np.testing.assert_allclose(lines, expected, atol=1e-6)


@pytest.mark.parametrize("code", [PAPER, TcsmTrellis.paper(8), TcsmTrellis([[1, 0]], [1, 2], 2)])
def test_the_bound_is_the_sum_over_the_spectrum(code):
    found = distance_spectrum(code, 30)
    tails = erfc(np.sqrt(found.squared_distances * 10**1.5 / 4)) / 2
    expected = found.bit_errors @ tails / code.input_bits
    assert union_bound(code, 15) == pytest.approx(expected, rel=1e-3)


def test_the_papers_free_distance():
    assert distance_spectrum(PAPER, 1).squared_distances.round(3).tolist() == [1.2]


def test_the_bound_is_tight_at_high_snr_and_void_at_low():
    assert union_bound(PAPER, 12) == pytest.approx(2.3e-4, rel=0.1)
    assert union_bound(PAPER, -5) == 0.5
    assert union_bound(PAPER, required_snr(PAPER)) == pytest.approx(1e-4, rel=0.01)


@pytest.mark.parametrize(
    "generator",
    [[[3, 5, 0, 6]], [[1, 0, 1, 0], [1, 0, 1, 0]], [[1, 0, 1, 0], [3, 0, 3, 0]]],
    ids=["common factor", "equal rows", "dependent rows"],
)
def test_catastrophic_codes_are_rejected(generator):
    code = replace(PAPER, generator=generator)
    assert search.is_catastrophic(code)
    with pytest.raises(InputError, match="catastrophic"):
        distance_spectrum(code)


@pytest.mark.parametrize("antennas, psk", [(2, 2), (2, 4), (4, 4), (4, 8), (16, 8)])
def test_the_general_design_is_not_catastrophic(antennas, psk):
    assert not search.is_catastrophic(TcsmTrellis.general(antennas, psk))


def test_the_search_gains_a_decibel_on_the_paper(rng):
    lines = []
    code = search.search_trellis(4, 4, 8, rng=rng, progress=lines.append)
    assert (code.antennas, code.input_bits, code.states) == (4, 2, 8) and lines
    assert set(code.base_points) == set(PAPER.base_points)
    assert simulated_ber(code, 11, 500_000, rng) < 1e-4 < simulated_ber(PAPER, 12, 500_000, rng)


@pytest.mark.parametrize(
    "arguments, cause",
    [((4, 4, 32), "states"), ((4, 4, 6), "power"), ((3, 4, 4), "antennas"), ((4, 4, 4, 4), "bits")],
)
def test_bad_searches(arguments, cause):
    with pytest.raises(InputError, match=cause):
        search.search_trellis(*arguments)
