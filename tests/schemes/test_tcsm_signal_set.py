from dataclasses import replace

import numpy as np
import pytest
from gnuradio.wiretap.core.errors import InputError
from gnuradio.wiretap.schemes.tcsm.signal_set import TcsmTrellis
from gnuradio.wiretap.trellis.sova import sova_frames

TABLE_I = """
    00/0000 01/0010 10/0100 11/0110
    00/1000 01/1010 10/1100 11/1110
    00/0101 01/0111 10/0001 11/0011
    00/1101 01/1111 10/1001 11/1011
"""


def nearest(points):
    return np.sort(np.abs(points[:, None] - points), axis=1)[:, 1].min()


def test_table_one():
    code = TcsmTrellis.paper(4)
    # The paper writes the first bit on the left, and it is our lowest.
    order = [0, 2, 1, 3]
    cells = [
        f"{order[code.next_state[s, u]]:02b}/{code.label[s, u]:04b}" for s in order for u in order
    ]
    assert cells == TABLE_I.split()


def test_labels_are_the_convolution_with_the_generator(rng):
    generator = np.array([[1, 0, 1, 0], [0o13, 0o4, 0, 0o15], [2, 3, 1, 0]])
    code = TcsmTrellis(generator, TcsmTrellis.paper(4).base_points)
    assert (code.states, code.tail, code.input_bits, code.antennas) == (16, 3, 3, 4)
    bits = rng.integers(2, size=(50, 3))
    outputs = np.zeros((50, 4), int)
    for (row, column), entry in np.ndenumerate(generator):
        taps = [int(digit) for digit in f"{entry:0{(1, 4, 2)[row]}b}"]
        outputs[:, column] += np.convolve(bits[:, row], taps)[:50]
    assert np.array_equal(code.labels(bits.reshape(1, -1))[0], outputs % 2 @ [8, 4, 2, 1])
    states = np.arange(16)
    for _ in range(code.tail):
        assert states.any()
        states = code.next_state[states, 0]
    assert not states.any()


@pytest.mark.parametrize("antennas, squared", [(2, 4 / (3 + 3**0.5)), (4, 0.4), (8, 0.2)])
def test_constellations(antennas, squared):
    code = TcsmTrellis.paper(antennas)
    assert nearest(code.points) ** 2 == pytest.approx(squared)
    np.testing.assert_allclose(code.points[1::4], 1j * code.base_points, atol=1e-12)
    assert replace(code).base_points.tobytes() == code.base_points.tobytes()
    assert nearest(TcsmTrellis.general(antennas, 4).points) ** 2 > 0.95 * squared


@pytest.mark.parametrize("antennas, psk", [(2, 2), (4, 2), (2, 8), (8, 4), (16, 8), (64, 2)])
def test_the_general_design_is_well_packed_and_decodes(rng, antennas, psk):
    code = TcsmTrellis.general(antennas, psk)
    assert np.mean(np.abs(code.points) ** 2) == pytest.approx(1)
    assert nearest(code.points) ** 2 > 0.85 * 6 / (antennas * psk)
    bits = rng.integers(2, size=(2, 50 * code.input_bits))
    features = code.features(code.points[code.labels(bits)], 0.01)
    assert np.array_equal(sova_frames(code.kernel(), features, 16, False) > 0, bits)


@pytest.mark.parametrize(
    "fields, cause",
    [
        ({"psk": 3}, "power of two"),
        ({"psk": 4.0}, "whole number"),
        ({"generator": [[1, 2, 3]]}, "shape"),
        ({"generator": [[1.0, 2, 3, 0]]}, "integers"),
        ({"generator": [[1, -2, 3, 0]]}, "negative"),
        ({"generator": [[0, 0, 0, 0]]}, "zeros"),
        ({"generator": [[1 << 40, 0, 0, 1]]}, "states"),
        ({"base_points": [1, 2, 3]}, "power of two"),
        ({"base_points": [1, 2, 3, np.nan]}, "finite"),
        ({"base_points": [1, 2, 3, 0]}, "zero"),
        ({"base_points": [1, 2, 3, 1j]}, "coincide"),
        ({"base_points": ["a"] * 4}, "numbers"),
    ],
)
def test_bad_fields(fields, cause):
    with pytest.raises(InputError, match=cause):
        replace(TcsmTrellis.paper(4), **fields)


@pytest.mark.parametrize("bits", [[[0, 1, 0]], [0, 1], [[0, 2]]])
def test_bad_bits(bits):
    with pytest.raises(InputError, match="bits"):
        TcsmTrellis.paper(4).labels(bits)
