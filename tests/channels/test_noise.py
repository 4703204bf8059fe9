import numpy as np
from gnuradio.wiretap import _kernels
from scipy import stats
from twins import noise


def test_twin_gives_the_published_threefry_vector():
    assert noise.threefry(0, 0) == (0x6B200159, 0x99BA4EFE)


def test_kernel_equals_twin_across_a_counter_carry(simd):
    key, first = 0x0123456789ABCDEF, 2**32 - 300
    expected = [noise.gaussian(key, first + i) for i in range(700)]
    np.testing.assert_allclose(_kernels.gaussian_noise(key, first, 700), expected, atol=2e-5)


def test_tails_are_gaussian_out_to_five_sigma():
    limits, counts, total = np.array([1, 2, 3, 4, 4.5, 5]), 0, 0
    for block in range(40):
        sizes = np.abs(_kernels.gaussian_noise(5, block * 10**6, 10**6).view(np.float32)) * 2**0.5
        counts, total = counts + np.array([(sizes > t).sum() for t in limits]), total + sizes.size
    expected = total * 2 * stats.norm.sf(limits)
    assert (np.abs(counts - expected) < 4 * np.sqrt(expected)).all()


def test_noise_is_white_and_circular():
    samples = _kernels.gaussian_noise(9, 0, 2**20)
    correlation = np.fft.ifft(np.abs(np.fft.fft(samples)) ** 2) / len(samples)
    assert abs(correlation[0] - 1) < 0.005
    assert np.abs(correlation[1:]).max() < 0.005
    assert abs((samples**2).mean()) < 0.005
