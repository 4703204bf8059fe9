"""Encoding and decoding the bundled two-edge code, one after the other on one core."""

from collections.abc import Iterator

import numpy as np
from gnuradio import wiretap

from .harness import Result, cores, speed


def run() -> Iterator[Result]:
    code, rng = wiretap.load_code("two-edge"), np.random.default_rng(1)
    secret = rng.integers(2, size=(code.batch_frames, code.secret_bits), dtype=np.uint8)
    samples = code.design.bob.transmit(code.encode(secret), rng)
    with cores(1):
        both = speed(lambda: (code.encode(secret), code.decode(samples)), samples.size, 2)
    yield Result("Two-edge code, encoding and decoding", both, "symbols/s")
