import numpy as np
import pytest
from gnuradio.wiretap.secrecy.toeplitz import ToeplitzHash
from scipy import signal

SIZES = [(1, 1), (1, 64), (63, 65), (64, 128), (1471, 1536), (1473, 1537), (5, 9000), (7001, 3203)]


@pytest.mark.parametrize(("outputs", "inputs"), SIZES)
def test_the_hash_is_a_convolution_modulo_two(outputs, inputs, simd, rng):
    hashed = ToeplitzHash.draw(outputs, inputs, rng)
    bits = rng.integers(2, size=(3, inputs))
    sums = [signal.convolve(hashed.diagonals.astype(int), row, "valid") for row in bits]
    assert (hashed(bits) == (np.array(sums) + hashed.pad) % 2).all()


def test_a_hash_of_nothing_is_its_pad(rng):
    hashed = ToeplitzHash.draw(9, 0, rng)
    assert (hashed(np.empty((2, 0), np.uint8)) == hashed.pad).all()
