"""The tests' randomness is repeatable. Outside them it must be fresh."""

import subprocess
import sys

import entropy
import numpy as np
from gnuradio.wiretap import parse_channel
from gnuradio.wiretap.core.arrays import random_bits


def drawn():
    noise = parse_channel("awgn:snr=0").transmit(np.ones((1, 8), np.complex64))
    return noise.tobytes(), random_bits(1, 128).tobytes()


def test_a_name_fixes_the_noise_and_the_private_bits():
    entropy.seed("one")
    first, second = drawn(), drawn()
    entropy.seed("one")
    assert drawn() == first and not {*first} & {*second}


def test_two_processes_draw_different_private_bits():
    program = (
        "from gnuradio.wiretap.core.arrays import random_bits; print(random_bits(1, 128).tobytes())"
    )
    assert len({subprocess.check_output([sys.executable, "-c", program]) for _ in "ab"}) == 2
